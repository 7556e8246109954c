import gzip
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from pvclust_si import PvClust, PvClustWarning, read_matrix
from pvclust_si._reading import Reading

from ..plain import ROOT
from .test_read import BODY, CLEAN, HEAD, INPUTS, assert_clean, read

LAYOUTS = INPUTS / "layouts"
TABS = CLEAN.to_csv(sep="\t")


def layout(name, **options):
    return read((LAYOUTS / name).read_bytes(), **options)


def expected(name):
    return pd.read_csv(LAYOUTS / f"{name.partition('.')[0]}.expected.csv", index_col=0).rename(index=str)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("mothur.shared", "'label', 'numOtus'"),
        ("star_merged.tsv", "'N_unmapped', 'N_multimapping', 'N_noFeature', 'N_ambiguous'"),
        ("gorder.pcl", "'EWEIGHT', 'EORDER'"),
        ("metaboanalyst_numeric_label.csv", "'Label'"),
        ("fragpipe_combined_protein.tsv", "'* Spectral Count', give samples"),
        ("maxquant_proteinGroups.txt", "'Intensity *', give samples"),
        ("tcga_methylation.txt", "'Beta_Value' was read"),
        ("geo_dataset.soft", "'IDENTIFIER'"),
        ("tenx.mtx", "were numbered"),
        ("biom_json.biom", ""),
        ("traits_length_width.csv", ""),
        pytest.param("table.parquet", "", marks=pytest.mark.extras),
        pytest.param("cells.loom", "", marks=pytest.mark.extras),
    ],
)
def test_the_layouts_of_real_tools(name, said):
    frame, notes = layout(name)
    assert_clean(frame, expected(name))
    assert list(frame.index) == list(expected(name).index)
    assert said in notes if said else not notes


def test_blank_cells():
    name = "blank_means_zero.tsv"
    assert "blank=0" in layout(name)[1]
    frame, notes = layout(name, blank=0)
    assert_clean(frame, expected(name))
    assert not notes
    assert_array_equal(read("g,a,b,c\nx,,NA,1\ny,2,3,\nE coli,,,", blank=0)[0], [[0, np.nan, 1], [2, 3, 0], [0, 0, 0]])


def test_choosing_samples():
    frame, notes = layout("maxquant_proteinGroups.txt", samples="Intensity *")
    assert (list(frame), notes) == ([f"Intensity {name}" for name in expected("star_merged")], "")
    assert_clean(read(TABS, samples=["treated_1", "ctrl_?"])[0], CLEAN.iloc[:, [3, 0, 1, 2]])
    assert_clean(read(TABS, samples="*")[0])
    assert list(layout("tcga_methylation.txt", samples="ctl_*")[0]) == ["ctl_1", "ctl_2", "ctl_3"]
    assert layout("tcga_methylation.txt", samples="* Genomic_Coordinate")[0].iat[0, 0] == 1000003
    assert layout("biom_json.biom", samples="trt_1,trt_2")[0].shape == (40, 2)
    with pytest.raises(ValueError, match="fits none"):
        read(TABS, samples="liver*")


@pytest.mark.parametrize(
    ("best", "other"), [("{}_count", "{}_FPKM"), ("counts.{}", "TPM.{}"), ("{}.AVG_Signal", "{}.Detection Pval")]
)
def test_any_table_with_two_measures_of_each_sample(best, other):
    table = pd.concat([CLEAN.rename(columns=other.format) / 7, CLEAN.rename(columns=best.format)], axis=1)
    assert_clean(read(table.sort_index(axis=1).to_csv())[0], CLEAN.rename(columns=best.format))


def test_numbered_features_are_no_blocks_of_samples():
    table = CLEAN.set_axis([f"{measure}_{i}" for measure in ("area", "count") for i in (1, 2, 3)], axis=1)
    assert_clean(read(table.to_csv())[0], table)


@pytest.mark.parametrize("names", [["WT_1", "WT_2", "raw_1", "raw_2"], ["1", "2", "3", "4"]])
def test_a_full_maxquant_table(names):
    measures = ["Peptides {}", "Razor + unique peptides {}", "Sequence coverage {} [%]", "Intensity {}", "iBAQ {}"]
    headings = [each.format(name) for each in (*measures, "LFQ intensity {}", "MS/MS count {}") for name in names]
    table = pd.DataFrame(np.random.default_rng(0).integers(1, 999, (9, len(headings))), columns=headings)
    table = table.assign(Score=1.5, **{"Identification type WT_1": "By MS/MS"}).rename(index="P{}".format)
    assert list(read(table.to_csv(sep="\t", index_label="Protein IDs"))[0]) == [
        f"LFQ intensity {name}" for name in names
    ]


def test_maxquants_decoys():
    text = (LAYOUTS / "maxquant_proteinGroups.txt").read_text().replace("\t\t1\t1;51", "\t+\t1\t1;51")
    frame, notes = read(text)
    assert (len(frame), "'X00001'" in notes) == (39, True)


def test_a_cdt_file():
    rows = [
        f"GENE{i}X\t{line.replace(chr(9), chr(9) + 'a name' + chr(9) + '1' + chr(9), 1)}"
        for i, line in enumerate(TABS.splitlines()[1:])
    ]
    top = ["GID\tYORF\tNAME\tGWEIGHT\t" + "\t".join(CLEAN), "AID\t\t\t" + "\tARRY0X" * 6, "EWEIGHT\t\t\t" + "\t1" * 6]
    frame = read("\n".join(top + rows))[0]
    assert_clean(frame)
    assert list(frame.index) == list(CLEAN.index)


