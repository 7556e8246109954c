"""Simulated data whose populations are known, for the study of the separation test.

Unless a case says otherwise, an object is three factors, times normal loadings, plus unit noise on every feature.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .common import Floats

FACTORS = np.array([0.8, 0.5, 0.3])
OBJECTS = 40
FEATURES = 200
Generator = np.random.Generator


@dataclass(frozen=True)
class Sample:
    values: Floats
    truth: Any = None  # each object's population, if there are several


Simulation = Callable[[Generator], Sample]


def _mixed(rng: Generator, scores: Floats, n: int = FEATURES, noise: Floats | float = 1) -> Floats:
    loadings = rng.standard_normal((3, n))
    return (scores * FACTORS) @ loadings + noise * rng.standard_normal((len(scores), n))


def normal(rng: Generator, p: int = OBJECTS, n: int = FEATURES) -> Sample:
    return Sample(_mixed(rng, rng.standard_normal((p, 3)), n))


def _with_first_factor(rng: Generator, first: Floats) -> Sample:
    scores = np.column_stack([first, rng.standard_normal((OBJECTS, 2))])
    return Sample(_mixed(rng, scores))


def flat(rng: Generator) -> Sample:
    return _with_first_factor(rng, rng.uniform(-np.sqrt(3), np.sqrt(3), OBJECTS))


def skewed(rng: Generator) -> Sample:
    return _with_first_factor(rng, rng.exponential(size=OBJECTS) - 1)


def heavy_tailed(rng: Generator) -> Sample:
    return Sample(_mixed(rng, rng.standard_t(3, (OBJECTS, 3)) / np.sqrt(3)))


def mixtures(rng: Generator) -> Sample:
    """Each object is a mixture of four cell types, in shares that fill a tetrahedron evenly."""
    shares = rng.dirichlet(np.ones(4), OBJECTS)
    cell_types = 2 * rng.standard_normal((4, FEATURES))
    return Sample(shares @ cell_types + rng.standard_normal((OBJECTS, FEATURES)))


def gamma_factors(rng: Generator) -> Sample:
    """Six skewed factors of equal strength, such as pathways that are active to some degree."""
    activities = rng.gamma(shape=2, scale=np.sqrt(0.5), size=(OBJECTS, 6))
    loadings = 0.6 * rng.standard_normal((6, FEATURES))
    return Sample((activities - np.sqrt(2)) @ loadings + rng.standard_normal((OBJECTS, FEATURES)))


def unequal_noise(rng: Generator) -> Sample:
    noise = np.exp(0.4 * rng.standard_normal((OBJECTS, 1)))
    return Sample(_mixed(rng, rng.standard_normal((OBJECTS, 3)), noise=noise))


def bent_gradient(rng: Generator, breadth: float = 0.1, hole: float = 0) -> Sample:
    """Counts of 60 species, each commonest somewhere on a long gradient. No site lies in a ``hole`` at its middle."""
    sites = rng.uniform(0, 1 - hole, OBJECTS)
    beyond = sites > (1 - hole) / 2
    optima = rng.uniform(-0.1, 1.1, 60)
    distances = (sites + hole * beyond)[:, None] - optima
    means = rng.lognormal(2.5, 0.7, 60) * np.exp(-0.5 * (distances / breadth) ** 2)
    return Sample(rng.poisson(means).astype(float), truth=beyond.astype(int) if hole else None)


def community(rng: Generator, apart: float = 0) -> Sample:
    """Counts of 60 species whose logarithms are one normal population; or two, so far apart."""
    truth = np.arange(OBJECTS) % 2
    scores = rng.standard_normal((OBJECTS, 3))
    scores[:, 0] += apart * (truth - 0.5)
    logs = rng.normal(1.5, 1, 60) + 0.7 * _mixed(rng, scores, n=60)
    return Sample(rng.poisson(np.exp(logs)).astype(float), truth=truth if apart else None)


def groups(rng: Generator, sizes: tuple[int, ...], apart: float, n: int = FEATURES) -> Sample:
    """Two groups on the first factor, or three in a triangle on the first two. ``apart`` is in their own sd."""
    truth = np.repeat(np.arange(len(sizes)), sizes)
    centres = apart * np.array([[0, 0, 0], [1, 0, 0], [0.5, np.sqrt(0.75), 0]])[truth]
    scores = centres - centres.mean(axis=0) + rng.standard_normal((len(truth), 3))
    return Sample(_mixed(rng, scores, n), truth)


def beside_a_gradient(rng: Generator) -> Sample:
    """Fifty objects along a long flat gradient, and ten that stand to one side of it."""
    truth = np.repeat([0, 1], [50, 10])
    scores = rng.standard_normal((len(truth), 3))
    scores[truth == 0, 0] = rng.uniform(-6, 6, 50)
    scores[truth == 1, 1] += 12
    return Sample(_mixed(rng, scores), truth)


def design(rng: Generator, conditions: int, replicates: int, effect: float = 1) -> Sample:
    """``effect`` is the size of the conditions' effects, in units of the noise."""
    truth = np.repeat(np.arange(conditions), replicates)
    effects = effect * rng.standard_normal((conditions, FEATURES))
    return Sample(effects[truth] + rng.standard_normal((len(truth), FEATURES)), truth)


def twins(rng: Generator, noise: float) -> Sample:
    """Twenty patients, each measured twice with this much noise."""
    patients = normal(rng, p=OBJECTS // 2).values.repeat(2, axis=0)
    return Sample(patients + noise * rng.standard_normal(patients.shape))


def with_gaps(rng: Generator, simulation: Simulation, share: float) -> Sample:
    sample = simulation(rng)
    is_missing = rng.random(sample.values.shape) < share
    return Sample(np.where(is_missing, np.nan, sample.values), sample.truth)


def random_walks(rng: Generator) -> Sample:
    return Sample(rng.standard_normal((OBJECTS, FEATURES)).cumsum(axis=1))


def genotypes(rng: Generator) -> Sample:
    frequencies = rng.uniform(0.05, 0.5, FEATURES)
    return Sample(rng.binomial(2, frequencies, (OBJECTS, FEATURES)).astype(float))


def five_point_scale(rng: Generator) -> Sample:
    opinions = normal(rng, n=30).values
    return Sample(np.round(3 + 0.8 * opinions).clip(1, 5))


two_groups = partial(groups, sizes=(20, 20))
