"""``auto`` on tables that each need a choice which is easy to get wrong."""

import warnings

import pandas as pd
import pytest

from pvclust_si import PvClust, PvClustWarning, auto, read_matrix
from pvclust_si.cli import main
from pvclust_si.result.heat import Heat

from .plain import DATA

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
UNSEEN = DATA / "inputs/unseen"
SHEET = UNSEEN / "counts_samples.csv"


def fitted(name, **given):
    return auto(UNSEEN / name, **{"n_boot": 10, "verbose": False} | given)


def shape(model):
    return len(model.names_), len(model.markers(1))


@pytest.mark.parametrize(
    ("name", "given", "sizes"),
    [
        ("tall_zscores.csv", {}, [80, 160]),
        ("tall_zscores.csv", {"cluster": "rows"}, [80, 160]),
        ("gene_modules.csv", {"cluster": "rows"}, [30, 30, 30]),
        ("celltype_means_linear.csv", {}, [5, 5]),
        ("species_with_temperature.csv", {}, [20, 20]),
        ("tpm_few_negatives.csv", {}, [3, 3]),
        ("one_outlier_three_groups.csv", {"metric": "euclidean"}, [6, 6, 6]),
        ("pangenome_ties.tsv", {}, [4, 4, 4]),
    ],
)
def test_the_planted_populations_are_found(name, given, sizes):
    assert sorted(fitted(name, **given).populations().major.value_counts()) == sizes


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("species_with_temperature.csv", (40, 22)),
        ("cluster_medians_with_counts.csv", (36, 32)),
        ("numbered_drugs.csv", (25, 30)),
    ],
)
def test_bookkeeping_is_set_aside(name, expected):
    assert shape(fitted(name)) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [("metadata_rows.tsv", (25, 12)), ("category_header_rows.tsv", (35, 8)), ("multiindex_columns.csv", (60, 8))],
)
def test_rows_of_labels_above_the_data_are_annotations(name, expected):
    assert read_matrix(UNSEEN / name).shape == expected
    assert not fitted(name).composition().empty


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("counts_one_blank.csv", "sequencing counts"),
        ("tpm_few_negatives.csv", "unlogged intensities"),
        ("betas_row_numbers.csv", "methylation"),
        ("one_empty_site.csv", "Nothing was measured in"),
    ],
)
def test_the_kind_survives_a_blemish(name, words, capsys):
    fitted(name, verbose=True)
    assert words in capsys.readouterr().out


def test_auto_does_not_warn_against_its_own_choice():
    assert not [note for note in fitted("counts_one_blank.csv").warnings_ if "normalize" in note]


def test_real_names_win_over_row_numbers():
    assert read_matrix(UNSEEN / "betas_row_numbers.csv").index.str.startswith("cg").all()


def test_no_sheet_is_cited_that_was_not_given(capsys):
    fitted("group_column_no_sheet.csv", verbose=True)
    first_line = capsys.readouterr().out.splitlines()[0]
    assert "the file labels them" in first_line


@pytest.mark.parametrize("name", ["integer_distances.csv", "nearly_symmetric_identity.tsv"])
def test_ready_distances_are_refused_by_auto_and_doubted_by_fit(name):
    with pytest.raises(ValueError, match="only the features behind it"):
        fitted(name)
    assert any("features behind it" in note for note in PvClust(n_boot=5).fit(read_matrix(UNSEEN / name)).warnings_)


def test_gower_takes_a_column_of_text():
    assert "soil" in fitted("gower_text_column.csv", metric="gower")._result.run.matrix.feature_names


def test_hapmap_is_named():
    with pytest.raises(ValueError, match="HapMap"):
        fitted("genotypes.hmp.txt")


def test_a_long_table_has_its_widths_checked(tmp_path):
    headings = ("gene", "sample", "value")
    with pytest.raises(ValueError, match="line 2 has 4 cells"):
        read_matrix(UNSEEN / "long_decimal_commas.csv", long=headings)
    assert read_matrix(UNSEEN / "long_r_row_names.tsv", long=headings).shape == (12, 5)
    (tmp_path / "cut.csv").write_text("gene,sample,value\na,x,1\na,y,2\nb,x,3\nb,y")
    with pytest.raises(ValueError, match="line 5 has 2 cells"):
        read_matrix(tmp_path / "cut.csv", long=headings)


def test_a_long_table_is_refused_before_it_is_made_wide(tmp_path):
    lines = [f"g{i},s{i},1.5" for i in range(2000)]  # 4 million cells from 30 kB
    (tmp_path / "x.csv").write_text("\n".join(["gene,sample,value", *lines]))
    with pytest.raises(ValueError, match="max_bytes"):
        read_matrix(tmp_path / "x.csv", long=("gene", "sample", "value"), max_bytes=10**6)


