"""A user's program, written against commit 24d4908: all that it documents, and nothing private.

``answers.json`` is what ``python program.py`` printed with that commit installed. Neither may change.
"""

import contextlib
import dataclasses
import gzip
import inspect
import io
import json
import os
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import pvclust_si
from pvclust_si import PvClust, PvClustWarning, fit_counts, load, load_lung, read_matrix, regions, save_figure
from pvclust_si.cli import main

INPUTS = Path(__file__).resolve().parents[1] / "data/inputs"
METHODS = (
    "fit fit_predict extend refit replicate_trees r_compatible get_params set_params pick find conf_int model_table "
    "plot plot_heatmap plot_fit plot_geometry plot_errors to_csv to_newick to_html save"
)
ATTRIBUTES = "table_ hypotheses_ labels_ linkage_ names_ counts_ scales_ sizes_ n_valid_ n_boot_ seed_ preparation_"
METRICS = (
    "correlation pearson abscor spearman uncentered cosine euclidean sqeuclidean manhattan cityblock minkowski "
    "canberra maximum chebyshev braycurtis"
)
BOOLEAN_METRICS = "binary jaccard hamming dice rogerstanimoto russellrao sokalsneath yule"
LINKAGES = "average single complete weighted ward centroid median ward.D ward.D2 mcquitty"


def plain(value):
    if isinstance(value, pd.DataFrame):
        return {"index": plain(list(value.index)), **{str(name): plain(list(value[name])) for name in value}}
    if isinstance(value, pd.Series | dict):
        return {str(name): plain(each) for name, each in value.items()}
    if dataclasses.is_dataclass(value):
        return plain(dataclasses.asdict(value))
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return float(f"{value:.10g}") if isinstance(value, float) else value


def tissues(p=14, n=150):
    return load_lung().iloc[:p, :n]


def counted(data, n_boot=20, **params):
    model = PvClust(n_boot=n_boot, random_state=5, **params).fit(data)
    return {"counts": model.counts_.sum(axis=1), "by scale": model.counts_.sum(axis=0), "tree": model.linkage_[-4:]}


def signatures():
    functions = [PvClust, fit_counts, load, load_lung, read_matrix, save_figure]
    functions += [getattr(PvClust, name) for name in METHODS.split()]
    functions += [getattr(regions, name) for name in regions.__all__ if name.islower()]
    found = {"names": dict.fromkeys([*pvclust_si.__all__, *regions.__all__], True)}
    for function in functions:
        parameters = inspect.signature(function).parameters.values()
        found[function.__name__] = {
            each.name: [each.kind.name, at if each.kind is each.POSITIONAL_OR_KEYWORD else None, repr(each.default)]
            for at, each in enumerate(parameters)
        }
    return found


def distances():
    gaps, complete = tissues(), tissues().dropna(axis=1)
    found = {
        f"{metric}, {kind}": counted(data, metric=metric, **{"power": 3} if metric == "minkowski" else {})
        for metric in METRICS.split()
        for kind, data in (("gaps", gaps), ("complete", complete))
    }
    found |= {metric: counted((complete > 0) * 1, metric=metric) for metric in BOOLEAN_METRICS.split()}
    found |= {metric: counted(complete.abs(), metric=metric) for metric in ("seuclidean", "jensenshannon")}
    return found | {"function": counted(complete, metric=lambda x: pdist(x, "cityblock"))}


def shapes():
    genes = load_lung().T.iloc[:260]
    few = {"n_boot": 3, "scales": [0.5, 1, 2, 3]}
    return {
        "lung": counted(load_lung(), 60),
        "lung, maximum": counted(load_lung(), metric="maximum", **few),
        "few objects": counted(tissues(5)),
        "many objects": counted(genes.fillna(0), **few),
        "many objects, gaps": counted(genes, **few),
        "many objects, euclidean": counted(genes.fillna(0), metric="euclidean", **few),
    }


