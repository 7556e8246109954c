"""The questions that can be put to a fitted model."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._types import Support
from ..analysis.sensitivity import sensitivity
from ..analysis.separation import can_have_populations, find_separation
from ..errors import listing
from ..result import describe, division, wandering
from ..result.samples import sample_table
from .attributes import Attributes
from .populations import Populations
from .separation import Separation


class Questions(Attributes):
    def pick(
        self,
        by: Support | None = None,
        threshold: float | None = None,
        outermost: bool = True,
        include_flagged: bool | None = None,
        *,
        at_most: bool = False,
    ) -> pd.DataFrame:
        """The rows of ``table_`` whose support is at least the threshold, or with ``at_most`` at most that.

        Arguments left at None take the model's values. ``outermost`` leaves out clusters inside a picked one.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.pick(threshold=0.9).index.tolist()
        [1, 4, 8, 10, 12]
        """
        result = self._current_for_picks(by=by, threshold=threshold, include_flagged=include_flagged)
        return result.exported.loc[result.pick(outermost=outermost, at_most=at_most)]

    def find(self, objects: Iterable[Any]) -> pd.Series:
        """The row of the smallest cluster that holds these objects. Its ``name`` is the cluster's id.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.find(["fetal_lung"]).name
        15
        """
        result = self._current()
        positions = result.run.matrix.find(objects)
        id = result.tree.smallest_holding(positions)
        if id is None:
            raise ValueError(
                f"Only the root holds {listing(result.names[i] for i in positions)} together, and the root is no "
                "cluster. To test them as a group, pass them to fit as hypotheses."
            )
        return result.exported.loc[id]

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals for the Monte Carlo error of each support, the choice of model included.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.conf_int().columns[:2].tolist()
        ['si_low', 'si_high']
        """
        return self._current().conf_int(level)

    def model_table(self, id: int | str) -> pd.DataFrame:
        """A cluster's or hypothesis's candidate models: coefficients, errors, AIC, Akaike weight and values.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.model_table(10).index.tolist()
        ['poly.1', 'poly.2', 'poly.3', 'sing.3']
        """
        result = self._current()
        return result.fit.model_table(result.row_of(id))

    def cut(self, n_clusters: int | None = None, *, height: float | None = None) -> pd.DataFrame:
        """Flat groups, by their number or by a height: each object's label, and its group's id, supports and status.

        A group of one object has the status "single", and no supports.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.cut(n_clusters=3)["label"].value_counts().tolist()
        [8, 8, 4]
        """
        return division.cut(self._current(), n_clusters, height)

    def membership(self, id: int | str) -> pd.Series:
        """By object: the share of replicates in which it is in the best match of this cluster or hypothesis.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.membership(10).idxmax()
        '319-00PT_Adeno'
        """
        return wandering.membership(self._with_near_matches(), id)

    def markers(self, id: int, *, all_features: bool = False) -> pd.DataFrame:
        """The features, by how far they set the cluster apart from its sibling in the tree.

        ``score`` is the difference of the means over the spread within the two. It describes, and is no test: the
        same data chose the cluster. ``all_features`` also searches the genes that ``top`` left out: the most variable
        of them, up to four million cells.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.markers(10).columns.tolist()
        ['mean', 'mean_sibling', 'difference', 'score']
        """
        return describe.markers(describe.searched(self._current(), all_features=all_features), id)

    def composition(self) -> pd.DataFrame:
        """Each cluster's make-up by the annotations: a row for each label in it, the commonest first.

        ``count`` of its ``size`` members have the label, and ``in_all`` objects in the whole data.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_leukaemia
        >>> data, patients = load_leukaemia()
        >>> model = PvClust(n_boot=10, genes="columns", top=500, center=True).fit(data, groups=patients)
        >>> model.composition().loc[89, "summary"].iloc[0]
        '33 of 33 T'
        """
        result = self._current()
        describe.check_annotated(result)
        return describe.composition(result)

    def sensitivity(self) -> pd.DataFrame:
        """By cluster, ``min_features``: it passes even if the data is worth only so many independent features.

        It is NaN for a cluster that does not pass as it is. This draws replicates at further, smaller sizes.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> float(model.sensitivity().loc[1, "min_features"])
        11.0
        """
        return sensitivity(self._current_for_picks(), self._execution())

    def design(self, annotation: str | None = None) -> pd.DataFrame:
        """What does each column of the sample sheet explain? Or with its title, which of its levels are branches?

        By annotation, without those of ids and the constant ones:

        - ``share``: of the squared distances between the objects, as PERMANOVA's R²; and ``chance``, what shuffled
          labels explain.
        - ``p``: from shuffled labels, and exact where the labellings are few. ``least_p`` is the least that the design
          allows, such as 0.1 for three against three.
        - ``alone``: the share that is left once the other columns are fitted. ``confounded_with`` names one that takes
          much of it, or that the labels are strongly tied to.
        - ``levels``, and how many of those are stable ``branches``.

        By level: its ``size``, and the ``cluster_id`` that has its members within the slack, with that cluster's
        supports. ``moves`` counts the objects in which it differs from that cluster, or else from the nearest.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_leukaemia
        >>> data, patients = load_leukaemia()
        >>> model = PvClust(n_boot=100, genes="columns", top=500, center=True, slack=0.2, random_state=0)
        >>> model.fit(data, groups=patients).design()["branches"].to_dict()["lineage"]
        2
        >>> model.design("lineage")["size"].tolist()
        [95, 33]
        """
        design = self._design(self._current_for_picks())
        return design.table() if annotation is None else design.levels(design.column(annotation))

    def populations(self) -> Populations:
        """Which groups are really there? A test against one population, at the level 1 − ``threshold``.

        SI says that a branch would recur with more features, which many do within one population. This asks whether
        the objects are more clumped than one population would be. Odd objects are set aside first. The result has:

        - ``major``: by object, its population "A", "B", … from the left of the tree; missing for an odd one.
        - ``labels``: the same for the finest populations, such as "A", "B1" and "B2".
        - ``table``: for each population, its ``size``, the ``p`` and ``level`` of the test that set it apart, its
          ``gap`` to the nearest other, the branch that matches it with its supports, its make-up and its markers.
          ``stability`` says how well it recurs when a fifth of the objects are left out, and it is ``firm`` from 0.75.
        - ``markers(population)``, ``composition()`` and ``predict(X_new)``.
        - ``tests``, ``twins`` and ``plot(row)``: as the ``table``, ``twins`` and ``plot`` of ``separation``.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_leukaemia
        >>> data, patients = load_leukaemia()
        >>> model = PvClust(n_boot=10, genes="columns", top=500, center=True, random_state=0).fit(data, groups=patients)
        >>> model.populations().table.loc["A", "make_up"]
        '33 of 33 T'
        """
        return Populations(self._populations(self._current()))

    def samples(self) -> pd.DataFrame:
        """One row for each object, in the order of the input, with all that is known of it.

        ``major`` and ``label`` are its populations, and ``cluster_id`` its boxed branch. ``mismatch`` says how it
        contradicts the sample sheet, as after a swap. Then come ``twin``, ``odd``, ``why_odd``,
        ``leaf_order``, ``instability``, ``library_size`` and ``share_missing`` where they apply, its place on the
        map, and its annotations. The means of groups, and a result without its data, have no populations.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_lung
        >>> model = PvClust(n_boot=100, random_state=0).fit(load_lung()[:20])
        >>> model.samples()["leaf_order"].max().item()
        19
        """
        result = self._current_for_picks()
        found = self._populations(result) if can_have_populations(result) else None
        return sample_table(result, found, self._design_if_any(result))

    def separation(self) -> Separation:
        """A stricter test than ``populations``: does one cluster of the tree stand apart from all the rest?

        It runs at the level 1 − ``threshold``, and sets no object aside. The result has:

        - ``labels``: by object, its population 0, 1, … from the left of the tree.
        - ``table``: a row for each set that was tested. ``size`` of its ``among`` objects are in the best cluster,
          ``cluster_id``. The set is ``separate`` if ``p_gap`` is at most its ``level``, and it is no bent ``gradient``.
          ``p_gap`` is the largest over all shapes of one population, and ``p_normal`` that against a normal one. A
          clear answer needs few ``draws``, so they are coarse. ``populations().tests`` has the same columns.
        - ``twins``: the pairs of objects that were counted once.
        - ``plot(row)``: that set along the line that was tested, and on its first two principal axes.
        - ``markers(population)`` and ``composition()``: as for clusters, with all other objects as the sibling.

        Examples
        --------
        >>> from pvclust_si import PvClust, load_leukaemia
        >>> data, patients = load_leukaemia()
        >>> model = PvClust(n_boot=10, genes="columns", top=500, center=True, random_state=0).fit(data)
        >>> model.separation().labels.value_counts().tolist()
        [81, 33, 8, 6]
        """
        return Separation(
            find_separation(self._current(), self._execution().n_jobs, show_progress=self._shows_progress)
        )