def test_plink_names_take_the_family_where_ids_repeat(tmp_path):
    lines = [f"{family} {id} 0 0 1 -9 0 1 2" for family in ("F1", "F2") for id in (1, 2)]
    (tmp_path / "x.raw").write_text("\n".join(["FID IID PAT MAT SEX PHENOTYPE rs1_A rs2_C rs3_G", *lines]))
    names = read_matrix(tmp_path / "x.raw").index
    assert names.is_unique
    assert names.str.contains("F2").sum() == 2


def test_mwtab_after_a_long_preamble(tmp_path):
    first, *rest = (DATA / "inputs/fields/workbench_mwtab.txt").read_text().splitlines()
    (tmp_path / "x.txt").write_text("\n".join([first, *["PR:PROJECT_SUMMARY\twords"] * 5000, *rest]))
    pd.testing.assert_frame_equal(
        read_matrix(tmp_path / "x.txt"), read_matrix(DATA / "inputs/fields/workbench_mwtab.txt")
    )


def said_by_auto(name, folder, capsys, *more):
    words = ["auto", UNSEEN / name, "--groups", SHEET, "--n-boot", 100, "--formats", "svg", "--out", folder, *more]
    with warnings.catch_warnings(action="ignore", category=PvClustWarning):
        assert main(list(map(str, words))) == 0
    return capsys.readouterr().out


def test_a_failed_library_is_named_and_marked(tmp_path, capsys):
    said = said_by_auto("counts_failed_library.csv", tmp_path, capsys)
    assert "WT_2 is odd" in said
    assert "--drop WT_2" in said
    samples = pd.read_csv(tmp_path / "samples.csv", index_col="name")
    assert samples.index[samples["odd"]].tolist() == ["WT_2"]
    assert pd.read_csv(tmp_path / "populations.csv", index_col="name").loc["WT_2", "population"] == -1
    for figure in ("dendrogram", "heatmap", "map"):
        assert "odd sample" in (tmp_path / f"{figure}.svg").read_text("utf-8")


def test_a_swap_in_three_against_three_is_named(tmp_path, capsys):
    said = said_by_auto("counts_swapped.csv", tmp_path, capsys)
    assert "Possibly swapped: WT_3 (its condition is WT, but it lies among KO) and KO_3 (" in said


def test_symbols_name_the_markers(tmp_path, capsys):
    said = said_by_auto("counts_with_symbols.csv", tmp_path, capsys)
    symbols = set(pd.read_csv(UNSEEN / "counts_with_symbols.csv")["gene_name"])
    first_marker = said.partition("high: ")[2].partition(",")[0]
    assert first_marker in symbols
    for name in ("heatmap.svg", "report.html", "population_markers.csv"):
        assert first_marker in (tmp_path / name).read_text("utf-8")


def test_too_few_to_test_is_said_everywhere(tmp_path, capsys):
    said = said_by_auto("counts_with_symbols.csv", tmp_path, capsys, "--drop", "WT_2")
    files = [(tmp_path / name).read_text("utf-8") for name in ("dendrogram.svg", "report.html", "captions.txt")]
    for text in (said, *files):
        assert "too few to test" in text
        assert "no gap" not in text


def test_export_keeps_the_bars(tmp_path, capsys):
    said_by_auto("counts_swapped.csv", tmp_path / "first", capsys)
    assert main(["export", str(tmp_path / "first"), "--out", str(tmp_path / "again"), "--formats", "svg"]) == 0
    assert "A (n = 3)" in (tmp_path / "again/dendrogram.svg").read_text("utf-8")


def test_long_names_keep_the_part_that_differs():
    model = fitted("long_names_heatmap.csv")
    shown = [text.get_text() for text in model.plot(width_mm=89, height_mm=60).get_xticklabels()]
    assert any("…" in name for name in shown)
    assert len(set(shown)) == len(model.names_)
    assert not any(name.endswith(".1") for name in shown)


def test_rows_of_tied_variance_are_chosen_to_differ():
    (cells,) = [ax.images[0] for ax in fitted("pangenome_ties.tsv").plot_heatmap(max_features=100).axes if ax.images][
        :1
    ]
    assert len({row.round(6).tobytes() for row in cells.get_array()}) >= 3


def test_a_sample_that_is_only_noisy_is_odd_and_no_bookkeeping():
    assert fitted("one_outlier_three_groups.csv", metric="euclidean").samples().query("odd").index.tolist() == ["odd"]


def test_a_few_more_flips_among_presences_are_not_odd():
    assert not fitted("pangenome_ties.tsv").samples()["odd"].any()


def test_the_markers_of_a_failed_library_do_not_fill_the_heatmap():
    model = fitted("counts_failed_library.csv", n_boot=100)
    knockouts = model.find(["KO_1", "KO_2", "KO_3"]).name
    rows = Heat.of(model._result, 40, features="markers").names
    assert model.markers(knockouts, all_features=True).index[0] in rows
