# Writes the tables of public_tables.csv to a folder, as their users would. The packages' help pages credit the authors.
arguments <- commandArgs(trailingOnly = TRUE)
tables <- read.csv(arguments[1])

for (i in seq_len(nrow(tables))) {
  if (!suppressMessages(require(tables$package[i], character.only = TRUE, quietly = TRUE))) next
  table <- eval(parse(text = tables$code[i]))
  write.csv(table, file.path(arguments[2], paste0(tables$name[i], ".csv")))
}
