import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from pvclust_si import PvClust, PvClustWarning, _progress, load, load_leukaemia, read_matrix
from pvclust_si.cli import main
from pvclust_si.export.methods import methods_parts
from pvclust_si.separation import rotations, search
from pvclust_si.separation.gradients import places_on_a_gradient
from pvclust_si.separation.space import space_of
from studies import populations

from ..plain import DATA, planted
from .common import GROUPS, THREE, assert_same_groups, tree

FIELDS = DATA / "inputs/fields"


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 5))])
def test_the_leukaemia_data_has_four_populations(seed):
    data, patients = load_leukaemia()
    found = tree(data, genes="columns", top=500, center=True, random_state=seed).separation()
    by_size = {len(rows): rows for _, rows in patients.groupby(found.labels)}
    assert sorted(by_size) == [6, 8, 33, 81]
    assert set(by_size[33]["lineage"]) == {"T"}
    assert set(by_size[8]["molecular"]) == {"ALL1/AF4"}
    assert (by_size[6]["molecular"] == "E2A/PBX1").sum() == 5


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
def test_few_or_correlated_features_are_no_obstacle():
    genes = tree(read_matrix(FIELDS / "genes_3v3.csv"))
    assert_same_groups(genes.separation().labels, [name.startswith("up") for name in genes.names_])
    assert "populations()" in genes.warnings_[0]
    assert tree(read_matrix(FIELDS / "smooth_noise_spectra.csv")).separation().labels.max() == 0


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    ("metric", "method"),
    [
        *(("correlation", method) for method in ("average", "single", "complete", "weighted")),
        *(("euclidean", method) for method in ("ward", "ward.D", "centroid", "median")),
        *((metric, "average") for metric in ("spearman", "abscor", "sqeuclidean", "manhattan", "braycurtis")),
        (lambda values: pdist(np.nan_to_num(values, nan=1), "canberra"), "average"),
    ],
)
def test_every_distance_and_linkage_finds_clear_groups(metric, method, gaps):
    values = np.where(gaps & (planted(24, 60).to_numpy() > 3), np.nan, GROUPS)
    assert_same_groups(tree(values, metric, method).separation().labels, THREE)


def test_the_table_follows_the_definition():
    model = tree(GROUPS, "euclidean", threshold=0.9)
    table = model.separation().table
    assert list(table)[:7] == ["cluster_id", "size", "among", "gap", "p_normal", "p_gap", "separate"]
    assert sorted(table["among"][table["separate"]]) == [16, 24]
    assert table["level"].tolist() == pytest.approx(0.1 * table["among"] / 24)
    assert (table["p_gap"] >= table["p_normal"]).all()
    inside = np.isin(model.names_, model.table_.loc[table["cluster_id"][0], "members"])
    line = GROUPS @ (GROUPS[inside].mean(axis=0) - GROUPS[~inside].mean(axis=0))
    gap = (line[inside].mean() - line[~inside].mean()) / (line[inside].std(ddof=1) + line[~inside].std(ddof=1))
    assert (table["size"][0], table["gap"][0]) == (inside.sum(), pytest.approx(gap))


def test_it_follows_from_the_seed_alone(tmp_path, monkeypatch):
    model = tree(GROUPS)
    expected = model.separation().table
    model.save(tmp_path / "r")
    monkeypatch.setattr(rotations, "_LARGEST_BATCH", 7)
    pd.testing.assert_frame_equal(load(tmp_path / "r").set_params(n_jobs=2).separation().table, expected)
    assert not tree(GROUPS, random_state=1).separation().table.equals(expected)


@pytest.mark.slow
def test_p_normal_is_uniform_for_one_gaussian_population():
    rng = np.random.default_rng(0)
    samples = (2 + populations.normal(rng, p=11, n=20).values + np.arange(20) / 9 for _ in range(300))
    p = np.array([tree(each, random_state=rng).separation().table["p_normal"].get(0, 1) for each in samples])
    for level in (0.05, 0.25, 0.5):
        assert stats.binomtest(int((p <= level).sum()), len(p), level).pvalue > 1e-3 / 3


