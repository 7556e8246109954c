"""A look into what the ``rdata`` library has parsed. Nothing is converted until it is asked for, and nothing is run."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data
from rdata.parser._parser import BYTECODE_SPECIAL_SET
from rdata.parser._xdr import ParserXDR

from .._types import Floats
from ..read.source import check_size

_BYTES_A_STRING = 400  # as the library holds it
_KIN = {252: RObjectType.NILVALUE.value, 250: RObjectType.BASEENV.value}  # of an unbound value, and the base namespace
_PLAIN_CLASSES = {
    RObjectType.VEC: "list",
    RObjectType.REAL: "numeric",
    RObjectType.INT: "integer",
    RObjectType.LGL: "logical",
    RObjectType.STR: "character",
    RObjectType.CLO: "function",
    RObjectType.ENV: "environment",
    RObjectType.LANG: "call",
    RObjectType.NILVALUE: "NULL",
}


@dataclass(frozen=True)
class Value:
    parsed: RObject

    def pairs(self) -> Iterator[tuple[str, "Value"]]:
        """Of a chain of named values, such as a workspace or some attributes."""
        link = self.parsed
        while link.info.type is RObjectType.LIST:
            symbol = link.tag and (link.tag.referenced_object or link.tag)
            first, link = link.value
            yield _text(symbol.value) if symbol else "", Value(first)

    @property
    def attributes(self) -> dict[str, "Value"]:
        return dict(Value(self.parsed.attributes).pairs()) if self.parsed.attributes else {}

    @property
    def classes(self) -> list[str]:
        attributes = self.attributes
        if "class" in attributes:
            return attributes["class"].texts()
        kind = self.parsed.info.type
        return ["matrix" if "dim" in attributes else _PLAIN_CLASSES.get(kind, kind.name.lower())]

    def fields(self) -> dict[str, "Value"]:
        return dict(zip(self.attributes["names"].texts(), map(Value, self.parsed.value), strict=True))

    def texts(self) -> list[str]:
        """Nothing for NULL."""
        if self.parsed.info.type in (RObjectType.INT, RObjectType.REAL):
            return [f"{number:.15g}" for number in self.numbers()]
        return [_text(each) for each in self.parsed.value] if self.parsed.info.type is RObjectType.STR else []

    def numbers(self) -> Floats:
        """A matrix, a list or a data frame comes column after column. NA is NaN."""
        if self.parsed.info.type is RObjectType.VEC:
            return np.concatenate([Value(each).numbers() for each in self.parsed.value])
        return np.ma.filled(np.ma.asarray(self.parsed.value, dtype=float), np.nan)


def _text(string: RObject) -> str:
    if string.value is None:
        return "NA"
    if not string.info.gp & CharFlags.LATIN1:
        try:
            return string.value.decode()
        except UnicodeDecodeError:
            pass  # an unmarked string, from a machine whose own encoding is not UTF-8
    return string.value.decode("cp1252", errors="replace")


class _Lenient(ParserXDR):
    """Fitted models hold two marks that the library does not know. We never use them, so their kin will do."""

    _expects_a_type = False

    def parse_R_object(self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None) -> Any:
        self._expects_a_type = info_int is None or RObjectType(info_int) not in BYTECODE_SPECIAL_SET
        return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

    def parse_int(self) -> int:
        number = super().parse_int()
        is_a_type, self._expects_a_type = self._expects_a_type, False
        return _KIN.get(number, number) if is_a_type else number


def objects_in(content: bytes, max_bytes: int) -> dict[str, Value]:
    """By name. The one object of an ``.rds`` file has the name ""."""
    with warnings.catch_warnings(action="ignore"):  # the library's, about file names and unrelated objects
        options: dict[str, Any] = {"altrep_constructor_dict": _within_limit(max_bytes, len(content))}
        usual = re.match(rb"(RDX[23]\n)?X\n", content)
        if usual:
            top = Value(_Lenient(memoryview(content)[usual.end() :], expand_altrep=True, **options).parse_all().object)
        else:
            top = Value(parse_data(content, **options).object)
    return dict(top.pairs()) if content.startswith(b"RD") else {"": top}


def _within_limit(max_bytes: int, spent: int) -> dict[bytes, Any]:
    """R stores ``1:1e9`` in a few bytes, so what such short forms unpack to must count towards the limit."""

    def counted(name: bytes, size_of: Callable[[RObject], float]) -> Callable[[RObject], Any]:
        def unpack(state: RObject) -> Any:
            nonlocal spent
            spent += max(0, int(size_of(state)))
            check_size(spent, max_bytes)
            return DEFAULT_ALTREP_MAP[name](state)

        return unpack

    sizes: dict[bytes, Callable[[RObject], float]] = {
        b"compact_intseq": lambda state: 48 * state.value[0],  # which passes through Python's integers
        b"compact_realseq": lambda state: 8 * state.value[0],
        b"deferred_string": lambda state: _BYTES_A_STRING * len(state.value[0].value),
    }
    return {**DEFAULT_ALTREP_MAP, **{name: counted(name, size_of) for name, size_of in sizes.items()}}
