# Writes public tables of traits to a folder, each with its classes. The packages' help pages credit their authors.
setwd(commandArgs(trailingOnly = TRUE)[1])

write_table <- function(name, package, traits, class) {
  data(list = name, package = package)
  table <- na.omit(as.data.frame(get(name))[c(class, traits)])
  rownames(table) <- paste0("s", seq_len(nrow(table)))
  write.csv(table[-1], gzfile(paste0(name, ".csv.gz")))
  write.csv(table[1], paste0(name, ".classes.csv"))
}

write_table("iris", "datasets", traits = 1:4, class = 5)
write_table("penguins", "palmerpenguins", traits = 3:6, class = 1)
write_table("banknote", "mclust", traits = 2:7, class = 1)
write_table("thyroid", "mclust", traits = 2:6, class = 1)
write_table("diabetes", "mclust", traits = 2:4, class = 1)
write_table("wdbc", "mclust", traits = 3:32, class = 2)
write_table("crabs", "MASS", traits = 4:8, class = 1)
write_table("fgl", "MASS", traits = 1:9, class = 10)