@pytest.mark.parametrize("noise", [0.3, 1.0])
def test_twins_count_once_and_are_named(noise):
    found = tree(populations.twins(np.random.default_rng(0), noise).values).separation()
    assert found.twins == [(str(i), str(i + 1)) for i in range(0, 40, 2)]
    assert "Twins, counted once: '0 + 1'" in repr(found)
    assert found.labels.max() == 0


def test_a_twin_stays_with_its_sibling():
    values = np.vstack([GROUPS, 1.001 * GROUPS[9]])
    found = tree(values).separation()
    assert found.twins == [("9", "24")]
    assert_same_groups(found.labels, [*THREE, 1])


@pytest.mark.filterwarnings("ignore:These look like counts", "ignore:Sequencing depth")
def test_a_bent_gradient_is_cut_only_at_a_hole():
    model = tree(populations.bent_gradient(np.random.default_rng(0)).values, "braycurtis")
    with pytest.warns(PvClustWarning, match=r"bent gradient.*plot\(0\)"):
        found = model.separation()
    assert found.labels.max() == 0
    assert found.table["p_gap"][0] <= 0.05
    broken = populations.bent_gradient(np.random.default_rng(0), hole=0.35)
    assert_same_groups(tree(broken.values, "braycurtis").separation().labels, broken.truth)


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
def test_too_few_or_identical_objects():
    few = tree(GROUPS[:5]).separation()
    assert (few.labels.max(), len(few.table)) == (0, 0)
    with pytest.raises(ValueError, match="No set was tested"):
        few.plot()
    assert_same_groups(tree(GROUPS[THREE * 8], "euclidean").separation().labels, THREE)
    assert tree(np.ones((14, 20)), "euclidean").separation().labels.max() == 0


def test_what_is_refused(tmp_path):
    with pytest.raises(ValueError, match="means of groups"):
        tree(GROUPS, given={"groupby": THREE}).separation()
    with pytest.raises(ValueError, match="threshold from 0.5 to 0.999"):
        tree(GROUPS, threshold=1).separation()
    tree(GROUPS).save(tmp_path / "r", data=False)
    with pytest.raises(ValueError, match="without its data"):
        load(tmp_path / "r").separation()
    with pytest.raises(ValueError, match="this model's own"):
        tree(GROUPS[::-1]).plot(separation=tree(GROUPS).separation())


def test_markers_make_up_and_methods():
    model = tree(GROUPS, given={"groups": ["xyz"[each] for each in THREE]})
    found = model.separation()
    mine = found.labels.iloc[0]
    difference = pd.Series(GROUPS[:8].mean(axis=0) - GROUPS[8:].mean(axis=0)).rename(index=str)
    assert found.markers(mine)["difference"].to_dict() == pytest.approx(difference.to_dict())
    assert found.composition().loc[mine, "summary"] == "8 of 8 x"
    assert "3 separate populations, of 8, 8 and 8" in methods_parts(model._result, found._found)[2]
    assert "ask populations()" in repr(model)
    with pytest.raises(ValueError, match="no population 3"):
        found.markers(3)


@pytest.mark.parametrize(
    "draw", [PvClust.plot, lambda *model, **options: PvClust.plot_heatmap(*model, **options).axes[0]]
)
def test_a_bar_marks_each_population(draw):
    model = tree(GROUPS)
    ax = draw(model, separation=model.separation())
    (bars,) = [each for each in ax.collections if each.get_gid() == "populations"]
    spans = [path.vertices[:2, 0].round().tolist() for path in bars.get_paths()]
    assert spans == [[0, 7], [8, 15], [16, 23]]
    assert len(set(map(tuple, bars.get_facecolors()))) == 3
    assert "Populations" in " ".join(text.get_text() for text in ax.texts)


