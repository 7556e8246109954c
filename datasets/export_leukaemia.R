# Writes datasets/leukaemia.csv and its sheet from Bioconductor's ALL package (Debian: r-bioc-all).
# Run from the project's root: Rscript datasets/export_leukaemia.R
suppressMessages(library(Biobase))
data("ALL", package = "ALL")
values <- exprs(ALL)
stopifnot(identical(dim(values), c(12625L, 128L)), !anyNA(values))
kept <- sort(order(apply(values, 1, var), decreasing = TRUE)[1:2000])
write.csv(data.frame(probe = rownames(values)[kept], round(values[kept, ], 3), check.names = FALSE),
          "datasets/leukaemia.csv", row.names = FALSE, quote = FALSE)
sheet <- data.frame(patient = colnames(values), lineage = substr(ALL$BT, 1, 1), molecular = ALL$mol.biol,
                    sex = ALL$sex, age = ALL$age)
write.csv(sheet, "datasets/leukaemia_patients.csv", row.names = FALSE, quote = FALSE, na = "")
