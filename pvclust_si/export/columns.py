"""What each column of the workbook holds, for a reader who has nothing else."""

_SI = "selective-inference value: the support to decide by. 0.95 is a test at the 5 % level"
_AU = "approximately unbiased value. It ignores that the cluster was found by looking at the tree"
_BP = "bootstrap probability: about the share of resampled trees that hold the cluster"
_ID = "the cluster's number, in the order of merging"

MEANINGS = {
    "clusters": {
        "id": _ID,
        "size": "its members",
        "height": "the distance at which its two branches merge",
        "si": _SI,
        "au": _AU,
        "bp": _BP,
        **{f"se_{name}": f"the Monte Carlo standard error of {name}" for name in ("si", "au", "bp")},
        **{f"p_{name}": f"1 − {name}" for name in ("si", "au", "bp")},
        "bp_raw": "the share of the replicates nearest the original size that held the cluster, with no curve fitted",
        "signed_distance": "the fitted signed distance from the data to the cluster's boundary",
        "curvature": "the fitted curvature of that boundary",
        "model": "the scaling model of lowest AIC",
        "p_fit": "the p-value of that model's fit. A small one says that it fits badly",
        "status": "ok, or always if every replicate held it. Any other word flags the values as unreliable",
        "moves": "the mean number of objects by which a resampled tree's nearest cluster differs",
        "p_adjusted": "the deciding p-value, adjusted for all clusters of the tree",
        "picked": "whether it passes the threshold, and lies in no other cluster that does",
        "slack": "the share of its members that may move while it still counts as found, in si, au and bp",
        **{f"{name}_exact": f"{name} with no slack, as Terada and Shimodaira define it" for name in ("si", "au", "bp")},
    },
    "members": {"id": _ID, "name": "one of its members"},
    "samples": {
        "name": "the object",
        "major": "its major population",
        "label": "its finest population, firm or not",
        "mismatch": "how it contradicts the sample sheet",
        "twin": "an object so like it that the two counted as one",
        "odd": "whether it is unlike all others",
        "why_odd": "the reason",
        "cluster_id": "its boxed cluster",
        "leaf_order": "its place in the tree, from 0 on the left",
        "instability": "the largest share of replicates in which it leaves or joins a firm cluster",
        "library_size": "its total count",
        "share_missing": "the share of its cells that are missing",
        "map_1": "its place on the first principal axis",
        "map_2": "its place on the second",
        "in_tree": "whether it was clustered, or only placed afterwards",
    },
    "design": {
        "annotation": "a column of the sample sheet",
        "share": "the share of the squared distances that it explains (R² of PERMANOVA)",
        "chance": "the share that shuffled labels explain",
        "p": "the p-value from shuffled labels",
        "least_p": "the least p-value that the design allows",
        "alone": "the share that is left once the other columns are fitted",
        "confounded_with": "a column that takes much of its share, or that its labels are tied to",
        "levels": "its number of levels",
        "branches": "how many of those are stable branches",
    },
    "markers": {
        "group": "a population, or a boxed cluster by its id",
        "feature": "the gene or other feature",
        "symbol": "its symbol",
        "mean": "its mean in the group, after the preparation",
        "mean_sibling": "its mean in the other populations, or in the cluster's sibling",
        "difference": "the first less the second",
        "score": "that over the spread within the two. It describes, and is no test",
    },
}
