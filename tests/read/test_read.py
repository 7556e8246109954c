import bz2
import gzip
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import PvClustWarning, read_matrix

from ..plain import DATA

INPUTS = DATA / "inputs"
CLEAN = pd.read_csv(INPUTS / "clean.csv", index_col=0)
TEXT = (INPUTS / "clean.csv").read_text()
HEAD, BODY = TEXT.split("\n", 1)
EUROPEAN = TEXT.replace(",", ";").replace(".", ",")


def read(content, **options):
    """The frame, and all that the reader said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        frame = read_matrix(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)
    return frame, " ".join(str(each.message) for each in caught)


def assert_clean(frame, expected=CLEAN):
    assert_array_equal(frame, expected)
    assert list(frame.columns) == list(expected.columns)
    assert set(frame.dtypes) == {np.dtype(float)}


@pytest.mark.parametrize(
    ("name", "first_rows", "said"),
    [
        ("r_write_table.txt", ["GENE1"], ""),
        ("geo_series_matrix.txt", ["GENE1"], ""),
        ("expression.gct", ["GENE1"], "'Description'"),
        ("featurecounts.txt", ["GENE1"], "'Start', 'End', 'Length'"),
        ("numeric_ids.csv", ["7157"], ""),
        ("annotated.tsv", ["1000_at"], "text: 'description'"),
        ("repeated_symbols.csv", ["NA", "None", "MARCH1", "MARCH1"], ""),
        ("spreadsheet_export.csv", ["GENE1"], "génique"),
    ],
)
def test_samples(name, first_rows, said):
    frame, notes = read((INPUTS / name).read_bytes())
    assert_clean(frame, pd.read_csv(INPUTS / "featurecounts.expected.csv", index_col=0) if "counts" in name else CLEAN)
    assert list(frame.index[: len(first_rows)]) == first_rows
    assert said in notes if said else not notes


SAME = {
    **{code: TEXT.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(TEXT.encode()),
    **{f"bzip2 -{level}": bz2.compress(TEXT.encode(), level) for level in (1, 9)},
    **{f"sep {sep!r}": TEXT.replace(",", sep) for sep in ("\t", ";", "|", ", ", " ; ")},
    "aligned": CLEAN.to_string(index_names=False),
    "spaces and decimal commas": CLEAN.to_csv(sep=" ", decimal=",", na_rep="NA"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": CLEAN.to_csv(decimal=","),
    "all quoted": CLEAN.to_csv(quoting=1),
    "sep hint": "sep=;\n" + EUROPEAN,
    "CR": TEXT.replace("\n", "\r"),
    "empty rows": TEXT.replace("\n", "\r\n,,,,,,\r\n \r\n"),
    "trailing separators": TEXT.replace("\n", ",,\n"),
    "trailing separators in rows": HEAD + "\n" + BODY.replace("\n", ",\n"),
    "trailing separator in header": HEAD + ",\n" + BODY,
    "empty first column": "".join(f",{line}\n" for line in TEXT.splitlines()),
    "row of dashes": f"{HEAD}\n,-,-,-,-,-,-\n{BODY}",
    "short header": TEXT.removeprefix("gene,"),
    "short header, trailing separators": TEXT.removeprefix("gene,").replace("\n", ",\n"),
    "empty corner": TEXT.removeprefix("gene"),
    "titles": "Study 7, run 2\nDate,2024-01-01\n\n" + TEXT,
    "comments": '# made by "x, y\n' + TEXT.replace("GENE9,", "# a remark\nGENE9,"),
    "commented header": "#" + TEXT,
    "footer": TEXT + "Total,1,2,3,4,5,6\n\nExported by a program\n",
    "row numbers": CLEAN.reset_index().to_csv(),
    "names last": CLEAN.assign(gene=CLEAN.index).to_csv(index=False),
    "numeric annotations": CLEAN.assign(EntrezID=range(40), gene_length=1.5, chr=["1", "X"] * 20).to_csv(),
    "awkward text": CLEAN.assign(about=['a "b", c', "two\nlines", "5' end", "12", "a", "b", "c", "d"] * 5).to_csv(),
    "stray quotes": TEXT.replace("\n", ',3" end\n'),
    "scientific": CLEAN.to_csv(float_format="%.3E"),
    **{f"missing {word}": CLEAN.to_csv(na_rep=word) for word in ("NA", "n/a", "NULL", "-", ".", "#N/A", " nan ", "?")},
}


@pytest.mark.parametrize("kind", SAME)
def test_the_same_table_saved_another_way(kind):
    frame, _ = read(SAME[kind])
    assert_clean(frame)
    assert list(frame.index) == list(CLEAN.index)


@pytest.mark.parametrize(("name", "code"), [("Gène à", "cp1252"), ("Контроль образец ткани", "cp1251")])
def test_legacy_code_pages(name, code):
    content = TEXT.replace("GENE", name).encode(code)
    frame, notes = read(content)
    assert frame.index[0] == name + "1"
    assert code in notes
    assert read(content, encoding=code)[1] == ""


def test_a_stray_byte_leaves_the_other_names_alone():
    frame, notes = read(TEXT.replace("GENE", "gène").encode().replace("è".encode(), b"\xe8", 1))
    assert list(frame.index[:2]) == ["gène1", "gène2"]
    assert "Line 2" in notes


def test_no_header_or_names():
    frame, notes = read(BODY)
    assert_array_equal(frame, CLEAN)
    assert "header=1" in notes
    assert_array_equal(read(CLEAN.to_csv(index=False, header=False))[0], CLEAN)
    assert_clean(read(CLEAN.to_csv(index=False))[0])
    assert read(CLEAN.to_csv(index=False, header=False).removeprefix("6.12"))[0].shape == (40, 6)


def test_numeric_names():
    for header in ("gene,0,1,2,4,8,24", ",0,1,2,4,8,24", "0,1,2,4,8,24"):
        assert list(read(f"{header}\n{BODY}")[0].columns) == ["0", "1", "2", "4", "8", "24"]
    assert_array_equal(read(pd.DataFrame(CLEAN.to_numpy()).to_csv(index=False))[0], CLEAN)
    frame, notes = read(TEXT.replace("gene", "spot").replace("GENE", "00"))
    assert (frame.index[0], frame.shape) == ("001", (40, 6))
    assert "rows' names" in notes


@pytest.mark.parametrize("cell", ["1,234.5", "1.234,5", "1 234,5", "1'234.5", "1\u00a0234,5"])
def test_thousands(cell):
    frame, _ = read("gene\ta\tb\n" + f"x\t{cell}\t−{cell}\n" * 3)
    assert_array_equal(frame, [[1234.5, -1234.5]] * 3)


def test_full_precision():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 4)) * 1e-4, columns=list("abcd"))
    assert_array_equal(read(table.to_csv())[0], table)


def test_a_large_file_is_checked_to_its_end():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30_000, 40)).round(3)).add_prefix("s")
    text = table.rename(index="g{}".format).to_csv()
    assert_allclose(read(text)[0], table, rtol=1e-15)
    with pytest.raises(ValueError, match="line 20003, column 's0'"):
        read(text.replace("\ng20001,", "\ng20001,x"))


COUNTS = "gene;a;b\n" + "x;1.234;12\n" * 6
GCT = (INPUTS / "expression.gct").read_text()
GEO = (INPUTS / "geo_series_matrix.txt").read_text()


@pytest.mark.parametrize(
    ("content", "message", "remedy"),
    [
        (TEXT.replace("8.82", "8.8x"), "line 4, column 'ctrl_2': '8.8x'", {"na_values": "8.8x"}),
        (TEXT.replace("6.12", "oops"), "line 2, column 'ctrl_1'", {"drop": ["ctrl_1"]}),
        (CLEAN.to_csv(index=False).replace("9.34", "oops"), "line 4, column 'ctrl_1'", {"skip": [4]}),
        (CLEAN.astype(object).assign(ctrl_3=["<LOD"] * 38 + [1, 2]).to_csv(), "'<LOD'", {"na_values": ["<lod"]}),
        (TEXT.replace("8.82", "-Inf"), "line 4, column 'ctrl_2'", {"na_values": ["-Inf"]}),
        (TEXT.replace("8.82", '"8,82"'), "line 4, column 'ctrl_2'", None),
        (CLEAN.assign(ctrl_3=CLEAN["ctrl_3"].map("{:.2f}".format).str.replace(".", ",")).to_csv(), "'7,09'", None),
        (CLEAN.to_csv(index=False).replace("ctrl_1", "protein"), "heading of names", {"keep": [1]}),
        (TEXT.replace("8.82,", ""), "line 4 has 6 cells", {"skip": [4]}),
        (TEXT.replace("8.82,", "8,82,"), "line 4 has 8 cells", None),
        (TEXT[:-15], "line 41 has", None),
        (TEXT.replace("GENE3,", '"GENE3,').replace("GENE9,", 'GENE9",'), "line 4 opens a quote", None),
        (TEXT.replace("GENE3,", "#GENE3,"), "line 4 starts with '#'", {"comment": ""}),
        (f"{HEAD}\nalias,a,b,c,d,e,f\n{BODY}", "lines 1 and 2", {"header": 1, "skip": [2]}),
        (f"hours,0,1,2,4,8,24\n{BODY}", "line 1 could be data", {"header": 1}),
        (f"gene,a,b,c,d,e\n{BODY}", "column 7 holds numbers but has no heading", {"drop": [7]}),
        (f"a,b,c\n{BODY}", "line 1 has 3 cells", None),
        (COUNTS, "line 2, column 'a': in '1.234'", {"decimal": ","}),
        (COUNTS.replace(".", ","), "in '1,234'", {"decimal": "."}),
        (GCT.rsplit("\n", 2)[0], "declares 40 rows", None),
        (GEO.rsplit("\n", 3)[0], "cut short", None),
        (
            '!Series_title\t"x"\n!series_matrix_table_begin\n"ID_REF"\t"a"\n!series_matrix_table_end',
            "supplementary",
            None,
        ),
        (gzip.compress(TEXT.encode())[:-30], "cut short", None),
        ("", "empty", None),
        ("a,b\nx,y\n", "no rows of numbers", None),
        (bytes(range(256)), "not a text table", None),
        (b"\xd0\xcf\x11\xe0", "xlsx or CSV", None),
        pytest.param(b"PK\x03\x04 and then nothing", "no readable xlsx", None, marks=pytest.mark.extras),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_doubt_stops_the_reader_and_an_option_settles_it(content, message, remedy):
    with pytest.raises(ValueError, match=message):
        read(content)
    if remedy:
        assert len(read(content, **remedy)[0]) >= 6


def test_overrides():
    counts = (INPUTS / "featurecounts.txt").read_bytes()
    frame, _ = read(counts, keep=["Length"], drop=["ctrl_1", 12], names="Start")
    assert list(frame.columns) == ["Length", "ctrl_2", "ctrl_3", "treated_1", "treated_2"]
    assert frame.index[1] == "1001"
    assert read((INPUTS / "numeric_ids.csv").read_bytes(), names=False, keep=[1])[0].shape == (40, 7)
    assert read(TEXT.replace(",", "~"), sep="~")[0].shape == (40, 6)
    assert read(COUNTS, decimal=",")[0].iat[0, 0] == 1234
    with pytest.raises(ValueError, match="Did you mean 'Length'"):
        read(counts, keep=["length"])


def test_suspicious_data_is_pointed_out():
    assert "'tally'" in read(CLEAN.assign(tally=range(40)).to_csv())[1]
    assert "no values were kept (line 2)" in read(f"{HEAD}\nx,-,-,-,-,-,-\n{BODY}")[1]
    assert "-9999" in read(CLEAN.fillna(-9999).to_csv())[1]
    assert "-999" in read(CLEAN.fillna(-999).to_csv())[1]
    assert_clean(read(CLEAN.fillna(-999).to_csv(), na_values=[-999])[0])


def test_gct_1_3():
    rows = CLEAN.assign(x=range(40), y="text")[["x", "y", *CLEAN]].to_csv(sep="\t").split("\n", 1)
    frame, notes = read(f"#1.3\n40\t6\t2\t1\n{rows[0]}\ndose\tna\tna\t1\t1\t1\t2\t2\t2\n{rows[1]}")
    assert_clean(frame)
    assert all(name in notes for name in ("'dose'", "'x'", "'y'"))


@pytest.mark.extras
def test_xlsx(tmp_path):
    import openpyxl

    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="about")
        (2 * CLEAN).to_excel(book, sheet_name="doubled")
        CLEAN.to_excel(book, sheet_name="data", startrow=2, startcol=1)
    with pytest.warns(PvClustWarning, match="'doubled' was read"):
        assert_clean(read_matrix(path), 2 * CLEAN)
    for sheet in ("data", 3):
        assert_clean(read_matrix(path, sheet=sheet))
    with pytest.raises(ValueError, match="'doubled', 'data'"):
        read_matrix(path, sheet="other")
    book = openpyxl.load_workbook(path)
    book["doubled"]["C3"] = "=1+1"
    book.save(path)
    with pytest.raises(ValueError, match="line 3, column 3 holds a formula"):
        read_matrix(path, sheet=2)


@pytest.mark.extras
def test_h5ad(tmp_path):
    import anndata
    from scipy import sparse

    data = anndata.AnnData(CLEAN, layers={"doubled": sparse.csr_matrix(2 * CLEAN)})
    with anndata.settings.override(allow_write_nullable_strings=True):
        data.write_h5ad(path := tmp_path / "data.h5ad")
    assert_clean(read_matrix(path))
    assert_clean(read_matrix(path, layer="doubled"), 2 * CLEAN)
    with pytest.raises(ValueError, match="'doubled'"):
        read_matrix(path, layer="counts")


@pytest.mark.extras
def test_h5ad_in_the_old_layout(tmp_path):
    import h5py

    with h5py.File(path := tmp_path / "old.h5ad", "w") as file:
        file["X"] = CLEAN.to_numpy()
        for axis, names in (("obs", CLEAN.index), ("var", CLEAN.columns)):
            file[axis] = np.array([(name,) for name in names], [("index", "S20")])
    assert_clean(read_matrix(path))


@pytest.mark.extras
def test_size_limits(tmp_path):
    with pytest.raises(ValueError, match="limit of 100,000 bytes"):
        read(gzip.compress(TEXT.encode() * 1000), max_bytes=100_000)
    pd.concat([CLEAN] * 50).to_excel(path := tmp_path / "book.xlsx")
    with pytest.raises(ValueError, match="limit"):
        read_matrix(path, max_bytes=path.stat().st_size + 1)
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(ValueError, match=r"huge\.csv.*limit"):
        read_matrix(path)


def test_a_row_of_repeated_labels_under_the_header_is_no_doubt():
    """Neither row names the six samples alone, and together they do."""
    frame, _ = read(f"id,a,a,b,b,c,c\nprobe,x,y,x,y,x,y\n{BODY}")
    assert frame.columns.is_unique
    assert_array_equal(frame, CLEAN)
