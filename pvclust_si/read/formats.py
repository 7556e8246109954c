"""Text formats that declare their own layout. Each is an entry of ``FORMATS``."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import listing
from .cells import is_number
from .layout import Layout
from .options import ReadOptions
from .records import Line, Records
from .samples import matching, preference

Table = tuple[Records, Layout]
_HEAD_LINES = 5000  # in which a format's mark is looked for, but for one that starts a table after any preamble
_GEO_FAMILY = "this GEO SOFT file has a table for each sample. Use the series matrix file of the same study."
_VCF = "this is a VCF file. Convert it with `plink --vcf FILE --recode A`, and read the .raw file that this writes."
_HAPMAP = (
    "this is a HapMap file, whose genotypes are letters. Export them as numbers (0, 1 and 2), for example with TASSEL "
    "to VCF and then with `plink --vcf FILE --recode A`, and read that .raw file."
)


class Format(NamedTuple):
    """``mark`` is looked for in the start of the first lines, which have no quotes and one tab between their cells."""

    name: str
    mark: str
    lay_out: Callable[[list[Line], ReadOptions, list[str]], Table]
    samples_axis: str = "columns"


def declared_table(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table | None:
    starts = [text[:80] if i < _HEAD_LINES or "_START" in text[:40] else "" for i, (_, text) in enumerate(lines)]
    head = "\n".join(starts).rstrip().replace('"', "")
    head = re.sub(r"[ ]*[,;|\t][ ]*|[ ]{2,}", "\t", head)
    for each in FORMATS:
        found = re.search(each.mark, head, re.MULTILINE)
        if found:
            start = found.end() - len(found[0].lstrip())  # past any blank lines that the mark took in
            first_line = head.count("\n", 0, start)
            records, layout = each.lay_out(lines[first_line:], options, notes)
            return records, replace(layout, samples_axis=each.samples_axis)
    return None


def _whole(records: Records, first_row: int = 1) -> Layout:
    header = records.filled(0)
    return Layout(header=header, rows=list(range(first_row, len(records.texts))), width=len(header), annotations=1)


def _gct(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
    with_metadata = "1.3" in lines[0][1]
    lines = lines[1:]
    at = next((i for i, (_, text) in enumerate(lines) if text.strip()), None)
    sizes = [] if at is None else [int(size) for size in re.findall(r"\d+", lines[at][1])]
    if at is None or len(sizes) != (4 if with_metadata else 2):
        raise ValueError("the line after a GCT file's version must give its numbers of rows and columns.")
    n_rows, n_columns, row_fields, column_fields = sizes if with_metadata else (*sizes, 1, 0)
    records = Records.of(lines[at + 1 :], options)
    header = records.filled(0)
    rows = list(range(1 + column_fields, len(records.texts)))
    found = (len(rows), len(header) - 1 - row_fields)
    if found[1] != n_columns or (found[0] != n_rows and not options.skip):
        raise ValueError(
            f"line {lines[at][0]} declares {n_rows:,} rows and {n_columns:,} columns, but the table has {found[0]:,} "
            f"and {found[1]:,}. The file may be cut short: fetch it again, or correct that line."
        )
    labels = list(range(1, 1 + column_fields))
    return records, Layout(header=header, rows=rows, width=len(header), annotations=1 + row_fields, labels=labels)


def _geo(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
    """A series matrix, or a data set in SOFT format."""
    marks = [text[:40].lstrip('" ').lower() for _, text in lines]

    def line_of(edge: str) -> int | None:
        starts = (f"!series_matrix_table_{edge}", f"!dataset_table_{edge}")
        return next((i for i, text in enumerate(marks) if text.startswith(starts)), None)

    begin = line_of("begin")
    end = line_of("end")
    if begin is None or end is None:
        raise ValueError("this GEO file lacks the start or the end of its table. It is cut short: fetch it again.")
    if sum(bool(text.strip()) for text in marks[begin + 1 : end]) < 2:
        raise ValueError(
            "this GEO series matrix holds no values, as is usual for sequencing studies. "
            "Use the counts in the series' supplementary files."
        )
    records = Records.of(lines[begin + 1 : end], options)
    layout = _whole(records)
    # The full form of a data set has a score of annotations after the samples, some of them numbers.
    samples = [j for j, heading in enumerate(records.filled(0)) if re.fullmatch(r"GSM\d+", heading)]
    return records, replace(layout, samples=samples if samples and "dataset" in marks[begin] else None)


def _refused(message: str) -> Callable[..., Table]:
    def refuse(*given: object) -> Table:
        raise ValueError(message)

    return refuse


def _plain(**declared: Any) -> Callable[..., Table]:
    """A header and its rows, with some columns known."""

    def lay_out(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
        records = Records.of(lines, options)
        return records, replace(_whole(records), **declared)

    return lay_out


def _workbench(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
    end = next((i for i, (_, text) in enumerate(lines) if "_DATA_END" in text[:40]), None)
    if end is None:
        raise ValueError("this mwTab file lacks the end of its table. It is cut short: fetch it again.")
    records = Records.of(lines[1:end], options)
    has_factors = len(records.texts) > 1 and records.cells(1)[0] == "Factors"
    return records, replace(_whole(records, first_row=2), labels=[1]) if has_factors else _whole(records)


def _cluster(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
    """The PCL and CDT files of Cluster 3.0. A CDT file starts with the nodes of its gene tree."""
    records = Records.of(lines, options)
    header = records.filled(0)
    last = max(j for j, heading in enumerate(header) if heading.upper() in ("NAME", "GWEIGHT", "GORDER"))
    layout = replace(_whole(records), annotations=last + 1, names=int(header[0] == "GID"))
    first_names = {i: records.cells(i)[0] for i in layout.rows[:3]}
    books = {i: name for i, name in first_names.items() if name in ("AID", "EWEIGHT", "EORDER")}
    if books:
        notes.append(f"Set aside as bookkeeping: the rows {listing(books.values())}.")
    return records, replace(layout, rows=[i for i in layout.rows if i not in books])


def _tcga(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
    """The first line names each column's sample, and the second its measure."""
    records = Records.of(lines, options)
    layout = _whole(records, first_row=2)
    names = records.filled(0)
    measures = records.filled(1) if len(records.texts) > 1 else []
    if len(measures) != len(names) or any(map(is_number, measures)):
        return records, _whole(records)
    if options.samples:
        both = [f"{name} {measure}" for name, measure in zip(names, measures, strict=True)]
        wanted = [pattern if " " in pattern else f"{pattern} *" for pattern in options.samples]
        chosen = [j for j in matching(wanted, both) if j]
    else:
        chosen = list(range(1, len(names)))
    best = min((measures[j] for j in chosen), key=preference)
    kinds = dict.fromkeys(measures[j] for j in chosen)
    if len(kinds) > 1:
        other = sorted(kinds, key=preference)[1]
        notes.append(f"Of each sample, {best!r} was read. For another measure, give samples, such as '* {other}'.")
    return records, replace(layout, samples=[j for j in chosen if measures[j] == best], chosen=True)