def test_the_figure_of_a_row_shows_its_gap():
    found = tree(GROUPS).separation()
    line, principal = found.plot(0).axes
    inside, rest = (each.get_xdata() for each in line.lines)
    assert (inside.mean() - rest.mean()) / (inside.std(ddof=1) + rest.std(ddof=1)) == pytest.approx(
        found.table["gap"][0]
    )
    assert len(principal.collections[0].get_offsets()) == 24


def test_a_long_test_shows_its_progress(monkeypatch, capsys):
    tree(GROUPS).separation()
    assert not capsys.readouterr().err
    monkeypatch.setattr(_progress, "_LINE_SECONDS", 0)
    tree(GROUPS).separation()
    assert "draws of the separation test\n" in capsys.readouterr().err


def test_the_command_line(tmp_path, capsys):
    pd.DataFrame(GROUPS).add_prefix("g").rename(index="={}".format).to_csv(tmp_path / "x.csv")
    command = ["fit", str(tmp_path / "x.csv"), "--n-boot", "5", "--seed", "0", "--separation", "--out", str(tmp_path)]
    assert main(command) == 0
    assert "3 separate populations" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "separation.csv")["separate"].sum() == 2
    written = pd.read_csv(tmp_path / "populations.csv")
    assert written["name"][0] == "'=0"
    assert_same_groups(written["population"], THREE)
    assert main([*command, "--force", "--groupby", "type"]) == 1
    assert "means of groups" in capsys.readouterr().err


def test_twins_are_found_among_twelve_objects():
    patients = planted(6, 200, strength=0).to_numpy()
    values = patients.repeat(2, axis=0) + 0.1 * planted(12, 200, strength=0, seed=1).to_numpy()
    assert len(tree(values).separation().twins) == 6


@pytest.mark.parametrize(("metric", "long_tails"), [("euclidean", "heavy-tailed"), ("braycurtis", "skewed")])
def test_abundances_are_held_against_a_skewed_population(metric, long_tails, monkeypatch):
    drawn = set()
    points = rotations.Rotations.points

    def recording(self, shape, draws):
        drawn.add(shape)
        return points(self, shape, draws)

    monkeypatch.setattr(rotations.Rotations, "points", recording)
    tree(GROUPS, metric).separation()
    assert drawn == {"normal", "flat", long_tails}


def test_p_normal_is_the_sets_least_and_not_the_shown_clusters(monkeypatch):
    """Only the least over all clusters is an exact test, and another shape may have chosen the cluster."""

    def p_values(self, candidates, rotations, level):
        p_normal = np.full(len(candidates.ids), 0.3)
        p_gap = np.full(len(candidates.ids), 0.9)
        p_normal[0] = 0.2
        p_gap[-1] = 0.4
        return p_normal, p_gap, 39

    monkeypatch.setattr(search.Search, "_p_values", p_values)
    row = tree(GROUPS).separation().table.loc[0]
    assert (row["p_normal"], row["p_gap"]) == (0.2, 0.4)


@pytest.mark.parametrize(("conditions", "replicates"), [(2, 10), (3, 6), (4, 4), (5, 10), (10, 3)])
@pytest.mark.filterwarnings("ignore:.*groupby")
def test_a_design_is_no_gradient(conditions, replicates):
    """A path through the conditions is bent and orderly too."""
    for seed in range(15):
        sample = populations.design(np.random.default_rng(seed), conditions, replicates, effect=3)
        assert places_on_a_gradient(space_of(sample.values, "correlation", None)) is None
    assert_same_groups(tree(sample.values).separation().labels.groupby(sample.truth).first(), range(conditions))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
def test_setosa_is_found_whatever_the_seed():
    iris = pytest.importorskip("sklearn.datasets").load_iris()
    for seed in range(30):
        labels = tree(iris.data, "euclidean", "ward", random_state=seed).separation().labels
        assert set(labels[:50]).isdisjoint(labels[50:]), seed