def settings():
    data, counts = tissues(), np.exp2(tissues().T.fillna(0) + 6).round()
    found = {
        f"{method}, {convention}": counted(data, method=method, convention=convention)
        for method in LINKAGES.split()
        for convention in ("scipy", "r")
    }
    preparations = {"log2": {"log2": True}, "top": {"top": 60}, "center": {"center": True}}
    preparations["all"] = {"log2": True, "top": 60, "standardize": True}
    found |= {name: counted(counts, cluster="columns", **params) for name, params in preparations.items()}
    return found | {
        "top rows": counted(data, top=9, center=True),
        "narrow": counted(data, scales="narrow"),
        "listed": counted(data, scales=[0.5, 1, 2, 4], max_objects=14),
        "complete": counted(data, missing="complete"),
        "first": counted(data.round(), metric="manhattan", ties="first"),
        "tol": PvClust(n_boot=2000, tol=0.1, random_state=5).fit(tissues(6)).n_boot_,
        "generator": PvClust(n_boot=5, random_state=np.random.default_rng(1)).fit(data).seed_,
        "r": PvClust.r_compatible(metric="canberra", n_boot=50, random_state=5).fit(data.T).table_,
    }


def results():
    data = tissues()
    normal = [name for name in data.index if "normal" in name or "fetal" in name] + [data.index[1]]
    groups = {name: name[-4:] for name in data.index}
    params = {"n_boot": 200, "random_state": 5, "threshold": 0.9, "n_jobs": 2, "checkpoint": "run.checkpoint"}
    model = PvClust(**params).fit(data, None, hypotheses={"mine": normal[:2]}, groups=groups)
    found = {name: getattr(model, name) for name in [*ATTRIBUTES.split(), "warnings_"]}
    found |= {
        "fit_predict": PvClust(**params).fit_predict(data, hypotheses={"mine": normal[:2]}),
        "pick": model.pick().index.tolist(),
        "pick inner": model.pick("bp", 0.5, False, True).index.tolist(),
        "pick weak": model.pick(threshold=0.3, include_flagged=True, at_most=True).index.tolist(),
        "find": model.find(model.table_.loc[5, "members"]).name,
        "intervals": [list(model.conf_int(level=0.9)), list(model.conf_int().index)],
        "models": model.model_table(9),
        "refit": model.refit(models=["poly.1", "poly.2"], select="average", k=None, by="bp").table_,
        "wls": model.refit(fitting="wls", threshold=0.5, include_flagged=True).labels_,
        "trees": model.replicate_trees(scale=2.0, n_boot=2)[:, :, [0, 1, 3]],
        "newick": re.sub(r"\d\.\d{7,}", lambda match: f"{float(match[0]):.6f}", model.to_newick("tree.nwk")),
        "fit_counts": fit_counts(model.counts_, model.n_valid_, model.scales_, k=2).table,
        "its models": fit_counts(model.counts_[8], 200, model.scales_, ["poly.2"], "best", 2, "wls").model_table(1),
        "its intervals": list(fit_counts(model.counts_, 200, model.scales_).conf_int(0.8)),
        "params": model.set_params(verbose=False).get_params(),
    }
    model.to_csv("table.csv"), model.to_html("report.html"), model.save("bare", data=False), model.save("whole")
    found |= {"csv": pd.read_csv("table.csv"), "loaded": load("bare").table_}
    found |= {"extended": load("whole").extend(n_boot=30).counts_}
    names = model.names_
    options = {"values": ["si"], "ids": False, "by": "bp", "threshold": 0.5, "include_flagged": True, "boxes": True}
    options |= {"compare": "si", "orientation": "horizontal", "labels": [name.upper() for name in names]}
    drawn = {
        "plot": model.plot(Figure().subplots(), leaf_colors={names[0]: "red"}, groups=groups, **options),
        "heatmap": model.plot_heatmap(groups=groups, cmap="viridis", max_features=20),
        "fit": model.plot_fit(9, ax=Figure().subplots()),
        "geometry": model.plot_geometry(Figure().subplots(), threshold=0.8),
        "errors": model.plot_errors(Figure().subplots(), by="au"),
    }
    for kind in ("png", "pdf", "svg"):
        save_figure(drawn["plot"], f"figure.{kind}", dpi=50)
    found["leaves"] = [label.get_text() for label in drawn["plot"].get_yticklabels()]
    return found | {"drawn": {name: type(each).__name__ for name, each in drawn.items()}, "files": files(".")}