def _mothur(lines: list[Line], options: ReadOptions, notes: list[str]) -> Table:
    """A shared file may repeat all samples at several cut-offs."""
    records = Records.of(lines, options)
    layout = _whole(records)
    cutoffs = [records.texts[i].split(records.sep, 1)[0] for i in layout.rows]
    chosen = max(dict.fromkeys(cutoffs), key=cutoffs.count, default="")
    if len(set(cutoffs)) > 1:
        notes.append(f"Only the rows with the label {chosen!r} were read. For another label, remove those rows.")
    rows = [i for i, cutoff in zip(layout.rows, cutoffs, strict=True) if cutoff == chosen]
    return records, replace(layout, rows=rows, annotations=3, names=1)


FORMATS = (
    Format("GCT", r"\A\s*#1\.[23](\s|$)", _gct),
    Format("GEO family", r"^\^(SERIES|PLATFORM|SAMPLE) =", _refused(_GEO_FAMILY)),
    Format(
        "GEO series matrix or data set", r"^\s*(!Series_|!series_matrix_table_begin|\^DATASET\b|!dataset_table_)", _geo
    ),
    Format(
        "Cluster PCL or CDT",
        r"^(GID[\t ])?[^\t\n]*[\t ](NAME[\t ])?(GWEIGHT|GORDER)\b|^GID\t[^\t\n]*\tNAME\t",
        _cluster,
    ),
    Format("TCGA", r"^Hybridization REF\b", _tcga),
    Format("mothur shared", r"^label[\t ]Group[\t ]num(Otus|OTUs|ASVs|Phylos)\b", _mothur, "rows"),
    Format("PLINK raw", r"^FID[\t ]IID[\t ]PAT[\t ]MAT[\t ]SEX\b", _plain(annotations=6, names=1, family=0), "rows"),
    Format("MaxQuant peptides", r"^Sequence\t(N-term cleavage window|Length\tMass)\b", _plain(names=0)),
    Format("mwTab", r"^(MS_METABOLITE|NMR_METABOLITE|NMR_BINNED)_DATA_START\b", _workbench),
    Format("HapMap", r"\Ars#?[\t ]alleles[\t ]chrom[\t ]pos\b", _refused(_HAPMAP)),
    Format("VCF", r"\A##fileformat=VCF", _refused(_VCF)),
)
