import io
import os
import re
import shlex
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from pvclust_si import PvClust, auto, load, read_matrix
from pvclust_si.advice import choices
from pvclust_si.advice.findings import Findings
from pvclust_si.advice.kinds import KINDS
from pvclust_si.analysis.automatic import choices_for, merged
from pvclust_si.cli import main
from pvclust_si.cli.inputs import as_words
from pvclust_si.data.frames import names_of
from pvclust_si.data.table import Inputs
from studies import populations as simulated

from .plain import DATA, ROOT, planted

pytestmark = pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
FIELDS = DATA / "inputs/fields"
RNG = np.random.default_rng(0)
QUICK = ["--n-boot", "2", "--plots", "none", "--formats", "svg", "--no-separation"]
NORMAL = RNG.normal(size=(20, 300))


def chosen(data, groups=None, **given):
    return merged(choices_for(Inputs(data=data, annotations=groups), given))


def picks(model):
    return sorted(sorted(members) for members in model.pick()["members"])


@pytest.fixture(params=["as it is", "transposed"])
def turned(request, tmp_path):
    def path_of(path):
        if request.param == "as it is":
            return path
        pd.read_csv(path, sep=None, engine="python", index_col=0).T.to_csv(tmp_path / "turned.csv")
        return tmp_path / "turned.csv"

    return path_of


@pytest.mark.slow
def test_the_leukaemia_lineages(turned):
    assert auto(turned(ROOT / "datasets/leukaemia.csv"), verbose=False).pick()["size"].tolist() == [33, 95]


def test_the_lung_tissues(turned):
    assert len(auto(turned(ROOT / "datasets/lung.csv"), n_boot=5, verbose=False).names_) == 73


def test_the_groups_of_the_counts(turned):
    found = picks(auto(turned(ROOT / "datasets/simulated_counts.tsv"), verbose=False))
    assert found == [[f"{group}_{i}" for i in (1, 2, 3, 4)] for group in ("control", "drugA", "drugB")]


@pytest.mark.parametrize(
    ("name", "groups"),
    [
        ("lfq_zeros.tsv", {"ctl": 4, "drug": 4}),
        ("sherds_standardize.csv", {"kilnA": 8, "kilnB": 8}),
        ("smooth_noise_spectra.csv", {}),
    ],
)
def test_other_fields(name, groups, turned):
    found = picks(auto(turned(FIELDS / name), verbose=False))
    assert len(found) == len(groups)
    for members, (prefix, size) in zip(found, groups.items(), strict=True):
        assert len(members) == size
        assert all(prefix in name for name in members)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (NORMAL + 8, {"center": True}),
        (np.exp(NORMAL + 7), {"log2": True, "center": True}),
        (np.exp(NORMAL + 15) * (NORMAL > -1), {"na_values": [0], "log2": True, "center": True}),
        (RNG.poisson(np.exp(NORMAL + 4)), {"normalize": "thin", "center": True}),
        (RNG.poisson(np.exp(2 * NORMAL - 1)), {"normalize": "proportions", "metric": "braycurtis"}),
        (RNG.dirichlet(np.ones(300), 20), {"metric": "hellinger"}),
        (NORMAL > 0, {"metric": "binary"}),
        (RNG.binomial(2, 0.3, (20, 6000)), {"metric": "euclidean", "method": "ward", "approximate": True}),
        (RNG.normal(size=(20, 6000)), {"center": True, "top": 500}),
        (
            NORMAL[:, :6] * 10.0 ** np.arange(6),
            {"standardize": True, "metric": "euclidean", "method": "ward", "n_boot": 100},
        ),
        (pd.DataFrame(NORMAL[:, :15]).add_prefix("PC"), {"metric": "euclidean", "method": "ward", "n_boot": 100}),
        (1000 * NORMAL, {}),
    ],
)
def test_each_kind(values, expected):
    always = {"cluster": "rows", "genes": "columns", "slack": 0.2, "random_state": 0}
    assert chosen(values) == always | expected


def test_the_axis_by_format_then_sheet_then_shape(capsys):
    table = planted(40, 30).add_prefix("g")
    assert chosen(read_matrix(FIELDS / "plink_recodeA.raw").T)["cluster"] == "columns"
    assert chosen(table, groups=dict.fromkeys(table.columns, "a"))["cluster"] == "columns"
    assert chosen(NORMAL.T)["cluster"] == "columns"
    auto(table, n_boot=1)
    assert capsys.readouterr().out.startswith("Check this first")
    auto(1000 * NORMAL, n_boot=1)
    assert "paper's defaults" in capsys.readouterr().out


