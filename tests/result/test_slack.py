import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pvclust_si import PvClust, load, load_leukaemia

from .. import plain
from ..plain import planted
from ..release.stored import FOLDER, fitted


@pytest.fixture(scope="module")
def loose():
    return PvClust(n_boot=25, random_state=0).fit(
        planted(24, strength=0.4), hypotheses={"h": [f"s{i}" for i in range(11)]}
    )


@pytest.mark.parametrize("slack", [0, 0.1, 0.2, 0.3])
def test_counts_equal_a_search_over_sets(loose, slack, counted):
    model, groups = loose.refit(slack=slack), [*plain.clusters(loose.linkage_), frozenset(range(11))]
    assert not counted
    allowed = [int(slack * min(len(group), 24 - len(group)) + 1e-9) for group in groups]
    for column, scale in enumerate(model.scales_):
        moves, moved = plain.matches(groups, model.replicate_trees(scale))
        assert_array_equal(model.counts_[:, column], (moves <= allowed).sum(axis=0)[:-1])
        if scale == 1:
            assert_allclose([*model.table_["moves"], *model.hypotheses_["moves"]], moves.mean(axis=0))
            assert model.hypotheses_.loc["h", "bp_raw"] == (moves <= allowed)[:, -1].mean()
            for id, group, times in zip([*model.table_.index, "h"], groups, moved, strict=True):
                assert_allclose(model.membership(id), abs(np.isin(range(24), list(group)) - times / 25), atol=1e-12)
    assert (model.counts_.sum() > loose.counts_.sum()) == bool(slack)


def test_near_matches_survive_workers_extending_checkpoints_and_saving(loose, tmp_path, eager_workers):
    model = PvClust(n_boot=10, random_state=0, slack=0.3, n_jobs=2, checkpoint=tmp_path / "c")
    for _ in range(2):
        model.set_params(n_boot=10).fit(planted(24, strength=0.4)).extend(15).save(tmp_path / "r", data=False)
    pd.testing.assert_frame_equal(load(tmp_path / "r").table_, loose.refit(slack=0.3).table_)
    pd.testing.assert_series_equal(load(tmp_path / "r").instability_, loose.instability_)


def test_format_1_draws_again_or_says_why_not(tmp_path):
    old, new = load(FOLDER / "annotated.pvclust"), fitted("annotated")
    assert old.table_["moves"].isna().all()
    assert_array_equal(old.refit(slack=0.3).counts_, new.refit(slack=0.3).counts_)
    pd.testing.assert_series_equal(load(FOLDER / "annotated.pvclust").membership(5), new.membership(5))
    (path := tmp_path / "c").write_bytes((FOLDER / "annotated.checkpoint").read_bytes())
    assert_array_equal(fitted("annotated", slack=0.3, checkpoint=path).counts_, new.refit(slack=0.3).counts_)
    for name, reason in (("bare", "without its data"), ("function", "was a function")):
        with pytest.raises(ValueError, match=f"no near matches.*{reason}"):
            load(FOLDER / f"{name}.pvclust").refit(slack=0.1)


def test_the_wanderer_is_the_least_stable():
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=(3, 300))
    data = np.array([*[a] * 10, *[b] * 10, *[c] * 10]) + 0.7 * rng.normal(size=(30, 300))
    first, second = (part.mean(axis=0) / part.mean(axis=0).std() for part in (data[:10], data[10:20]))
    model = PvClust(n_boot=200, random_state=0).fit(np.vstack([data, first + second]))
    assert model.instability_["30"] > 0.25 > 0.1 > model.instability_.drop("30").max()
    assert PvClust(n_boot=50, random_state=0).fit(rng.normal(size=(15, 99))).instability_.min() > 0.1


def test_both_lineages_of_the_leukaemia_data_are_found(leukaemia):
    patients = load_leukaemia()[1]
    lineages = {tuple(names) for names in patients.groupby("lineage").groups.values()}
    assert set(leukaemia.pick()["members"]) == lineages
    assert not lineages & set(leukaemia.refit(slack=0).pick()["members"])
    assert "larger clusters would pass: 95, 33 objects" in repr(leukaemia.refit(slack=0))
    assert "would pass" not in repr(leukaemia)
    assert "33 of 33 T" in set(leukaemia.composition()["summary"])
    assert "SI ≥ 95 (slack 0.2)" in [text.get_text() for text in leukaemia.plot().get_legend().get_texts()]
