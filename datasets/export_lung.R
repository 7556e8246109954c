# Writes datasets/lung.csv from R's pvclust package (Debian: r-cran-pvclust).
# Run from the project's root: Rscript datasets/export_lung.R
data("lung", package = "pvclust")
stopifnot(identical(dim(lung), c(916L, 73L)), sum(is.na(lung)) == 1595)
write.csv(cbind(gene = rownames(lung), lung), "datasets/lung.csv", row.names = FALSE, na = "")
