"""A result → an ``.rds`` file. R's tables have one row more than ours: the root, which every replicate holds."""

import gzip
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from rdata.conversion import convert_python_to_r_data, convert_python_to_r_object
from rdata.conversion.to_r import build_r_list, build_r_object
from rdata.parser import RObject, RObjectType
from rdata.unparser import unparse_data
from scipy.special import ndtri

from .._types import PathLike
from ..result.result import Result
from ..scaling import wls
from ..scaling.values import SUPPORTS
from ..settings import Settings
from ..store.atomic import replacing
from .layout import OUR_SETTINGS, OURS, merges_of

_LAYOUT_VERSION = (2, 2, 0)  # R's functions look for SI only in objects of this version


def texts(values: Sequence[str]) -> RObject:
    # An R string holds neither a NUL nor half of a character.
    clean = [value.replace("\0", " ").encode(errors="replace").decode() for value in values]
    strings = [convert_python_to_r_object(value).value[0] for value in clean]
    return build_r_object(RObjectType.STR, value=strings)


def numbers(values: Any, dtype: Any = float) -> RObject:
    return convert_python_to_r_object(np.asarray(values, dtype).ravel(order="F"))


def integers(values: Any) -> RObject:
    return numbers(values, np.int32)


def with_attributes(value: RObject, attributes: Mapping[str, RObject]) -> RObject:
    pairs = [(build_r_object(RObjectType.SYM, value=texts([name]).value[0]), each) for name, each in attributes.items()]
    is_object = "class" in attributes
    return build_r_object(value.info.type, value=value.value, is_object=is_object, attributes=build_r_list(pairs))


def plain_list(items: Sequence[RObject]) -> RObject:
    return build_r_object(RObjectType.VEC, value=list(items))


def named_numbers(values: Mapping[str, float]) -> RObject:
    return with_attributes(numbers(list(values.values())), {"names": texts(list(values))})


def instance(r_class: str, fields: Mapping[str, RObject], more: Mapping[str, RObject] | None = None) -> RObject:
    attributes = {"names": texts(list(fields)), "class": texts([r_class]), **(more or {})}
    return with_attributes(plain_list(list(fields.values())), attributes)


def data_frame(columns: Mapping[str, RObject]) -> RObject:
    n_rows = len(next(iter(columns.values())).value)
    return instance("data.frame", columns, {"row.names": integers(range(1, n_rows + 1))})


def serialised(value: RObject) -> bytes:
    content = convert_python_to_r_data(None)  # for its header
    content.object = value
    return unparse_data(content)


def write_rds(path: PathLike, result: Result) -> None:
    content = gzip.compress(serialised(_pvclust(result)), mtime=0)
    with replacing(path) as file:
        file.write(content)


def _pvclust(result: Result) -> RObject:
    run = result.run
    edges = _edges(result)
    n_boot = run.n_valid[run.kept]
    counts = np.vstack([run.counts[: len(result.table)], n_boot])
    version_class = {"class": texts(["package_version", "numeric_version"])}
    ours = {name: getattr(result.settings, name) for name in OUR_SETTINGS} | {"is_normal": run.shared_error > 0}
    if run.degrees_of_freedom is not None:
        ours["degrees_of_freedom"] = run.degrees_of_freedom[: len(result.table)].tolist()
    fields = {
        "hclust": _hclust(result),
        "edges": data_frame({str(name): numbers(column) for name, column in edges.items()}),
        "count": data_frame({f"r{number}": integers(column) for number, column in enumerate(counts.T, 1)}),
        "msfit": with_attributes(plain_list(list(_fits(result, edges))), {"class": texts(["mslist"])}),
        "nboot": numbers(n_boot),
        "r": numbers(1 / result.scales),
        "store": plain_list([plain_list([]) for _ in n_boot]),
        "version": with_attributes(plain_list([integers(_LAYOUT_VERSION)]), version_class),
        "status": texts([*result.table["status"], "always"]),
        OURS: texts([json.dumps(ours)]),
    }
    return instance("pvclust", fields)


def _hclust(result: Result) -> RObject:
    tree = result.tree
    merges = merges_of(tree)
    fields = {
        "merge": with_attributes(integers(merges), {"dim": integers(merges.shape)}),
        "height": numbers(tree.linkage[:, 2]),
        "order": integers(tree.order + 1),
        "labels": texts(result.names),
        "method": texts([_method_in_r(result.settings)]),
        "dist.method": texts([result.settings.metric_name]),
    }
    return instance("hclust", fields)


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
            "p": named_numbers({name: edge[name] for name in SUPPORTS}),
            "se": named_numbers({name: edge[f"se.{name}"] for name in SUPPORTS}),
            "coef": named_numbers({name: edge[name] for name in ("v", "c")}),
            "df": numbers(0),
            "rss": numbers(0),
            "pchi": numbers(edge["pchi"]),
        }
        yield instance("msfit", fields | _curve(result, id))


def _curve(result: Result, id: int) -> dict[str, RObject]:
    """The fields that only a fitted cluster has. ``msplot`` draws ``zz`` against ``r``."""
    fit = result.fit
    position = fit.position(id) if id in result.table.index else None
    if position is None:
        return {}
    share = fit.share[id - 1]
    used = wls.usable(share) if fit.options.fitting == "wls" else (share > 0) & (share < 1)
    curves = fit.best(position)
    fields = {"df": numbers(curves.df[position]), "rss": numbers(curves.deviance[position])}
    if used.any():
        fields["use"] = numbers(used, bool)
        fields["r"] = numbers(1 / fit.scales[used])
        fields["zz"] = numbers(-ndtri(share[used]))
    return fields
