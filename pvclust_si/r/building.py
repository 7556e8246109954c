"""R's values, as the ``rdata`` library writes them. Importing this module needs that library."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from rdata.conversion import convert_python_to_r_data, convert_python_to_r_object
from rdata.conversion.to_r import build_r_list, build_r_object
from rdata.parser import RObject, RObjectType
from rdata.unparser import unparse_data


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
