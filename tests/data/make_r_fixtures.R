# Runs R pvclust as an oracle and writes tests/data/r_pvclust.json.
# From the project's root: Rscript tests/data/make_r_fixtures.R
library(pvclust)
set.seed(1)
n <- 60
p <- 9
groups <- matrix(rnorm(n * 3), n)[, rep(1:3, 3)]
complete <- round(groups * rep(c(0.4, 0.8, 1.3), each = n) + matrix(rnorm(n * p), n) + 0.5, 6)
gaps <- replace(complete, sample(n * p, 18), NA)
counts <- matrix(rpois(n * p, exp(0.7 * groups - 0.3)), n)
data <- list(complete = complete, gaps = gaps, counts = counts, count_gaps = replace(counts, is.na(gaps), NA))

linkages <- c("average", "ward.D", "ward.D2", "single", "complete", "mcquitty", "median", "centroid")
metrics <- c("correlation", "abscor", "uncentered", "euclidean", "manhattan", "maximum", "canberra", "minkowski")
cases <- rbind(
  expand.grid(data = "complete", metric = c("correlation", "euclidean"), method = c(linkages, "ward")),
  expand.grid(data = "gaps", metric = metrics, method = "average"),
  expand.grid(data = "counts", metric = c("manhattan", "maximum"), method = linkages),
  expand.grid(data = c("counts", "count_gaps"), metric = c("binary", "canberra"), method = "average")
)

numbers <- function(x) paste0("[", paste(ifelse(is.na(x), "null", sprintf("%.12g", x)), collapse = ","), "]")
rows <- function(x) paste0("[", paste(apply(as.matrix(x), 1, numbers), collapse = ","), "]")
object <- function(fields, sep = ",") paste0("{", paste0('"', names(fields), '":', fields, collapse = sep), "}")

one_case <- function(name, metric, method) {
  fit <- suppressWarnings(suppressMessages(
    pvclust(data[[name]], method.hclust = method, method.dist = metric, nboot = 1000, quiet = TRUE)
  ))
  object(c(
    data = dQuote(name, FALSE), metric = dQuote(metric, FALSE), method = dQuote(method, FALSE),
    sizes = numbers(round(fit$r * n)), merge = rows(fit$hclust$merge), height = numbers(fit$hclust$height),
    order = numbers(fit$hclust$order), count = rows(fit$count), edges = object(sapply(fit$edges, numbers))
  ))
}
fits <- mapply(one_case, as.character(cases$data), as.character(cases$metric), as.character(cases$method))
writeLines(
  object(c(data = object(sapply(data, rows), ",\n"), cases = paste0("[\n", paste(fits, collapse = ",\n"), "]")), ",\n"),
  "tests/data/r_pvclust.json"
)
