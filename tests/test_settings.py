import inspect

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pvclust_si import PvClust, load_lung
from pvclust_si.cli.arguments import parser
from pvclust_si.settings import Role, Settings
from pvclust_si.settings.parameters import DECLARED, names_of

from .plain import planted

# Another value for each parameter that decides the counts.
OTHER = {
    "metric": "abscor", "method": "weighted", "cluster": "columns", "scales": "narrow", "missing": "complete",
    "ties": "first", "power": 3, "convention": "r", "log2": True, "top": 11, "center": True, "standardize": True,
    "effective_features": 30, "approximate": True, "resample": "features",
    "genes": "columns", "normalize": "proportions",
}  # fmt: skip


def test_the_signature_help_and_options_follow_the_declarations():
    assert {name: each.default for name, each in inspect.signature(PvClust).parameters.items()} == {
        name: declared.default for name, declared in DECLARED.items()
    }
    assert all(f"\n    {name} : " in PvClust.__doc__ for name in DECLARED)
    command = "fit x --out y --k none --scales 1,2,3 --seed 4 --no-include-flagged --log2"
    args = parser().parse_args(command.split())
    assert (args.k, args.scales, args.random_state, args.include_flagged, args.log2) == (
        None,
        (1, 2, 3),
        4,
        False,
        True,
    )
    assert "n_boot" not in args


def test_a_subclass_keeps_its_own_parameters():
    class Tagged(PvClust):
        def __init__(self, tag="a", n_boot=5):
            super().__init__(n_boot=n_boot)
            self.tag = tag

    model = Tagged().set_params(tag="b").fit(planted()).refit(k=2)
    assert (model.get_params(), model.k, repr(model).split("\n")[0]) == (
        {"tag": "b", "n_boot": 5},
        2,
        "Tagged(tag='b')",
    )


def test_settings_are_plain_and_fixed():
    settings = Settings(n_boot=np.int64(5), scales=np.array([1, 2, 3]), log2=np.True_, n_jobs=2)
    assert [type(value) for value in (settings.n_boot, settings.scales, settings.log2)] == [int, tuple, bool]
    assert "n_jobs" not in settings.as_params()
    with pytest.raises(AttributeError):
        settings.k = 2
    assert not hasattr(settings, "set_params")


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
@pytest.mark.parametrize("name", names_of(Role.COUNTS))
def test_a_checkpoint_knows_every_parameter_that_decides_the_counts(name, tmp_path):
    data, model = planted().abs(), PvClust(n_boot=2, checkpoint=tmp_path / "c")
    model.set_params(**{"metric": "minkowski"} if name == "power" else {}).fit(data)
    with pytest.raises(ValueError, match=f"differs in [^.]*{name}"):
        model.set_params(**{name: OTHER[name]}).fit(data)


def test_a_checkpoint_ignores_the_fit_the_decision_and_spellings(tmp_path, counted):
    PvClust(n_boot=5, checkpoint=tmp_path / "c").fit(planted())
    PvClust("Pearson", "UPGMA", n_boot=5, k=2, threshold=0.5, checkpoint=tmp_path / "c").fit(planted().astype(object))
    assert sum(counted) == 13 * 5


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("correlation", "Correlation Pearson cor co PEARSON"),
        ("euclidean", "euclid Euclidean eu e"),
        ("uncentered", "cos Cosine uncentred"),
        ("braycurtis", "bray Bray-Curtis"),
        ("manhattan", "man CityBlock cb"),
        ("maximum", "cheb max"),
    ],
)
@pytest.mark.filterwarnings("ignore:The .* leaves out")
def test_spellings_of_a_metric(name, spellings):
    data = load_lung().iloc[:8].abs()
    expected = PvClust(name, n_boot=3, random_state=0).fit(data)
    for spelling in spellings.split():
        model = PvClust(spelling, n_boot=3, random_state=0).fit(data)
        assert_array_equal(model.linkage_, expected.linkage_)
        assert model._result.settings.distance == name


def test_mahalanobis_is_refused_for_the_right_reason():
    with pytest.raises(ValueError, match="repeats features"):
        PvClust("mahalanobis").fit(planted(80, 60))
