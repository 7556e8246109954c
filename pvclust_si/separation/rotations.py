"""The same points as one population would give them.

With the points written as 1μ′ + U·S·V′, a draw is 1μ′ + Q·S·V′ for a random Q whose columns are centred and
orthonormal. Every draw has exactly the data's mean and covariance, so neither is estimated. With normal entries behind
Q this is the rotation test of Langsrud (2005), which is exact for a Gaussian population. Other *shapes* of the entries
stand for the populations that this test would take for groups: a flat gradient, long tails, and mixtures.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas, lapack
from scipy.special import ndtri

from .._types import Floats
from ..kernel.library import in_use
from ..kernel.trees import new_square
from ..trees.linkage import Linkage
from .cuts import scores_of_cuts
from .gaps import is_candidate, runs_of_trees, scores_of_runs
from .pvalues import largest_by_bin
from .space import Measure, Space, as_clustered, condensed_distances

_DOMINANCE = 2.5  # the sd of the logarithms. With less, simulated communities are split too often


def _mixtures(uniforms: Floats) -> Floats:
    """The first three axes fill a tetrahedron evenly, as mixtures of four cell types do. The others are normal."""
    entries = ndtri(uniforms)
    # The steps between sorted uniform numbers are Dirichlet(1, …, 1).
    entries[..., :3] = np.diff(np.sort(uniforms[..., :3]), prepend=0)
    return entries


def _communities(uniforms: Floats) -> Floats:
    """The first axes are log-normal shares, of which one or two dominate, as species do in a community."""
    entries = ndtri(uniforms)
    amounts = np.exp(_DOMINANCE * entries[..., :5])
    entries[..., :5] = amounts / (1 + amounts.sum(axis=2, keepdims=True))
    return entries


# Each turns uniform numbers (draws, objects, axes) into entries. Their order names the random streams.
SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "normal": ndtri,
    "flat": lambda u: u,
    "heavy-tailed": lambda u: 1 / np.sqrt(np.sqrt(1 - u)) - 1 / np.sqrt(np.sqrt(u)),  # Tukey's λ = −¼: tails like t₄'s
    "skewed": lambda u: -np.log(u),
    "mixtures": _mixtures,
    "communities": _communities,
}

# uniforms(stream, start, stop, dim) gives the rows start … stop − 1 of a stream of uniform numbers.
Uniforms = Callable[[int, int, int, int], Floats]

_BATCH_CELLS = 2**18
_LARGEST_BATCH = 2000
_NEARLY_SINGULAR = 1e-5  # the share of a column's squares that the earlier columns leave


@dataclass(frozen=True)
class Rotations:
    """Only inner products matter, so draws are made along the set's principal axes, and in the rank of its data.

    ``spreads`` is S. ``mean`` is μ along those axes, and then the length of the rest of it as one more axis.
    """

    n_objects: int
    spreads: Floats
    mean: Floats
    measure: Measure
    linkage: Linkage
    uniforms: Uniforms

    @classmethod
    def of(cls, space: Space, linkage: Linkage, uniforms: Uniforms) -> "Rotations":
        _, spreads, axes = space.principal_axes()
        mean = space.points.mean(axis=0)
        along = axes @ mean
        rest = np.linalg.norm(mean - along @ axes)
        return cls(
            n_objects=len(space.points),
            spreads=spreads,
            mean=np.append(np.abs(along), rest),  # an axis's sign is the library's whim, and must not change the draws
            measure=space.measure,
            linkage=replace(linkage, first_tie=False),  # draws have no ties
            uniforms=uniforms,
        )

    @property
    def batch_size(self) -> int:
        return int(np.clip(_BATCH_CELLS // self.n_objects**2, 1, _LARGEST_BATCH))

    def points(self, shape: str, draws: slice) -> Floats:
        """As (draws, objects, axes)."""
        n_axes = len(self.spreads)
        uniforms = self.uniforms(list(SHAPES).index(shape), draws.start, draws.stop, self.n_objects * n_axes)
        entries = SHAPES[shape](uniforms.reshape(-1, self.n_objects, n_axes))
        entries -= entries.mean(axis=1, keepdims=True)
        points = np.zeros((len(entries), self.n_objects, n_axes + 1))
        np.multiply(orthonormal(entries), self.spreads, out=points[:, :, :-1])
        if self.measure == "angle":  # lengths do not depend on the mean
            points += self.mean
        return points

    def largest_scores(self, shape: str, draws: slice, *, with_cuts: bool) -> Floats:
        """Cluster each draw as the data was clustered. As ``largest_by_bin``, and then as ``scores_of_cuts``."""
        m = self.n_objects
        points = self.points(shape, draws)
        distances = condensed_distances(points, self.measure)
        library = in_use()
        if library is None:
            trees = self.linkage.replicates(distances, m)
        else:
            trees = self.linkage.by_the_kernel(library, distances, m, order_matters=True, square=new_square(m))
        runs = runs_of_trees(trees)
        order, first, sizes, _ = runs
        needed = is_candidate(sizes, m).any(axis=0)
        in_leaf_order = points[np.arange(len(points))[:, None], order]
        scores = scores_of_runs(in_leaf_order, first[:, needed], sizes[:, needed], by_angle=self.measure == "angle")
        of_gaps = largest_by_bin(scores, sizes[:, needed], m)
        if not with_cuts:
            return of_gaps
        return np.hstack([of_gaps, scores_of_cuts(as_clustered(in_leaf_order, self.measure), runs)])


def orthonormal(matrices: Floats) -> Floats:
    """The Q of each matrix's QR decomposition, where R has a positive diagonal. It overwrites the matrices.

    That R is the Cholesky factor of A′A, and Q = A·R⁻¹: three times as fast as Householder's reflections. It squares
    the condition number, so the rare matrix that is nearly singular takes the slow way.
    """
    for matrix in matrices:
        products = matrix.T @ matrix
        r, failed = lapack.dpotrf(products.T)
        if failed or (r.diagonal() ** 2 < _NEARLY_SINGULAR * products.diagonal()).any():
            q, r = np.linalg.qr(matrix)
            matrix[:] = q * np.sign(r.diagonal())
        else:
            matrix[:] = blas.dtrsm(1, r, matrix.T, trans_a=True, overwrite_b=True).T
    return matrices