def test_what_is_given_wins():
    counts = RNG.poisson(np.exp(NORMAL + 4))
    model = auto(counts, metric="braycurtis", slack=0.1, random_state=4, n_boot=2, verbose=False)
    assert (model.metric, model.normalize, model.center, model.slack, model.seed_) == (
        "braycurtis",
        "proportions",
        False,
        0.1,
        4,
    )
    assert "normalize" not in chosen(counts, log2=True)
    genes = pd.DataFrame(NORMAL.T + 3 * RNG.normal(size=(300, 1)))  # each has a level of its own
    assert chosen(genes, cluster="rows")["genes"] == "rows"
    with pytest.raises(ValueError, match="R's nboot is n_boot"):
        auto(counts, nboot=5)


@pytest.mark.parametrize("name", ["lfq_zeros.tsv", "sites_lat_long.csv", "smooth_noise_spectra.csv"])
@pytest.mark.parametrize("as_path", [False, True])
def test_the_printed_call_repeats_the_run(name, as_path, capsys):
    frame = read_matrix(FIELDS / name)
    model = auto(FIELDS / name if as_path else frame, n_boot=20)
    again = eval(capsys.readouterr().out.splitlines()[-1], {"PvClust": PvClust, "read_matrix": read_matrix, "X": frame})
    pd.testing.assert_frame_equal(again.table_, model.table_)
    assert "Latitude" not in model.markers(1).index


@pytest.mark.parametrize("name", ["lfq_zeros.tsv", "spectra_with_response.csv"])
@pytest.mark.slow
def test_the_printed_command_repeats_the_run(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["auto", str(FIELDS / name), "--n-boot", "20", "--no-center"]) == 0
    folder = tmp_path / f"{name[:-4]}_pvclust"
    assert {"report.html", "separation.csv", "dendrogram.pdf", "heatmap.png"} < {path.name for path in folder.iterdir()}
    assert 'width="518.74' in (folder / "heatmap.svg").read_text()  # 183 mm, in points
    assert not load(folder).center
    said = capsys.readouterr()
    assert not re.search("kept as data|detection limit|not detected|the rest set aside", said.err)
    first = {path.name: path.read_bytes() for path in folder.glob("*.csv")}
    assert main(printed_command(said.out)) == 0
    assert {path.name: path.read_bytes() for path in folder.glob("*.csv")} == first


def test_standard_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((FIELDS / "lfq_zeros.tsv").read_bytes())))
    assert main(["auto", "-", "--n-boot", "5", "--quiet", "--no-separation", "--plots", "none"]) == 0
    assert_array_equal(load("input_pvclust").linkage_, auto(FIELDS / "lfq_zeros.tsv", n_boot=5, verbose=False).linkage_)


def test_the_manual_has_the_codes_table():
    page = (ROOT / "docs/auto.md").read_text("utf-8")
    assert "".join(f"| {kind.name} | {kind.sign} | `{' '.join(as_words(kind.params))}` |\n" for kind in KINDS) in page


