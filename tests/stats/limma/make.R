# Writes areas.tsv, samples.tsv and what limma makes of them. Run it here with Rscript.
library(limma)
set.seed(1)
count <- 60
sheet <- data.frame(
  sample = sprintf("s%02d", 1:17),
  class = rep(c("case", "control"), c(7, 10)),
  age = round(runif(17, 20, 70)),
  sex = rep_len(c("f", "m", "m"), 17),
  batch = rep_len(c("one", "two"), 17)
)
case <- as.numeric(sheet$class == "case")
logs <- runif(count, 10, 20) + matrix(rnorm(count * 17), count) * sqrt(0.5 / rchisq(count, 5))
logs <- logs + outer(rnorm(count) * (1:count <= 15), case) + outer(rnorm(count, 0, 0.01), sheet$age)
areas <- matrix(signif(2^logs, 6), count, dimnames = list(NULL, sheet$sample))

tested <- function(model, formula) {
  fit <- eBayes(lmFit(log2(areas), model.matrix(formula, sheet)))
  top <- topTable(fit, "case", number = Inf, sort.by = "none", confint = TRUE)
  cbind(model, signif(top[c("logFC", "CI.L", "CI.R", "t", "P.Value", "adj.P.Val")], 10))
}
save <- function(table, name) write.table(table, name, sep = "\t", quote = FALSE, row.names = FALSE)
save(sheet, "samples.tsv")
save(areas, "areas.tsv")
save(rbind(tested("plain", ~case), tested("adjusted", ~ case + age + sex + batch)), "limma.tsv")
