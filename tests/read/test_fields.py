"""Tables from other fields than gene expression."""

import io
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pvclust_si import PvClustWarning, read_matrix

from ..plain import DATA, planted

FIELDS = DATA / "inputs/fields"


def assert_as_expected(frame, name):
    expected = pd.read_csv(FIELDS / f"{name.partition('.')[0]}.expected.csv", index_col=0)
    assert (list(frame.index), list(frame)) == (list(map(str, expected.index)), list(expected))
    assert_allclose(frame, expected)


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
@pytest.mark.parametrize(
    "name", ["plink_recodeA.raw", "maxquant_peptides.txt", "workbench_mwtab.txt", "ct_undetermined.csv"]
)
def test_formats(name):
    assert_as_expected(read_matrix(FIELDS / name), name)


@pytest.mark.parametrize(
    ("name", "odd"),
    [
        ("maf_mz_rt.tsv", ["mass_to_charge", "retention_time"]),
        ("sites_lat_long.csv", ["Latitude", "Longitude", "Depth"]),
        ("spectra_with_response.csv", ["Brix"]),
    ],
)
@pytest.mark.filterwarnings("ignore:Set aside as text")
def test_odd_columns_are_named_with_the_option_that_drops_them(name, odd):
    with pytest.warns(PvClustWarning, match=f"{', '.join(map(repr, odd))}: unlike the rest.*--drop"):
        read_matrix(FIELDS / name)
    assert_as_expected(read_matrix(FIELDS / name, drop=odd), name)
    assert set(odd) < set(read_matrix(FIELDS / name, keep=odd))


@pytest.mark.parametrize(("name", "values", "at"), [("axis", np.arange(60) + 400, 0), ("limit", np.full(60, -9.5), 12)])
def test_an_odd_row_likewise(name, values, at):
    table = planted().add_prefix("g")
    text = pd.concat([table[:at], pd.DataFrame([values], [name], table.columns), table[at:]]).to_csv()
    with pytest.warns(PvClustWarning, match=f"Row '{name}'.*--drop"):
        read_matrix(StringIO(text))
    assert_allclose(read_matrix(StringIO(text), drop=name), table)


def test_an_odd_name_alone_is_no_reason():
    assert len(read_matrix(StringIO(planted().add_prefix("g").rename(index={"s0": "control"}).to_csv()))) == 12


def test_an_empty_column_is_set_aside():
    with pytest.warns(PvClustWarning, match="Set aside as empty: 'g3'"):
        assert "g3" not in read_matrix(StringIO(planted().add_prefix("g").assign(g3=np.nan).to_csv()))


def test_a_long_table():
    long = ("Sample", "Detector", "Cq")
    assert_as_expected(read_matrix(FIELDS / "ct_long.csv", long=long), "ct_long")
    assert_as_expected(read_matrix(FIELDS / "ct_long.csv", long=("Detector", "Sample", "Cq")).T, "ct_long")
    with pytest.raises(ValueError, match="table is long.*--long Sample,Detector,Cq"):
        read_matrix(FIELDS / "ct_long.csv")
    with pytest.raises(ValueError, match="line 146 is a second value of 'S2' and 'gene3'"):
        read_matrix(StringIO((FIELDS / "ct_long.csv").read_text() + "S2,gene3,20\n"), long=long)
    with pytest.raises(ValueError, match="the headings are 'Sample'"):
        read_matrix(FIELDS / "ct_long.csv", long=("a", "b", "c"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("##fileformat=VCFv4.2\n#CHROM\tPOS\n1\t2\n", "plink --vcf FILE --recode A"),
        ("a,b,c\n", "header but no rows"),
        ("x,1.5,2.5,3\n", "header but no rows"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read_matrix(StringIO(text))


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
@pytest.mark.parametrize("mark", ["NMR_METABOLITE_DATA", "NMR_BINNED_DATA"])
def test_mwtab_from_nmr(mark):
    text = (FIELDS / "workbench_mwtab.txt").read_text("utf-8").replace("MS_METABOLITE_DATA", mark)
    assert_as_expected(read_matrix(io.StringIO(text)), "workbench_mwtab.txt")
