# Writes tests/data/deseq2.json by running DESeq2 (Debian: r-bioc-deseq2) on made-up counts.
# Run from the project's root: Rscript tests/data/make_deseq2_fixtures.R
suppressMessages(library(DESeq2))
set.seed(1)
simulate <- function(genes, depths, shared, extra) {
  mean <- exp(rnorm(genes, 4, 2))
  effect <- exp(outer(rnorm(genes) * (runif(genes) < 0.1), seq_along(depths) %% 2))
  matrix(rnbinom(genes * length(depths), mu = outer(mean, depths) * effect, size = 1 / (shared + extra / mean)), genes)
}
numbers <- function(x) paste0("[", paste(x, collapse = ","), "]")
cases <- lapply(list(simulate(600, c(1, 2, 0.5, 3, 1.5, 0.7), 0.05, 2), simulate(300, 5^(0:11 / 11), 0.3, 4)), function(counts) {
  kept <- counts[rowSums(counts) >= 10, ]
  stabilised <- varianceStabilizingTransformation(kept, blind = TRUE, fitType = "parametric")
  sprintf('{"counts": %s,\n"size_factors": %s,\n"vst": %s}', numbers(apply(counts, 1, numbers)),
          numbers(estimateSizeFactorsForMatrix(kept)), numbers(apply(round(stabilised, 4), 1, numbers)))
})
writeLines(numbers(unlist(cases)), "tests/data/deseq2.json")
