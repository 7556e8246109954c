"""The questions that can be put to a fitted model."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..errors import listing
from ..result import describe, flat, wandering
from ..sensitivity import sensitivity
from .attributes import Attributes


class Questions(Attributes):
    def pick(
        self,
        by: str | None = None,
        threshold: float | None = None,
        outermost: bool = True,
        include_flagged: bool | None = None,
        *,
        at_most: bool = False,
    ) -> pd.DataFrame:
        """The rows of ``table_`` whose support is at least the threshold, or with ``at_most`` at most that.

        Arguments left at None take the model's values. ``outermost`` leaves out clusters inside a picked one.
        """
        result = self._deciding(by=by, threshold=threshold, include_flagged=include_flagged)
        return result.table.loc[result.pick(outermost=outermost, at_most=at_most)]

    def find(self, objects: Iterable[Any]) -> pd.Series:
        """The row of the smallest cluster that holds these objects. Its ``name`` is the cluster's id."""
        result = self._decided()
        positions = result.run.matrix.find(objects)
        id = result.tree.smallest_holding(positions)
        if id is None:
            raise ValueError(
                f"Only the root holds {listing(result.names[i] for i in positions)} together, and the root is no "
                "cluster. To test them as a group, pass them to fit as hypotheses."
            )
        return result.table.loc[id]

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for the Monte Carlo error of each support, the choice of model included."""
        return self._decided().conf_int(level)

    def model_table(self, id: int | str) -> pd.DataFrame:
        """A cluster's or hypothesis's candidate models: coefficients, errors, AIC, Akaike weight and values."""
        result = self._decided()
        return result.fit.model_table(result.row_of(id))

    def cut(self, n_clusters: int | None = None, *, height: float | None = None) -> pd.DataFrame:
        """Flat groups, by their number or by a height: each object's label, and its group's id, supports and status.

        A group of one object has the status "single", and no supports.
        """
        return flat.cut(self._decided(), n_clusters, height)

    def membership(self, id: int | str) -> pd.Series:
        """By object: the share of replicates in which it is in the best match of this cluster or hypothesis."""
        return wandering.membership(self._with_near_matches(), id)

    def markers(self, id: int) -> pd.DataFrame:
        """The features, by how far they set the cluster apart from its sibling in the tree.

        ``score`` is the difference of the means over the spread within the two. It describes, and is no test: the
        same data chose the cluster.
        """
        return describe.markers(self._decided(), id)

    def composition(self) -> pd.DataFrame:
        """Each cluster's make-up by the annotations: a row for each label in it, the commonest first.

        ``count`` of its ``size`` members have the label, and ``in_all`` objects in the whole data.
        """
        result = self._decided()
        if not result.run.matrix.object_groups:
            raise ValueError("composition needs annotations of the objects: pass groups to fit.")
        return describe.composition(result)

    def sensitivity(self) -> pd.DataFrame:
        """By cluster, ``min_features``: it passes even if the data is worth only so many independent features.

        It is NaN for a cluster that does not pass as it is. This draws replicates at further, smaller sizes.
        """
        return sensitivity(self._deciding(), self._execution())
