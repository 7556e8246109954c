"""``auto`` on the expression tables that pipelines write."""

import numpy as np
import pandas as pd
import pytest

from pvclust_si import PvClustWarning, auto, read_matrix
from pvclust_si._names import by_their_stems
from pvclust_si.cli import main

RNG = np.random.default_rng(0)
SAMPLES = [f"{condition}_{i}" for condition in ("ctl", "trt") for i in (1, 2, 3)]
LEVELS = np.exp(RNG.normal(4, 2, size=(400, 1)) + 0.5 * RNG.normal(size=(400, 2)).repeat(3, axis=1))
COUNTS = pd.DataFrame(RNG.poisson(LEVELS * RNG.uniform(1, 2, 6)), [f"ENSG{i:011}" for i in range(400)], SAMPLES)
CPM = (1e6 * COUNTS / COUNTS.sum()).round(2)
TPM = COUNTS.div(RNG.uniform(1, 9, 400), axis=0).pipe(lambda rates: (1e6 * rates / rates.sum()).round(3))
SPARSE = COUNTS * (RNG.random(COUNTS.shape) > 0.5)
P = RNG.random(400)
CHANGE = RNG.normal(size=400)
SHEET = pd.DataFrame({"condition": [name[:3] for name in SAMPLES]}, SAMPLES)

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")


def fitted(data, **params):
    return auto(data, n_boot=1, verbose=False, **params)


def from_a_file(table, tmp_path, **params):
    table.to_csv(tmp_path / "table.csv")
    return fitted(tmp_path / "table.csv", **params)


@pytest.mark.parametrize(
    "names",
    [
        pd.Index(f"hsa-miR-{i}-5p" for i in range(400)),
        pd.Index(f"{('Rpl', 'Slc', 'Zfp', 'Abx', 'Qrs')[i % 5]}{i}" for i in range(400)),
        pd.Index((f"x{i}" for i in range(400)), name="transcript_id"),
    ],
)
def test_sparse_counts_of_genes_are_counts_and_those_of_taxa_abundances(names):
    assert fitted(SPARSE.set_axis(names)).normalize == "thin"
    assert fitted(SPARSE.set_axis([f"OTU{i}" for i in range(400)])).metric == "braycurtis"


def test_genes_in_a_clustered_order_are_no_spectrum():
    walk = pd.DataFrame(np.random.default_rng(1).normal(size=(300, 12)).cumsum(axis=0) / 10).add_prefix("s")
    assert fitted(walk.set_axis([f"{400 + 2 * i} nm" for i in range(300)]))._result.run.matrix.blocks is not None
    for names in (COUNTS.index[:300], [f"q{i}" for i in np.random.default_rng(1).permutation(300)]):
        assert fitted(walk.set_axis(names))._result.run.matrix.blocks is None


def test_estimated_counts_are_counts_and_tpm_is_not():
    estimated = COUNTS.mul(np.where(np.arange(400) % 3, 1, 0.917), axis=0).round(3)
    assert "estimated counts were rounded" in fitted(estimated).preparation_
    for scaled in (TPM, CPM, (TPM * [0.3, 0.4, 0.35, 0.3, 0.5, 0.4] / 300).round(3)):
        assert fitted(scaled).normalize is None


BESIDE = {
    "DESeq2": {"baseMean": CPM.mean(axis=1), "log2FoldChange": CHANGE, "stat": 3 * CHANGE, "pvalue": P, "padj": P**0.5},
    "limma": {"logFC": CHANGE, "CI.L": CHANGE - 1, "CI.R": CHANGE + 1, "t": 2 * CHANGE, "P.Value": P, "B": -CHANGE},
    "contrasts": {"trt_vs_ctl_LFC": CHANGE, "trt_vs_ctl_FDR": P},
    "a total": {"all": COUNTS.sum(axis=1)},
    "means": {"mean_ctl": COUNTS.iloc[:, :3].mean(axis=1), "mean_trt": COUNTS.iloc[:, 3:].mean(axis=1).round(2)},
    "a suffix": dict(CPM.add_suffix("(norm)")),
    "a prefix": dict(TPM.add_prefix("TPM.")),
    "logs under other names": dict(np.log2(CPM + 1).set_axis([f"lib{i}" for i in range(6)], axis=1)),
}


