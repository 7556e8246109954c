"""A user's program, written against commit 3c5df73: all that version 0.4.0 added, and nothing private.

``answers_4.json`` is what ``python -m tests.release.program_4`` printed with that commit installed. Neither may change.

Three things are left out on purpose, since they may improve: the printed wording, which samples are called swapped,
and which strangers ``predict`` refuses.
"""

import contextlib
import inspect
import io
import json
import os
import re

import numpy as np
import pandas as pd

import pvclust_si
from pvclust_si import Populations, PvClust, Separation, auto, load, load_leukaemia, read_matrix
from pvclust_si.cli import main

from .program import INPUTS, answers, files
from .program_2 import counted, fitted
from .program_3 import columns_of_tables, three_groups

METHODS = "fit populations samples plot plot_heatmap plot_map to_html annotate"
OF_POPULATIONS = "markers composition predict plot"
LAYOUTS = "metadata_rows.tsv category_header_rows.tsv multiindex_columns.csv numbered_drugs.csv betas_row_numbers.csv"
UNSEEN = INPUTS / "unseen"


def halves():
    """Of the three groups: 18 samples to fit, and 6 to place."""
    table, _ = three_groups()
    is_new = np.arange(24) % 4 == 3
    return table[~is_new], table[is_new]


def many_samples():
    """90 samples × 60 genes in three far groups, and their sheet."""
    generator = np.random.RandomState(4)
    group = np.arange(90) % 3
    values = 8 + 2 * generator.normal(size=(3, 60))[group] + 0.5 * generator.normal(size=(90, 60))
    table = pd.DataFrame(values.round(3)).add_prefix("g").rename(index="s{}".format).rename_axis("sample")
    return table, pd.DataFrame({"kind": ["xyz"[each] for each in group]}, table.index)


def with_a_failed_sample():
    table, sheet = three_groups()
    table.loc["s4"] += 4 * np.random.RandomState(5).normal(size=60).round(3)
    return table, sheet


def signatures():
    functions = [getattr(PvClust, name) for name in METHODS.split()]
    functions += [getattr(Populations, name) for name in OF_POPULATIONS.split()]
    functions += [Separation.markers, Separation.composition, Separation.plot]
    found = {"names": dict.fromkeys(pvclust_si.__all__, True)}
    for function in functions:
        parameters = inspect.signature(function).parameters.values()
        owner = "PvClust" if getattr(PvClust, function.__name__, None) is function else function.__qualname__
        found[f"{owner} {function.__name__}"] = {
            each.name: [each.kind.name, at if each.kind is each.POSITIONAL_OR_KEYWORD else None, repr(each.default)]
            for at, each in enumerate(parameters)
        }
    return found


def populations():
    table, sheet = three_groups()
    found = fitted(table, {"groups": sheet}).populations()
    return {
        "is of its class": isinstance(found, Populations),
        "major": found.major,
        "labels": found.labels,
        "names": [found.major.name, found.labels.name, found.labels.index.name, found.table.index.name],
        "columns": found.table.iloc[:0],
        "table": found.table[["size", "p", "level", "gap", "cluster_id", "si", "au", "bp"]],
        "tests": found.tests,
        "twins": found.twins,
        "markers": found.markers(population="B").head(),
        "composition": found.composition(),
        "panels": len(found.plot(row=0).axes),
    }


def leukaemia():
    data, patients = load_leukaemia()
    found = fitted(data, {"groups": patients}, genes="columns", top=500, center=True, n_boot=5).populations()
    return {"major": found.major, "labels": found.labels, "markers": found.markers("A").head()}


def samples():
    table, sheet = with_a_failed_sample()
    rows = fitted(table, {"groups": sheet}).samples()
    held = ["major", "label", "odd", "cluster_id", "leaf_order", "instability", "map_1", "map_2", "kind"]
    return {"columns": rows.iloc[:0], "rows": rows[held].astype(object).where(rows[held].notna(), None)}


