"""A result → an ``.rds`` file. R's tables have one row more than ours: the root, which every replicate holds."""

import gzip
import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from rdata.parser import RObject
from scipy.special import ndtri

from .._types import PathLike
from ..result.result import Result
from ..scaling import wls
from ..scaling.values import SUPPORTS
from ..settings import Settings
from ..store.atomic import replacing
from . import building as r
from .layout import OUR_SETTINGS, OURS, merges_of

_LAYOUT_VERSION = (2, 2, 0)  # R's functions look for SI only in objects of this version


def write_rds(path: PathLike, result: Result) -> None:
    content = gzip.compress(r.serialised(_pvclust(result)), mtime=0)
    with replacing(path) as file:
        file.write(content)


def _pvclust(result: Result) -> RObject:
    run = result.run
    edges = _edges(result)
    n_boot = run.n_valid[run.kept]
    counts = np.vstack([run.counts[: len(result.table)], n_boot])
    version_class = {"class": r.texts(["package_version", "numeric_version"])}
    ours = {name: getattr(result.settings, name) for name in OUR_SETTINGS} | {"is_normal": run.shared_error > 0}
    if run.degrees_of_freedom is not None:
        ours["degrees_of_freedom"] = run.degrees_of_freedom[: len(result.table)].tolist()
    fields = {
        "hclust": _hclust(result),
        "edges": r.data_frame({str(name): r.numbers(column) for name, column in edges.items()}),
        "count": r.data_frame({f"r{number}": r.integers(column) for number, column in enumerate(counts.T, 1)}),
        "msfit": r.with_attributes(r.plain_list(list(_fits(result, edges))), {"class": r.texts(["mslist"])}),
        "nboot": r.numbers(n_boot),
        "r": r.numbers(1 / result.scales),
        "store": r.plain_list([r.plain_list([]) for _ in n_boot]),
        "version": r.with_attributes(r.plain_list([r.integers(_LAYOUT_VERSION)]), version_class),
        "status": r.texts([*result.table["status"], "always"]),
        OURS: r.texts([json.dumps(ours)]),
    }
    return r.instance("pvclust", fields)


def _hclust(result: Result) -> RObject:
    tree = result.tree
    merges = merges_of(tree)
    fields = {
        "merge": r.with_attributes(r.integers(merges), {"dim": r.integers(merges.shape)}),
        "height": r.numbers(tree.linkage[:, 2]),
        "order": r.integers(tree.order + 1),
        "labels": r.texts(result.names),
        "method": r.texts([_method_in_r(result.settings)]),
        "dist.method": r.texts([result.settings.metric_name]),
    }
    return r.instance("hclust", fields)


def _method_in_r(settings: Settings) -> str:
    linkage = settings.linkage
    if linkage.method == "ward":
        return "ward.D" if linkage.as_given else "ward.D2"
    return "mcquitty" if linkage.method == "weighted" else linkage.method


def _edges(result: Result) -> pd.DataFrame:
    table = result.table
    columns: dict[str, pd.Series] = {name: table[name] for name in SUPPORTS}
    columns |= {f"se.{name}": table[f"se_{name}"] for name in SUPPORTS}
    columns |= {"v": -table["signed_distance"], "c": -table["curvature"], "pchi": table["p_fit"]}
    edges = pd.DataFrame(columns)
    edges.loc[len(edges) + 1, list(SUPPORTS)] = 1.0
    return edges.fillna(0)  # as R has it where there is no curve


def _fits(result: Result, edges: pd.DataFrame) -> Iterator[RObject]:
    for id, edge in edges.to_dict("index").items():
        fields = {
            "p": r.named_numbers({name: edge[name] for name in SUPPORTS}),
            "se": r.named_numbers({name: edge[f"se.{name}"] for name in SUPPORTS}),
            "coef": r.named_numbers({name: edge[name] for name in ("v", "c")}),
            "df": r.numbers(0),
            "rss": r.numbers(0),
            "pchi": r.numbers(edge["pchi"]),
        }
        yield r.instance("msfit", fields | _curve(result, id))


def _curve(result: Result, id: int) -> dict[str, RObject]:
    """The fields that only a fitted cluster has. ``msplot`` draws ``zz`` against ``r``."""
    fit = result.fit
    position = fit.position(id) if id in result.table.index else None
    if position is None:
        return {}
    share = fit.share[id - 1]
    used = wls.usable(share) if fit.options.fitting == "wls" else (share > 0) & (share < 1)
    curves = fit.best(position)
    fields = {"df": r.numbers(curves.df[position]), "rss": r.numbers(curves.deviance[position])}
    if used.any():
        fields["use"] = r.numbers(used, bool)
        fields["r"] = r.numbers(1 / fit.scales[used])
        fields["zz"] = r.numbers(-ndtri(share[used]))
    return fields
