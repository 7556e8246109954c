"""A user's program, written against commit 3c70680: all that version 0.2.0 added, and nothing private.

``answers_2.json`` is what ``python -m tests.release.program_2`` printed with that commit installed. Neither may change.
``CORRECTED`` holds the answers that were wrong in that release, apart from those that must stay.
"""

import contextlib
import inspect
import io
import json
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from pvclust_si import PvClust, load, load_leukaemia, read_matrix
from pvclust_si.cli import main

from .program import INPUTS, METHODS, answers, files, tissues

NEW_METHODS = "cut membership markers composition sensitivity annotate"
TREE_COLUMNS = ["size", "height", "members", "bp_raw", "moves"]
LAYOUTS = (
    "biom_json.biom fragpipe_combined_protein.tsv geo_dataset.soft gorder.pcl maxquant_proteinGroups.txt "
    "metaboanalyst_numeric_label.csv mothur.shared star_merged.tsv tcga_methylation.txt tenx.mtx "
    "traits_length_width.csv"
)


def libraries():
    """Counts of 120 genes in 9 libraries of unequal depth. The names on both axes are in sorted order."""
    levels = np.exp2(tissues(9, 120).T.fillna(0).to_numpy() + 6) * np.linspace(1, 2, 9)
    counts = np.random.RandomState(0).poisson(levels)
    return pd.DataFrame(counts, [f"g{i:03}" for i in range(120)], list("abcdefghi"))