@pytest.mark.parametrize("in_a_file", [False, True])
@pytest.mark.parametrize("kind", BESIDE)
def test_only_the_raw_samples_are_clustered(kind, in_a_file, tmp_path):
    table = pd.concat([pd.DataFrame(BESIDE[kind], COUNTS.index), COUNTS], axis=1)
    assert (from_a_file(table, tmp_path) if in_a_file else fitted(table)).names_ == SAMPLES


def test_the_other_measure_is_chosen_as_the_message_says(tmp_path, capsys):
    COUNTS.join(CPM.add_suffix("(norm)")).to_csv(tmp_path / "x.csv")
    auto(tmp_path / "x.csv", n_boot=1)
    assert "samples='*(norm)'" in capsys.readouterr().out
    assert fitted(tmp_path / "x.csv", samples="*(norm)").names_ == [f"{name}(norm)" for name in SAMPLES]


@pytest.mark.parametrize("names", [[f"p{i}_{part}" for i in range(3) for part in ("norm", "tumour")], list("ABCDEF")])
def test_samples_with_suspicious_names_stay(names):
    assert fitted(COUNTS.set_axis(names, axis=1).assign(pvalue=P)).names_ == names


def test_a_sheet_says_which_columns_are_samples_but_may_forget_one():
    table = COUNTS.assign(n_isoforms=RNG.integers(1, 9, 400), conservation=P)
    assert fitted(table, groups=SHEET[:5]).names_ == SAMPLES
    both = COUNTS.join(CPM.add_suffix(".cpm"))
    assert fitted(both, groups=SHEET.rename(index="{}.cpm".format)).names_ == [f"{name}.cpm" for name in SAMPLES]


@pytest.mark.parametrize("kind", ["DESeq2", "limma", "contrasts"])
def test_a_table_of_statistics_is_refused(kind, tmp_path):
    with pytest.raises(ValueError, match=r"holds statistics of a comparison .* table of counts or intensities"):
        from_a_file(pd.DataFrame(BESIDE[kind], COUNTS.index), tmp_path)


@pytest.mark.parametrize("in_a_file", [False, True])
@pytest.mark.parametrize(
    ("of_the_sheet", "of_the_table"), [("{}fb", "{}"), ("{}", "{}_count"), ("{}", "bam/{}.bam"), ("run7.{}", "{}_x")]
)
def test_names_that_differ_by_an_affix_are_matched(of_the_sheet, of_the_table, in_a_file, tmp_path):
    sheet = SHEET.rename(index=of_the_sheet.format)[::-1]
    sheet.to_csv(tmp_path / "sheet.csv")
    with pytest.warns(PvClustWarning, match="6 names differ from the data's by a prefix or a suffix"):
        model = fitted(
            COUNTS.rename(columns=of_the_table.format), groups=tmp_path / "sheet.csv" if in_a_file else sheet
        )
    assert model.samples()["condition"].tolist() == SHEET["condition"].tolist()


def test_a_sequencers_endings_are_matched_and_two_matches_are_not():
    known = [f"{name}_S{7 + i}_L001" for i, name in enumerate(SAMPLES)]
    assert by_their_stems(SAMPLES, known)[0] == dict(zip(SAMPLES, known, strict=True))
    assert by_their_stems(SAMPLES, [f"{name}_{read}" for name in SAMPLES for read in ("R1", "R2")]) == ({}, [])
    assert by_their_stems(["s1", "s2", "s3"], ["s10", "s20", "s30"]) == ({}, [])


def test_a_refusal_shows_samples_on_both_sides(tmp_path):
    SHEET.set_axis([f"GSM{i}" for i in range(6)]).rename_axis("sample").to_csv(tmp_path / "sheet.csv")
    with pytest.raises(ValueError, match=r"it has 'GSM0', .* but the data has 'ctl_1', 'ctl_2', 'ctl_3' and 3 more"):
        fitted(COUNTS, groups=tmp_path / "sheet.csv")