def predictions():
    old, new = halves()
    preparations = {
        "as given": {},
        "centred": {"genes": "columns", "top": 40, "center": True},
        "logged and scaled": {"genes": "columns", "log2": True, "standardize": True, "metric": "euclidean"},
        "shares": {"genes": "columns", "normalize": "proportions", "metric": "braycurtis"},
    }
    found = {name: fitted(old, **params).populations().predict(X_new=new) for name, params in preparations.items()}
    plain = fitted(old).populations()
    found["turned, and in another order"] = plain.predict(new.iloc[:, ::-1].T)
    found["one sample"] = plain.predict(new.iloc[0])
    return found


def subsample():
    table, sheet = many_samples()
    model = fitted(table, {"groups": sheet, "subsample": 30}, genes="columns", center=True)
    rows = model.samples()
    return counted(model) | {
        "names": model.names_,
        "columns": rows.iloc[:0],
        "rows": rows[["major", "in_tree", "kind"]],
    }


def reading():
    found = {name: read_matrix(UNSEEN / name).iloc[:2] for name in LAYOUTS.split()}
    counts = read_matrix(UNSEEN / "counts_with_symbols.csv")
    model = fitted(counts, cluster="columns", normalize="vst", top=100, center=True)
    return found | {"symbols": model.markers(4).head()}


def figures():
    table, sheet = three_groups()
    model = fitted(table, {"groups": sheet})
    found = model.populations()
    model.plot(populations=True)
    model.plot_heatmap(populations=found, features="markers")
    model.to_html("report.html", populations=True)
    plain_map = model.plot_map()
    model.plot_map("kind", None, group_colors={"kind": {"x": "red"}})
    return {"files": files("."), "the map has axes": hasattr(plain_map, "get_xlim")}


def command_line():
    table, sheet = many_samples()
    table[:60].to_csv("table.csv")
    table[60:].to_csv("new.csv")
    sheet[:60].to_csv("sheet.csv")
    run = "--groups sheet.csv --n-boot 20 --seed 3 --formats svg"
    commands = {
        "table_pvclust": f"fit table.csv --populations --plots map {run}",
        "table_pvclust_export": "export table_pvclust --formats svg",
        "part": f"fit table.csv --subsample 30 --populations --out part {run}",
        "auto": f"auto table.csv --out auto {run}",
        "new_predict": "predict table_pvclust new.csv",
        "placed": "predict table_pvclust/result.pvclust new.csv --sep comma --out placed --force --quiet",
    }
    found = {}
    for folder, command in commands.items():
        status = main(command.split())
        found[folder] = {"status": status, "files": files(folder), "columns": columns_of_tables(folder)}
    found["counts"] = load("part").counts_
    found["populations"] = pd.read_csv("table_pvclust/populations.csv")[["name", "population", "label"]]
    found["predictions"] = pd.read_csv("new_predict/predictions.csv")
    for name in ("fit", "lung", "export", "predict"):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([name, "--help"])
        found[f"{name} flags"] = dict.fromkeys(re.findall(r"^  (?:-h, )?(--[\w-]+)", text.getvalue(), re.M), True)
    return found


def automatic():
    table, sheet = many_samples()
    model = auto(table, groups=sheet, subsample=30, n_boot=20, verbose=False)
    return {"objects": len(model.names_), "rows": len(model.samples())}


def with_extras():
    from anndata import AnnData

    table, sheet = three_groups()
    adata = AnnData(table, sheet)
    model = fitted(adata, {"groups": "kind"})
    model.annotate(adata, populations=True)
    return {
        "obs": adata.obs[["pvclust_major", "pvclust_label", "pvclust_odd"]],
        "uns": dict.fromkeys(adata.uns, True),
        "placed": model.populations().predict(adata[:3]),
    }


PARTS = (
    *(signatures, populations, leukaemia, samples, predictions, subsample),
    *(reading, figures, command_line, automatic, with_extras),
)

if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    print("{" + ",\n".join(f'"{part.__name__}": {json.dumps(answers(part))}' for part in PARTS) + "}")
