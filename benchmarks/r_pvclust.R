# Seconds for each replicate of R pvclust on the wide scales.
# Arguments: a file of doubles (objects after each other), objects, distance, replicates.
library(pvclust)
args <- commandArgs(trailingOnly = TRUE)
values <- readBin(args[1], "double", file.size(args[1]) / 8)
data <- matrix(replace(values, is.nan(values), NA), ncol = as.integer(args[2]))
nboot <- as.integer(args[4])
seconds <- function(nboot) {
  system.time(pvclust(data, method.dist = args[3], nboot = nboot, r = 9^((6:-6) / 6), quiet = TRUE))[["elapsed"]]
}
# The difference leaves out R's fixed costs, which a short run would otherwise charge to its replicates.
invisible(pvclust(data[1:30, 1:5], method.dist = args[3], nboot = 10, quiet = TRUE))  # compiles R's code
short <- seconds(1)
cat((seconds(1 + nboot) - short) / (13 * nboot))