def test_mothur_at_two_cutoffs():
    text = (LAYOUTS / "mothur.shared").read_text()
    assert_clean(read(text + text.split("\n", 1)[1].replace("0.03", "0.05"))[0], expected("mothur"))


@pytest.mark.parametrize(
    "text",
    [f"{HEAD}\narm,a,a,a,b,b,NA\nAge,3,4,5,6,7,8\n{BODY}", f"arm,a,a,a,b,b,\n{HEAD}\n{BODY}"],
    ids=["below", "above"],
)
def test_rows_of_annotations_become_groups(text):
    frame, notes = read(text)
    assert_clean(frame)
    assert "'arm'" in notes
    model = PvClust(n_boot=2, scales="narrow").fit(frame.T)
    assert model._result.run.matrix.object_annotations["arm"] == (*"aaabb", None)


def test_a_column_of_labels_becomes_a_group_and_keep_overrides():
    frame = read(CLEAN.T.assign(Label=[0, 0, 0, 1, 1, 1]).to_csv())[0]
    assert (frame.shape, Reading.of(frame).annotations["Label"]["treated_1"]) == ((6, 40), "1")
    assert len(layout("metaboanalyst_numeric_label.csv", keep=["Label"])[0]) == 41
    assert len(layout("star_merged.tsv", keep=["N_unmapped"])[0]) == 41
    assert len(read(f"{HEAD}\nAge,3,4,5,6,7,8\n{BODY}")[0]) == 41


def test_the_length_of_genes_is_still_set_aside():
    assert_clean(read(CLEAN.rename_axis(None).assign(Length=range(700, 740)).to_csv())[0])


def test_a_10x_folder(tmp_path):
    with gzip.open(tmp_path / "matrix.mtx.gz", "wb") as file:
        file.write((LAYOUTS / "tenx.mtx").read_bytes())
    (tmp_path / "features.tsv").write_text("".join(f"ENS{i}\tG{i}\tGene Expression\n" for i in range(40)))
    (tmp_path / "barcodes.tsv").write_text("\n".join("abcdef"))
    frame = read_matrix(tmp_path)
    assert (frame.index[1], list(frame)) == ("G1", list("abcdef"))
    shutil.copy(LAYOUTS / "tenx.mtx", tmp_path / "GSM1_matrix.mtx")
    (tmp_path / "GSM1_barcodes.tsv").write_text("a")
    with pytest.raises(ValueError, match="name 40 features and 1 barcodes, but the matrix is 40 × 6"):
        read_matrix(tmp_path / "GSM1_matrix.mtx")


def test_a_sparse_biom_table():
    table = {"rows": [{"id": "a"}, {"id": "b"}], "columns": [{"id": "x"}], "matrix_type": "sparse", "data": [[1, 0, 7]]}
    assert read(json.dumps(table))[0].to_dict() == {"x": {"a": 0, "b": 7}}


@pytest.mark.extras
@pytest.mark.parametrize(
    ("key", "name"), [("observation/matrix/data", "BIOM"), ("0/DATA/0/matrix", "GCTX"), ("matrix/barcodes", "10x")]
)
def test_what_is_not_read_is_refused_by_name(key, name, tmp_path):
    import h5py

    with h5py.File(path := tmp_path / "file", "w") as file:
        file[key] = [1]
    with pytest.raises(ValueError, match=f"{name}.*(Convert|Use)"):
        read_matrix(path)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("line", "said"),
    [
        (lambda table: 1.0, "constant"),
        (lambda table: 1e5 + table.iloc[0], "out of scale"),
        (lambda table: table.sum(), "out of scale"),
    ],
)
def test_the_guard_names_a_line_that_is_no_data(line, said, turned):
    table = (CLEAN.T if turned else CLEAN).fillna(7).copy()
    table.loc["odd"] = line(table)
    table = table.iloc[np.roll(range(len(table)), 3)]
    assert f"'odd': {said}" in read((table.T if turned else table).to_csv())[1].replace("far ", "")


def test_the_guard_is_silent_on_ordinary_data():
    rng = np.random.default_rng(0)
    for samples in (3, 6, 40):
        counts = rng.negative_binomial(5, 5 / (5 + np.exp(rng.normal(2, 2.5, (5000, 1)))), (5000, samples))
        assert not read(pd.DataFrame(counts).add_prefix("s").rename(index="g{}".format).to_csv())[1]
    assert read_matrix(ROOT / "datasets/leukaemia.csv").shape == (2000, 128)
    with pytest.warns(PvClustWarning, match="'Description'"):
        read_matrix(INPUTS / "expression.gct")


def test_a_small_biom_file_that_would_be_a_large_matrix_is_refused(tmp_path):
    axis = [{"id": number} for number in range(100)]
    table = {"rows": axis, "columns": axis, "matrix_type": "sparse", "data": [[0, 0, 1]]}
    (tmp_path / "t").write_text(json.dumps(table))
    assert (tmp_path / "t").stat().st_size < 20_000
    with pytest.raises(ValueError, match="past the limit of 20,000 bytes"):
        read_matrix(tmp_path / "t", max_bytes=20_000)


@pytest.mark.extras
def test_a_small_parquet_file_that_would_be_a_large_matrix_is_refused(tmp_path):
    pd.DataFrame(np.ones((3000, 3)), columns=list("abc")).to_parquet(tmp_path / "t")
    assert (tmp_path / "t").stat().st_size < 50_000
    with pytest.raises(ValueError, match="past the limit of 50,000 bytes"):
        read_matrix(tmp_path / "t", max_bytes=50_000)