def test_a_first_column_of_classes_does_not_name_the_genes(tmp_path):
    table = COUNTS.rename_axis("Name").reset_index()
    table.insert(0, "CodeClass", ["Endogenous"] * 390 + ["Housekeeping"] * 10)
    table.to_csv(tmp_path / "x.csv", index=False)
    assert read_matrix(tmp_path / "x.csv").index.tolist() == COUNTS.index.tolist()


def test_wells_are_read_by_the_option_that_is_printed(tmp_path, capsys):
    cycles = (40 - np.log2(COUNTS[:20] + 1)).round(2)
    wells = cycles.stack().rename_axis(["Target Name", "Sample Name"]).rename("CT").reset_index()
    twice = pd.concat([wells.assign(CT=wells["CT"] + shift) for shift in (-0.1, 0.1)], ignore_index=True)
    twice.assign(Quality=0.9, Threshold=0.04, Baseline=3).rename_axis("Well").to_csv(tmp_path / "x.csv")
    assert main(["auto", str(tmp_path / "x.csv"), "--out", str(tmp_path / "out")]) == 1
    long = capsys.readouterr().err.partition('--long "')[2].partition('"')[0]
    with pytest.warns(PvClustWarning, match="were averaged"):
        pd.testing.assert_frame_equal(read_matrix(tmp_path / "x.csv", long=long.split(",")), cycles, check_names=False)


def test_rows_may_lack_their_last_remarks_but_no_number(tmp_path):
    lines = COUNTS.assign(product="a protein").to_csv().splitlines()
    lines = [lines[0] + ",EC", *(line + ",1.1.1.1" * (i % 7 == 0) for i, line in enumerate(lines[1:]))]
    (tmp_path / "x.csv").write_text("\n".join(lines))
    pd.testing.assert_frame_equal(read_matrix(tmp_path / "x.csv"), COUNTS.astype(float))
    lines[9] = lines[9].rsplit(",", 2)[0]
    (tmp_path / "x.csv").write_text("\n".join(lines))
    with pytest.raises(ValueError, match="line 10 has 6 cells"):
        read_matrix(tmp_path / "x.csv")


@pytest.mark.parametrize(("address", "stray"), [("K3", "check this"), ("H40", 17.5), ("J1", "notes")])
def test_a_stray_cell_beside_a_worksheets_table_is_named(address, stray, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    COUNTS[:50].to_excel(tmp_path / "x.xlsx")
    book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    book.active[address] = stray
    book.save(tmp_path / "x.xlsx")
    with pytest.warns(PvClustWarning, match=f"the cell '{address}'"):
        pd.testing.assert_frame_equal(read_matrix(tmp_path / "x.xlsx"), COUNTS[:50].astype(float))


def test_thicknesses_beside_volumes_are_traits():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(2.6, 0.15, (50, 70))).add_prefix("region_").rename(index="subject{}".format)
    for i in range(4):
        table[f"volume_{i}"] = rng.normal(1.5e6 / (i + 1), 5e4, 50)
    model = fitted(table)
    assert (model.standardize, model.log2) == (True, False)


def test_array_intensities_with_many_negative_values_are_floored_and_logged():
    table = 10 * COUNTS + np.random.default_rng(0).normal(-100, 150, COUNTS.shape)
    model = fitted(table, center=False)
    floor = float(f"{-np.median(table.to_numpy()[table < 0]):.2g}")
    np.testing.assert_allclose(model.prepared_.T, np.log2(table.clip(floor) + 1))


def test_a_column_of_classes_is_announced_as_an_annotation(tmp_path):
    CPM.T.assign(group=SHEET["condition"]).to_csv(tmp_path / "x.csv")
    with pytest.warns(PvClustWarning, match="Read as the rows' annotations, and not as data: 'group'"):
        read_matrix(tmp_path / "x.csv")
