# The peers' groups for one table, from the same prepared values and distances as ours.
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
linkage <- arguments[2]
values <- as.matrix(read.table("values"))
distances <- as.matrix(read.table("distances"))
suppressMessages(library(mclust))
set.seed(0)

components <- prcomp(values, rank. = 10)$x
by_mixtures <- Mclust(components, verbose = FALSE)$classification

tree <- hclust(as.dist(distances), linkage)
by_branches <- dynamicTreeCut::cutreeDynamic(tree, distM = distances, minClusterSize = 5, verbose = 0)
by_branches[by_branches == 0] <- NA # in no group

# The number of groups with the least proportion of ambiguous clustering (Senbabaoglu et al. 2014).
runs <- ConsensusClusterPlus::ConsensusClusterPlus(
  as.dist(distances), maxK = 10, reps = 100, innerLinkage = linkage, finalLinkage = linkage, seed = 1, plot = "pdf"
)[-1]
ambiguity <- sapply(runs, function(run) mean(run$consensusMatrix > 0.1 & run$consensusMatrix < 0.9))
by_consensus <- runs[[which.min(ambiguity)]]$consensusClass

groups <- data.frame(by_consensus, by_branches, by_mixtures)
names(groups) <- c("ConsensusClusterPlus", "dynamicTreeCut", "mclust")
write.csv(groups, "groups.csv", row.names = FALSE)
