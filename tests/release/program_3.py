"""A user's program, written against commit d257a9d: all that version 0.3.0 added, and nothing private.

``answers_3.json`` is what ``python -m tests.release.program_3`` printed with that commit installed. Neither may change.

Two things are left out on purpose. The choices of ``auto`` may improve, so only the form of what it gives is held.
And of the separation test only plain verdicts are, without its p-values and its rule for gradients.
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

import pvclust_si
from pvclust_si import PvClust, auto, load, load_leukaemia, read_matrix, save_figure
from pvclust_si.cli import main

from .program import INPUTS, METHODS, answers, files, tissues
from .program_2 import NEW_METHODS, cells, counted, fitted, libraries

NEWEST_METHODS = "separation to_rds"
FIELDS = INPUTS / "fields"
LAYOUTS = "plink_recodeA.raw maxquant_peptides.txt workbench_mwtab.txt ct_undetermined.csv"


def three_groups():
    """24 samples × 60 genes in three far groups, and a sheet that names them."""
    generator = np.random.RandomState(2)
    group = np.repeat([0, 1, 2], [10, 8, 6])
    values = 8 + 2 * generator.normal(size=(3, 60))[group] + 0.5 * generator.normal(size=(24, 60))
    names = [f"s{i}" for i in range(24)]
    table = pd.DataFrame(values.round(3), names).add_prefix("g").rename_axis("sample")
    sheet = pd.DataFrame({"kind": ["xyz"[each] for each in group]}, table.index)
    return table, sheet


def columns_of_tables(folder):
    """In the form of a table without rows, so that later columns may follow them."""
    return {path.name: pd.read_csv(path).iloc[:0] for path in sorted(Path(folder).glob("*.csv"))}


def signatures():
    functions = [PvClust, auto, read_matrix, save_figure]
    functions += [getattr(PvClust, name) for name in f"{METHODS} {NEW_METHODS} {NEWEST_METHODS}".split()]
    found = {"names": dict.fromkeys(pvclust_si.__all__, True)}
    for function in functions:
        parameters = inspect.signature(function).parameters.values()
        found[function.__name__] = {
            each.name: [each.kind.name, at if each.kind is each.POSITIONAL_OR_KEYWORD else None, repr(each.default)]
            for at, each in enumerate(parameters)
        }
    return found


def separation():
    table, sheet = three_groups()
    model = fitted(table, {"groups": sheet})
    found = model.separation()
    splits = found.table[found.table["separate"]]
    with_a_twin = pd.concat([table, 1.0001 * table.loc[["s3"]].rename(index={"s3": "again"})])

    data, _ = load_leukaemia()
    leukaemia = fitted(data, genes="columns", top=500, center=True, n_boot=5)
    return {
        "labels": found.labels,
        "names": [found.labels.name, found.labels.index.name, found.table.index.name],
        "columns": found.table.iloc[:0],
        "splits": splits[["cluster_id", "size", "among", "gap", "level"]],
        "markers": found.markers(population=1).head(),
        "composition": found.composition(),
        "panels": len(found.plot(row=0).axes),
        "twins": fitted(with_a_twin).separation().twins,
        "leukaemia": leukaemia.separation().labels,
    }


def automatic():
    table, sheet = three_groups()
    table.T.to_csv("table.tsv", sep="\t")
    sheet.to_csv("sheet.csv")
    given = {"metric": "euclidean", "method": "ward", "slack": 0.1, "n_boot": 20, "random_state": 3}
    models = {
        "frame": auto(table, sheet, **given),
        "path": auto("table.tsv", groups="sheet.csv", sep="\t", verbose=False, **given),
        "with arguments of fit": auto(X=table, hypotheses={"mine": ["s0", "s1"]}, blocks=2, **given),
    }
    return {
        name: {
            "is a model": isinstance(model, PvClust),
            "names": model.names_,
            "given": {each: model.get_params()[each] for each in given},
            "hypotheses": list(model.hypotheses_.index),
        }
        for name, model in models.items()
    }


def files_of_auto():
    table, sheet = three_groups()
    table.to_csv("table.csv")
    sheet.to_csv("sheet.csv")
    status = main(["auto", "table.csv", "--groups", "sheet.csv", "--n-boot", "20"])
    folder = Path("table_pvclust")
    populations = pd.read_csv(folder / "populations.csv")
    return {
        "status": status,
        "files": files(folder),
        "columns": columns_of_tables(folder),
        "populations": populations[["name", "population"]],
        "numbers of the markers": sorted(set(pd.read_csv(folder / "population_markers.csv")["population"])),
        "numbers of the make-up": sorted(set(pd.read_csv(folder / "population_composition.csv")["population"])),
    }


def outliers():
    values = read_matrix(FIELDS / "outgroup_hides_groups.csv")
    values.to_csv("basins.csv")
    main(["fit", "basins.csv", "--metric", "binary", "--n-boot", "100", "--seed", "1", "--formats", "svg"])
    return pd.read_csv("basins_pvclust/labels.csv").fillna(-9)


def trees_of_groups():
    values, sheet = cells()
    three_donors = sheet["donor"].isin(["d0", "d1", "d2"])
    by_donor = {"groups": sheet[three_donors], "groupby": "type", "blocks": "donor"}
    with_gaps = values.mask(np.random.RandomState(3).random_sample(values.shape) < 0.1)
    models = {
        "three donors": fitted(values[three_donors], by_donor, metric="euclidean"),
        "missing cells": fitted(with_gaps, {"groupby": sheet["type"]}),
    }
    return {name: counted(model) | {"table": model.table_[["si", "au", "status"]]} for name, model in models.items()}


def resampling():
    adjusted = fitted(tissues(), n_boot=400, adjust="holm")
    shuffled = libraries().iloc[::-1, ::-1]
    return {
        "runs of neighbours": counted(fitted(tissues(), {"blocks": 5})),
        "adjusted": adjusted.table_["p_adjusted"],
        "thinned": counted(fitted(shuffled, cluster="columns", normalize="thin", top=80, center=True)),
    }


def reading():
    found = {name: read_matrix(FIELDS / name).iloc[:2] for name in LAYOUTS.split()}
    found["long"] = read_matrix(FIELDS / "ct_long.csv", long=("Detector", "Sample", "Cq")).iloc[:2]
    found["zeros as missing"] = read_matrix(FIELDS / "lfq_zeros.tsv", samples="LFQ*", na_values=[0]).count()
    return found


def figures():
    table, sheet = three_groups()
    model = fitted(table, {"groups": sheet})
    found = model.separation()
    ax = model.plot(separation=found, legend="bottom", width_mm=120, height_mm=90)
    named = model.plot_heatmap(features=["g3", "g1", "g2"], vmin=-2, vmax=2, gaps=True, legend=False)
    model.plot_heatmap(features="markers", feature_tree=True, separation=found, legend="right")
    model.to_html("report.html", separation=found)
    for name in ("tree.tiff", "tree.eps"):
        save_figure(ax, name, dpi=72)
    return {
        "size": ax.figure.get_size_inches() * 25.4,
        "rows": [label.get_text() for label in named.axes[1].get_yticklabels()],
        "files": files("."),
    }


def command_line():
    table, sheet = three_groups()
    table.to_csv("table.csv")
    sheet.to_csv("sheet.csv")
    figure = (
        "--legend bottom --formats png,eps --dpi 50 --no-ids --no-boxes --leaf-colors s1=red --features g1,g2,g3 "
        "--feature-tree --gaps --cmap viridis --vmin -1 --vmax 1 --max-features 10"
    )
    commands = {
        "table_pvclust": f"fit table.csv --groups sheet.csv --separation --blocks 3 --n-boot 20 --seed 3 {figure}",
        "table_pvclust_export": "export table_pvclust --separation --formats svg",
        "long": f"fit {FIELDS / 'ct_long.csv'} --long Detector,Sample,Cq --n-boot 20 --seed 3 --formats svg --out long",
        "auto": f"auto table.csv --no-separation --no-center --n-boot 20 --seed 3 --quiet --out auto {figure}",
    }
    found = {}
    for folder, command in commands.items():
        status = main(command.split())
        found[folder] = {"status": status, "files": files(folder), "columns": columns_of_tables(folder)}
    found["counts"] = load("table_pvclust").counts_
    found["populations"] = pd.read_csv("table_pvclust/populations.csv")[["name", "population"]]
    for name in ("fit", "lung", "export"):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([name, "--help"])
        found[f"{name} flags"] = dict.fromkeys(re.findall(r"^  (?:-h, )?(--[\w-]+)", text.getvalue(), re.M), True)
    return found


def with_extras():
    model = fitted(tissues(), n_boot=100)
    model.to_rds(path="result.rds")
    status = main(["export", "result.rds", "--rds", "--formats", "svg"])
    return {
        "loaded": load("result.rds").table_[["size", "members", "si", "au", "bp"]].round(4),
        "status": status,
        "files": files("result_export"),
    }


PARTS = (
    *(signatures, separation, automatic, files_of_auto, outliers, trees_of_groups),
    *(resampling, reading, figures, command_line, with_extras),
)

if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    print("{" + ",\n".join(f'"{part.__name__}": {json.dumps(answers(part))}' for part in PARTS) + "}")
