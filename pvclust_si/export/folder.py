"""What each file of an output folder is for. A figure comes in several formats, under its name."""

TEXTS = {
    "report.html": "this report",
    "samples.csv": "one row for each sample, with all that is known of it. Join this to your own table",
    "design.csv": "what each column of the sample sheet explains",
    "population_table.csv": "one row for each population, with its evidence",
    "population_markers.csv": "the features that mark each of the finest populations",
    "population_composition.csv": "their make-up by the annotations",
    "populations.csv": "each sample's finest population as a number, with −1 for an odd one",
    "separation.csv": "the sets that were tested for populations",
    "clusters.csv": "one row for each branch of the tree, with its SI, AU and BP",
    "labels.csv": "each sample's boxed branch, with −1 outside all boxes",
    "markers.csv": "the features that set each branch apart from its sibling",
    "composition.csv": "each branch's make-up by the annotations",
    "membership.csv": "the samples that leave or join each branch in the replicates",
    "instability.csv": "how often each sample moves",
    "hypotheses.csv": "AU and BP of the groups that were named in advance",
    "modules.csv": "each gene's module",
    "module_profiles.csv": "each module's mean z-score in each sample",
    "cut.csv": "the groups of --cut",
    "sensitivity.csv": "how few independent features each branch could do with",
    "tree.nwk": "the tree in Newick format",
    "captions.txt": "a caption for each figure",
}
FIGURES = {
    "dendrogram": "the tree with its supports",
    "heatmap": "the tree above the data",
    "map": "the samples on their first two principal axes",
    "separation": "the gaps between the populations",
    "geometry": "each branch's signed distance and curvature",
    "errors": "the Monte Carlo error of each support",
    "curves": "the fitted curves of some branches",
}
WORKBOOK = "tables.xlsx"
_OTHERS = {
    WORKBOOK: "the main tables in one workbook, with each column explained",
    "result.pvclust": "the whole result, for export, predict and load",
    "result.rds": "the result for R",
}


def described(files: list[str]) -> list[tuple[str, str]]:
    found = [(name, about) for name, about in (TEXTS | _OTHERS).items() if name in files]
    for figure, about in FIGURES.items():
        formats = [name for name in files if name.startswith(f"{figure}.") and name not in TEXTS]
        found += [(", ".join(formats), about)] if formats else []
    return found