def cells():
    """Log counts of 30 genes in 288 cells, and a sheet with their 6 types and 12 donors."""
    generator = np.random.RandomState(1)
    kind = np.arange(288) % 6
    donor = np.arange(288) // 24
    levels = generator.normal(size=30) + 0.3 * generator.normal(size=(3, 30))[kind // 2]
    levels += 0.25 * generator.normal(size=(6, 30))[kind] + 0.2 * generator.normal(size=(12, 30))[donor]
    names = [f"c{i}" for i in range(288)]
    values = pd.DataFrame(np.log1p(generator.poisson(np.exp(levels))), names).add_prefix("g")
    sheet = pd.DataFrame({"type": [f"t{k}" for k in kind], "donor": [f"d{d}" for d in donor]}, names)
    return values, sheet


def fitted(data, given=None, **params):
    return PvClust(**{"n_boot": 40, "random_state": 5} | params).fit(data, **given or {})


def counted(model):
    return {
        "counts": model.counts_,
        "scales": model.scales_,
        "tree": model.linkage_,
        "names": model.names_,
        "preparation": model.preparation_,
        "columns": model.n_features_in_,
    }


def signatures():
    functions = [PvClust, load_leukaemia, read_matrix]
    functions += [getattr(PvClust, name) for name in f"{METHODS} {NEW_METHODS}".split()]
    found = {}
    for function in functions:
        parameters = inspect.signature(function).parameters.values()
        found[function.__name__] = {
            each.name: [each.kind.name, at if each.kind is each.POSITIONAL_OR_KEYWORD else None, repr(each.default)]
            for at, each in enumerate(parameters)
        }
    return found


def questions():
    data, patients = load_leukaemia()
    given = {"groups": patients[::4], "hypotheses": {"mine": list(data.index[:12:4])}}
    model = fitted(data[::4], given, genes="columns", top=200, center=True, slack=0.2, n_boot=150, threshold=0.9)
    return {
        "table": model.table_,
        "slacks": {slack: model.refit(slack=slack).counts_.sum(axis=1) for slack in (0, 0.1, 0.3)},
        "pick": model.pick().index.tolist(),
        "intervals": model.conf_int().iloc[-5:].round(4),
        "cut": model.cut(n_clusters=3).astype({"cluster_id": float}),
        "cut by height": model.cut(height=0.8)["label"],
        "membership": model.membership(30),
        "of a hypothesis": model.membership("mine"),
        "instability": model.instability_,
        "markers": model.markers(30).head(),
        "composition": model.composition().loc[[29, 30]].fillna("none"),
        "sensitivity": model.sensitivity(),
        "newick": [re.sub(r"\d\.\d+(e-\d+)?", "x", model.to_newick(style=style)) for style in ("nhx", "plain")],
    }


def resampling():
    data = tissues()
    blocks = np.arange(150) // 3
    return {
        "blocks": counted(fitted(data, {"blocks": blocks})),
        "blocks by name": counted(fitted(data, {"blocks": dict(zip(data.columns[::-1], blocks, strict=True))})),
        "effective": counted(fitted(data, effective_features=60)),
        "approximate": fitted(data, approximate=True).table_,
        "approximate, blocks": counted(fitted(data, {"blocks": blocks}, approximate=True, metric="manhattan")),
    }


def preparation():
    counts = libraries()
    found = {
        name: counted(fitted(counts, cluster="columns", normalize=name, top=80, center=True))
        for name in ("thin", "vst", "proportions")
    }
    found["genes in columns"] = counted(fitted(counts.T, genes="columns", log2=True, top=50, standardize=True))
    found["genes clustered"] = counted(fitted(counts, genes="rows", normalize="vst", top=12, scales=[0.5, 1, 1.5]))
    return found


def distances():
    def weighted(x, y, features):
        return np.mean((1 + features) * np.abs(x - y))

    counts = libraries().T
    mixed = counts.iloc[:, :20].assign(colour=list("rgbrgbrrg"), size=pd.Categorical(list("abcabcaab"), ordered=True))
    found = {metric: counted(fitted(counts, metric=metric)) for metric in ("hellinger", "ruzicka", "Bray")}
    found["gower"] = counted(fitted(mixed, metric="gower"))
    found["function of two"] = counted(fitted(counts[:5], metric=weighted, genes="columns", top=40, n_boot=5))
    return found


def trees_of_groups():
    values, sheet = cells()
    by_type = {"groupby": sheet["type"]}
    by_donor = {"groups": sheet, "groupby": "type", "blocks": "donor"}
    thin = sparse.csr_array(values.to_numpy())
    listed = {"groupby": sheet["type"].tolist(), "blocks": sheet["donor"].tolist()}
    return {
        "members": fitted(values, by_type),
        "donors": fitted(values, by_donor, metric="euclidean"),
        "columns": fitted(values.T, by_type, cluster="columns", top=20, center=True, metric="manhattan"),
        "sparse": fitted(thin, {"groupby": listed["groupby"]}, top=20, standardize=True),
        "sparse donors": fitted(thin, listed),
    }


def groups():
    values, sheet = cells()
    found = {name: counted(model) | {"table": model.table_[TREE_COLUMNS]} for name, model in trees_of_groups().items()}
    given = {"groupby": sheet["type"], "blocks": np.arange(30) // 2}
    found["features"] = fitted(values, given, resample="features", top=24).table_
    return found


def reading():
    found = {name: read_matrix(INPUTS / "layouts" / name).iloc[:2] for name in LAYOUTS.split()}
    found["blank"] = read_matrix(INPUTS / "layouts/blank_means_zero.tsv", blank=0).iloc[:4]
    found["samples"] = read_matrix(INPUTS / "layouts/maxquant_proteinGroups.txt", samples="Intensity *").iloc[:2]
    return found


def figures():
    data = tissues()
    sheet = pd.DataFrame({"kind": [name[-3:] for name in data.index], "age": np.arange(14) + 0.5}, data.index)
    model = fitted(data, {"groups": sheet})
    shared = {"labels": "kind", "strips": ["age"], "group_colors": {"age": "viridis"}, "title": "Lung"}
    page = {"style": "compact", "collapse": 0.5, "width_mm": 120, "height_mm": 110, "font_size": 6}
    ax = model.plot(**shared, **page)
    heatmap = model.plot_heatmap(**shared, **page)
    model.to_html("report.html", **shared)
    return {
        "sizes": [ax.figure.get_size_inches() * 25.4, heatmap.get_size_inches() * 25.4],
        "leaves": [label.get_text() for label in ax.get_xticklabels()],
        "files": files("."),
    }


def command_line():
    values, sheet = cells()
    values.to_csv("cells.csv")
    sheet.to_csv("sheet.csv")
    libraries().to_csv("counts.csv")
    Path("blocks.csv").write_text("gene,block\n" + "".join(f"g{i:03},b{i // 2}\n" for i in range(120)))
    commands = {
        "counts": "fit counts.csv --cluster columns --genes rows --normalize vst --slack 0.1 --blocks blocks.csv "
        "--effective-features 50 --cut 3 --sensitivity --newick nhx --samples * --blank 0 --style compact "
        "--collapse 0.2 --width-mm 89 --height-mm 80 --font-size 6 --title Counts --labels none --strips none",
        "normal": "fit counts.csv --cluster columns --log2 --approximate",
        "groups": "fit cells.csv --groups sheet.csv --groupby type --resample features",
    }
    found = {}
    for name, command in commands.items():
        words = command.split()
        found[name] = {"status": main([*words, "--n-boot", "40", "--seed", "3", "--out", name]), "files": files(name)}
        found[name] |= {path.name: pd.read_csv(path).iloc[:8].fillna(-9) for path in sorted(Path(name).glob("*.csv"))}
    found["loaded"] = load("counts").counts_
    for name in ("fit", "lung", "export"):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([name, "--help"])
        found[f"{name} flags"] = dict.fromkeys(re.findall(r"^  (?:-h, )?(--[\w-]+)", text.getvalue(), re.M), True)
    return found


def with_extras():
    from anndata import AnnData

    values, sheet = cells()
    adata = AnnData(values, obs=sheet, obsm={"X_pca": values.to_numpy()[:, :12]}, layers={"twice": 2 * values})
    found = {
        "layer": counted(fitted(adata, {"groupby": "type", "blocks": "donor", "layer": "twice"})),
        "use_rep": counted(fitted(adata, {"groupby": "type", "use_rep": "X_pca", "groups": ["donor"]})),
        "cells": counted(fitted(adata[:8], top=20, center=True)),
    }
    fitted(adata, {"groupby": "type"}).annotate(adata)
    entry = adata.uns["dendrogram_type"]
    found["annotated"] = {"keys": dict.fromkeys(entry, True), "order": entry["categories_ordered"]}
    return found | {name: read_matrix(INPUTS / "layouts" / name).iloc[:2] for name in ("cells.loom", "table.parquet")}


def adjusted_p_values():
    model = fitted(tissues(), n_boot=400)
    return {adjust: model.refit(adjust=adjust).table_["p_adjusted"] for adjust in ("holm", "bh")}


def supports_of_groups():
    return {name: model.table_[["si", "au", "bp", "status"]] for name, model in trees_of_groups().items()}


def thinning_in_another_order():
    return counted(fitted(libraries().iloc[::-1, ::-1], cluster="columns", normalize="thin", top=80, center=True))


PARTS = (signatures, questions, resampling, preparation, distances, groups, reading, figures, command_line, with_extras)
CORRECTED = (adjusted_p_values, supports_of_groups, thinning_in_another_order)

if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    print("{" + ",\n".join(f'"{part.__name__}": {json.dumps(answers(part))}' for part in PARTS + CORRECTED) + "}")