def reading():
    paths = [INPUTS / name for name in ("annotated.tsv", "expression.gct", "featurecounts.txt", "numeric_ids.csv")]
    paths += [INPUTS / name for name in ("geo_series_matrix.txt", "r_write_table.txt", "spreadsheet_export.csv")]
    found = {path.name: read_matrix(path).iloc[:3] for path in paths}
    Path("odd.gz").write_bytes(gzip.compress("x\nn~é~b~c~d\n%no\nr~1,5~2~3~4\nz\ns~miss~5~6~7\n".encode("cp1252")))
    options = {"sep": "~", "decimal": ",", "encoding": "cp1252", "header": 2, "skip": [5], "comment": "%"}
    options |= {"names": "n", "drop": ["b"], "keep": [4], "na_values": ["miss"], "max_bytes": 999}
    return found | {"overrides": read_matrix("odd.gz", sheet=None, layer=None, **options)}


def any_region():
    ball = (lambda z: (z * z).sum(axis=1) <= 25), (lambda y: 5 * y / np.linalg.norm(y))
    scores = tissues(3, 100).T.dropna().to_numpy()
    return {
        "normal": regions.normal_pvalues([2.0], lambda z: z[:, 0] <= 0, lambda z: z[:, 0] > 1, 500, 0, k=2),
        "data": regions.data_pvalues(scores, lambda x: x[:, 0].mean() > x[:, 1].mean(), "all", 50, 0),
        "et": regions.et_pvalues([6.5, 0], *ball, n_boot=2000, random_state=0),
        "double": regions.double_bootstrap_pvalues([6.5, 0], *ball, n_boot=100, n_inner=100, random_state=0),
    }


def files(folder):
    return dict.fromkeys(sorted(path.name for path in Path(folder).iterdir()), True)


def command_line():
    Path("arms.csv").write_text("sample,arm\n" + "".join(f"ctrl_{i},c\ntreated_{i},t\n" for i in (1, 2, 3)))
    commands = {
        "fit": "fit FILE --cluster columns --metric minkowski --power 3 --method complete --missing raise --ties first "
        "--max-objects 9 --n-boot 40 --scales 0.5,1,2,4 --tol 0.9 --seed 3 --jobs 1 --checkpoint c --log2 --top 30 "
        "--center --standardize --hypotheses arms.csv --groups arms.csv --models poly.1,poly.2 --select average "
        "--k none --fitting ml --by bp --threshold 0.6 --include-flagged --values si,bp --orientation horizontal "
        "--compare si --plots heatmap,geometry,errors --curves 1 --sep tab --decimal . --encoding utf-8 --header 2 "
        "--skip 3,4 --comment # --names Geneid --drop Length --keep ctrl_1 --na x --max-bytes 99999 --quiet --force",
        "r": "fit FILE --r-compatible --n-boot 40 --seed 3 --no-data --values none",
        "export": "export fit --k 2 --no-include-flagged --by si --groups arms.csv",
        "lung": "lung --n-boot 20 --jobs 1 --values none --plots none --curves none",
    }
    found = {}
    for name, command in commands.items():
        words = [str(INPUTS / "featurecounts.txt") if word == "FILE" else word for word in command.split()]
        found[name] = {"status": main([*words, "--out", name]), "files": files(name)}
        found[name] |= {path.name: pd.read_csv(path).iloc[:12] for path in Path(name).glob("*.csv")}
    for name in ("fit", "lung", "export"):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([name, "--help"])
        found[f"{name} flags"] = dict.fromkeys(re.findall(r"^  (?:-h, )?(--[\w-]+)", text.getvalue(), re.M), True)
    return found | {"bad input": main(["fit", "absent.csv", "--out", "none"])}


PARTS = (signatures, distances, shapes, settings, results, reading, any_region, command_line)


def answers(part):
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore", category=PvClustWarning),
    ):
        return plain(part())


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    print("{" + ",\n".join(f'"{part.__name__}": {json.dumps(answers(part))}' for part in PARTS) + "}")