def test_help_starts_with_examples_and_ten_options(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    start, usual = re.match(r"(.*)most people need:\n(.*?)\n\n", capsys.readouterr().out, re.S).groups()
    assert start.count("\n  pvclust-si ") == 3
    assert len(re.findall(r"^  --", usual, re.M)) == 10


def test_habits_from_r_and_pandas_are_answered(capsys):
    with pytest.raises(TypeError, match="R's nboot is n_boot"):
        PvClust(nboot=100)
    with pytest.raises(ValueError, match="R's method.dist is metric"):
        PvClust().set_params(**{"method.dist": "cor"})
    with pytest.raises(SystemExit):
        main(["fit", "x.csv", "--nboot", "5", "--iseed=1"])
    assert "R's nboot is --n-boot here. R's iseed is --seed here." in capsys.readouterr().err
    with pytest.raises(ValueError, match="index_col=0"):
        PvClust().fit(planted().reset_index())


def printed_command(text):
    """Its words, as a shell would split them."""
    return shlex.split(re.search(r"^  pvclust-si (.*)", text, re.M)[1])


def test_the_printed_command_survives_a_shell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    name = "my data; it's $HOME.csv"
    planted(8, 40).to_csv(name)
    assert main(["auto", name, "--title", "a & b", *QUICK]) == 0
    assert printed_command(capsys.readouterr().out)[:4] == ["fit", name, "--title", "a & b"]


def test_chosen_lists_of_the_reader_add_to_the_given_ones():
    """The response is set aside as well as the column that the user named, and neither in place of the other."""
    path = FIELDS / "spectra_with_response.csv"
    wavelength = read_matrix(path).columns[40]
    features = auto(path, drop=[wavelength], n_boot=1, verbose=False).markers(1).index
    assert {"Brix", wavelength}.isdisjoint(features)


def test_too_many_objects_are_subsampled_unasked(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(choices, "_MOST_OBJECTS", 40)
    monkeypatch.setattr(choices, "_SUBSAMPLE", 30)
    planted(60, 40, strength=3).to_csv("x.csv")
    assert main(["auto", "x.csv", "--cluster", "rows", "--n-boot", "2", "--plots", "none", "--formats", "svg"]) == 0
    said = capsys.readouterr().out
    folder = tmp_path / "x_pvclust"
    samples = pd.read_csv(folder / "samples.csv")
    assert (len(samples), samples["in_tree"].sum()) == (60, 30)
    for text in (said, (folder / "captions.txt").read_text("utf-8"), (folder / "report.html").read_text("utf-8")):
        assert "a random 30 of all 60" in text

    assert main(printed_command(said)) == 0
    pd.testing.assert_frame_equal(pd.read_csv(folder / "samples.csv"), samples)


def test_the_replicates_follow_from_the_size():
    assert "n_boot" not in chosen(NORMAL)
    large = np.random.default_rng(0).normal(size=(1000, 600))
    (reason,) = [
        each.reason for each in choices_for(Inputs(data=large), {"cluster": "rows"}) if "n_boot" in each.params
    ]
    assert "times as noisy" in reason


def test_the_help_of_auto_is_one_screen(capsys):
    with pytest.raises(SystemExit):
        main(["auto", "--help"])
    text = capsys.readouterr().out
    assert len(text.splitlines()) <= 24
    assert "pvclust-si fit --help" in text


def test_a_file_after_two_hyphens(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    planted(8, 40).to_csv("-x.csv")
    assert main(["auto", *QUICK, "--", "-x.csv"]) == 0
    assert main(printed_command(capsys.readouterr().out)) == 0


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[planted(8, 40).to_csv()], daemon=True).start()
    assert main(["auto", str(tmp_path / "pipe"), "--out", str(tmp_path / "out"), *QUICK]) == 0


def test_what_is_kept_is_not_dropped_as_bookkeeping():
    model = auto(FIELDS / "spectra_with_response.csv", keep="Brix", samples=None, n_boot=1, verbose=False)
    assert "Brix" in model.markers(1).index


def test_top_on_spectra_takes_the_place_of_blocks():
    assert "blocks" not in chosen(read_matrix(FIELDS / "smooth_noise_spectra.csv"), top=50)


@pytest.mark.parametrize("form", ["list", "sparse", pytest.param("anndata", marks=pytest.mark.extras)])
def test_zeros_are_missing_in_every_form_of_the_data(form):
    frame = read_matrix(FIELDS / "lfq_zeros.tsv").T
    expected = auto(frame, n_boot=1, verbose=False).linkage_
    if form == "anndata":
        data = pytest.importorskip("anndata").AnnData(frame)
    else:
        data = frame.to_numpy().tolist() if form == "list" else sparse.csr_array(frame.to_numpy())
    model = auto(data, n_boot=1, verbose=False)
    assert model.samples()["share_missing"].max() > 0
    np.testing.assert_allclose(model.linkage_, expected)


def test_zeros_are_missing_beside_another_mark():
    model = auto(FIELDS / "lfq_zeros.tsv", na_values=["n.d."], n_boot=1, verbose=False)
    assert_array_equal(model.linkage_, auto(FIELDS / "lfq_zeros.tsv", n_boot=1, verbose=False).linkage_)


def test_the_printed_call_takes_the_path_of_a_sheet(capsys):
    model = auto(ROOT / "datasets/simulated_counts.tsv", ROOT / "datasets/simulated_samples.csv", n_boot=20)
    said = capsys.readouterr().out
    again = eval(said.splitlines()[-1], {"PvClust": PvClust, "read_matrix": read_matrix})
    pd.testing.assert_frame_equal(again.samples(), model.samples())
    for text in (said, repr(model), model._repr_html_()):
        assert "12 samples fall into 3 populations" in text


def test_group_suggests_groups():
    with pytest.raises(ValueError, match="Did you mean groups"):
        auto(NORMAL, group=["a"] * 20)


@pytest.mark.parametrize("replicates", [3, 4, 6, 9])
def test_replicates_side_by_side_are_no_spectrum(replicates):
    design = simulated.design(np.random.default_rng(0), conditions=8, replicates=replicates, effect=3)
    as_features = Findings(design.values, names_of(pd.DataFrame(design.values))).by_sample("columns")
    assert as_features.count == 8 * replicates
    assert as_features.run_length is None


@pytest.mark.parametrize(("first", "axis"), [(1, "rows"), (1990, "columns")])
def test_numbered_cases_are_samples_but_years_are_not(first, axis):
    table = pd.DataFrame(NORMAL[:, :20], index=range(first, first + 20), columns=list("abcdefghijklmnopqrst"))
    table += np.linspace(0, 1, 20)[:, None]  # a slight sign that the rows are features
    assert chosen(table)["cluster"] == axis


def test_a_doubt_does_not_advise_the_option_that_was_given():
    table = pd.DataFrame(NORMAL[:, :20] + 0.5 * np.linspace(-1, 1, 20)[:, None])  # a slight sign that rows are genes
    doubt = choices_for(Inputs(data=table), {"cluster": "rows"})[0].reason
    assert doubt.startswith("Check this first")
    assert "--genes columns" in doubt
