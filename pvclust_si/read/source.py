"""A path or stream → bytes within the size limit → text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

from ..errors import check_cells

_CHUNK = 2**24
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,  # its level, then a first block or the end
    rb"\xfd7zXZ": lzma.open,
}
_BROKEN = (OSError, EOFError, zlib.error, lzma.LZMAError)
_STRAY = re.compile("[\udc80-\udcff]")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "koi8_r", "gbk", "cp932", "cp949", "big5"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class TooLarge(ValueError):
    pass


def check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise TooLarge(
            f"the content is past the limit of {max_bytes:,} bytes, decompressed. "
            "Cut the table down, or raise max_bytes (--max-bytes)."
        )


def check_dense(shape: Sequence[int], max_bytes: int) -> None:
    rows, columns = map(int, shape)
    check_cells((rows, columns))
    check_size(8 * rows * columns, max_bytes)


def _read_source(source: Any, max_bytes: int) -> bytes:
    if hasattr(source, "read"):
        return _read_within(source, max_bytes)
    if source == "-":
        return _read_within(getattr(sys.stdin, "buffer", sys.stdin), max_bytes)
    path = Path(source).expanduser()
    size = path.stat().st_size
    check_size(size, max_bytes)
    with path.open("rb") as file:
        return file.read(size) if size and path.is_file() else _read_within(file, max_bytes)


def _read_within(stream: IO[Any], max_bytes: int) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(min(_CHUNK, max_bytes + 1)):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(content.tell(), max_bytes)
    return content.getvalue()


def is_compressed(start: bytes) -> bool:
    return any(re.match(magic, start) for magic in _COMPRESSED)


def first_bytes(path: Path, count: int = 16) -> bytes:
    """Of the content, which may be compressed. Empty if that fails."""
    with path.open("rb") as file:
        start = file.read(count)
    for magic, decompress in _COMPRESSED.items():
        if re.match(magic, start):
            try:
                with decompress(path) as file:
                    return file.read(count)
            except _BROKEN:
                return b""
    return start


def read_content(source: Any, max_bytes: int) -> bytes:
    content = _read_source(source, max_bytes)
    for magic, decompress in _COMPRESSED.items():
        if re.match(magic, content):
            try:
                return _read_within(decompress(io.BytesIO(content)), max_bytes)
            except _BROKEN as error:
                raise ValueError(f"the compressed file is damaged or cut short ({error}). Fetch it again.") from None
    return content


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = encoding or _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except LookupError:
        raise ValueError(f"there is no encoding {encoding!r}: use a name such as 'cp1252' or 'utf-16'.") from None
    except UnicodeError as error:
        if marked:
            raise ValueError(f"it is not valid {marked} ({error}). Give the right encoding (--encoding).") from None
        text = _decode_legacy(content, notes)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("this is not a text table. Save it as CSV, TSV, xlsx, Parquet or h5ad.")
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit.
    even = content[:4000:2].count(0)
    odd = content[1:4000:2].count(0)
    has_many_zeros = max(even, odd) > len(content[:4000]) / 4  # in half of the characters, or more
    are_on_one_side = min(even, odd) < max(even, odd) / 10  # unlike those of a binary file
    if has_many_zeros and are_on_one_side:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(content: bytes, notes: list[str]) -> str:
    """The numbers are the same in every code page, so a guess is safe if the user is shown the names."""
    mixed = content.decode("utf-8", "surrogateescape")
    strays = _STRAY.findall(mixed)
    if len(content) - len(mixed) > 2 * len(strays):  # mostly UTF-8, with a few bytes pasted in
        line = mixed.count("\n", 0, mixed.index(strays[0])) + 1
        notes.append(f"Line {line} has a byte that is not UTF-8. Such bytes were read as cp1252.")
        return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), mixed)
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", content[: 2**22])[:2000]
    sample = b" ".join(words)
    encoding = "cp1252"
    # Detectors confuse the Latin code pages on a few accents, but tell other scripts well.
    is_another_script = sum(byte > 127 for byte in sample) > 0.6 * len(sample)  # a Latin word is mostly ASCII
    if is_another_script and max(map(len, words)) > 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        encoding = best.encoding if best else encoding
    shown = f", which gives {words[0].decode(encoding, 'replace')!r}" if words else ""
    notes.append(
        f"The file is not UTF-8 and was read as {encoding}{shown}. If that is wrong, give encoding (--encoding)."
    )
    return content.decode(encoding, "replace")
