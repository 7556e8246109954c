# Seconds for each replicate of R pvclust.
# Arguments: a file of doubles (objects after each other), objects, distance, linkage, replicates, "wide" or "narrow".
library(pvclust)
args <- commandArgs(trailingOnly = TRUE)
values <- readBin(args[1], "double", file.size(args[1]) / 8)
data <- matrix(replace(values, is.nan(values), NA), ncol = as.integer(args[2]))
nboot <- as.integer(args[5])
r <- if (args[6] == "wide") 9^((6:-6) / 6) else seq(0.5, 1.4, by = 0.1)
r <- r[r * nrow(data) >= 5]  # we drop smaller replicates too
if (ncol(data) > 1000) r <- 1  # a replicate takes many seconds, whatever its size
run <- function(data, nboot) {
  pvclust(data, method.dist = args[3], method.hclust = args[4], nboot = nboot, r = r, quiet = TRUE)
}
seconds <- function(nboot) system.time(run(data, nboot))[["elapsed"]]
# The difference leaves out R's fixed costs, which a short run would otherwise charge to its replicates.
invisible(run(data[, 1:5], 2))  # compiles R's code
short <- seconds(1)
cat((seconds(1 + nboot) - short) / (length(r) * nboot))
