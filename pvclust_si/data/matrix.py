"""The checked matrix, objects × features, with the names and annotations that go with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .._types import Bools, Floats, Ints
from ..distances.profiles import Members
from ..errors import listing, several, suggestion, warn
from .annotations import Annotations, align_annotations, by_position, summarised_by_column
from .odd import odd_samples
from .preparation import Recipe
from .removal import Removal

# Any σ suits any number of members, so there the sizes n′ only name the scales: σ² = NOMINAL_MEMBERS / n′.
NOMINAL_MEMBERS = 9000
# R's results keep r = n′/n, and neither n′ nor n. This n is large enough to give r back to seven digits.
NOMINAL_IN_R = 10**7


@dataclass(frozen=True)
class Grouping:
    """``title`` is the column that held the labels. If members or their blocks are drawn, ``n_units`` counts
    them, and ``units`` those in each group.
    """

    title: str | None
    use_rep: str | None
    sizes: list[int]
    n_units: int | None = None
    in_blocks: bool = False
    units: list[int] | None = None

    @property
    def unit(self) -> str:
        return "block" if self.in_blocks else "member"


@dataclass(frozen=True, kw_only=True)
class Rest:
    """The objects that ``subsample`` left out of the tree. ``places`` are their positions in the input."""

    names: Sequence[str]
    places: Ints
    values: Floats | None  # prepared
    annotations: Annotations
    odd: Mapping[str, str] | None = None  # the reasons, by name; None if an earlier version did not look


@dataclass(frozen=True, kw_only=True)
class AllFeatures:
    """The genes as they were before ``top``, centred and scaled as the tree's are. ``values`` is objects × genes."""

    names: Sequence[str]
    symbols: Sequence[str] | None
    values: Floats
    n_in_all: int  # which may be more than were kept


@dataclass(frozen=True, kw_only=True)
class Matrix:
    values: Floats | None  # None in a result that was saved without its data
    names: tuple[str, ...]
    feature_names: tuple[str, ...]
    n_missing: int
    made_up_names: bool = False  # whether the input was an array, whose names are only positions
    object_annotations: Annotations
    feature_annotations: Annotations
    objects_are_genes: bool | None = None
    odd: Mapping[int, str] | None = None  # see ``odd_samples``; None if an earlier version did not look
    rest: Rest | None = None
    all_features: AllFeatures | None = None  # None if ``top`` left none out, and in formats 1 to 4

    # Where it came from
    source: str | None = None  # the name of the input's file
    digest: str | None  # identifies the input before preparation; None in a result of format 1
    n_columns: int  # of the input
    reading: tuple[str, ...]  # what read_matrix has warned of
    preparation: tuple[str, ...]
    thinned_as_given: bool = False  # in the order of the input, as version 0.2.0 did, and not that of the names
    removal: Removal | None = None
    recipe: Recipe | None = None  # which groups lack, as do formats 1 to 3 if their steps learnt from the data

    # For each feature
    positions: Ints | None = None  # its place in the input
    blocks: Ints | None = None  # its block, if blocks are drawn whole
    categorical: Bools | None = None  # whether its values are codes
    symbols: Sequence[str] | None = None  # what people call it, where the file had ids and symbols

    # If the objects are the means of groups
    grouping: Grouping | None = None
    members: Members | None = None  # what resampling the members needs

    @property
    def from_r(self) -> bool:
        """Only a result that was opened from R's file knows nothing of its features."""
        return not self.feature_names

    @cached_property
    def odd_ones(self) -> Mapping[int, str]:
        """Where an earlier version did not look, the prepared values must do."""
        if self.odd is not None or self.values is None or self.grouping or self.objects_are_genes:
            return self.odd or {}
        measures = self.values if self.categorical is None else self.values[:, ~self.categorical]
        return odd_samples(measures, own_units=False)

    @property
    def removal_among_objects(self) -> Removal | None:
        """Where the genes are the objects, what was removed is a property of the features."""
        return None if self.recipe is None or self.recipe.of_genes else self.removal

    @cached_property
    def with_all_features(self) -> "Matrix":
        """For markers and heatmaps."""
        every = self.all_features
        if every is None:
            return self
        annotations = {}
        for title, labels in self.feature_annotations.items():
            annotations[title] = type(labels)(map(dict(zip(self.feature_names, labels, strict=True)).get, every.names))
        return replace(
            self,
            values=every.values,
            feature_names=tuple(every.names),
            symbols=every.symbols,
            feature_annotations=annotations,
            all_features=None,
        )

    def check_all_features(self) -> None:
        """Of a result that an earlier version saved."""
        was_selected = any("most variable" in step for step in self.preparation) and not self.objects_are_genes
        if was_selected and self.all_features is None and self.values is not None and not self.grouping:
            raise ValueError("This result does not hold the genes that top left out: fit the data again.")

    @property
    def shown_features(self) -> Sequence[str]:
        return self.symbols or self.feature_names

    @property
    def n_units(self) -> int:
        """How many things there are to draw from."""
        if self.grouping and self.grouping.n_units:
            return self.grouping.n_units
        return len(self.feature_names) if self.blocks is None else int(self.blocks.max()) + 1

    def n_independent(self, effective: float | None) -> float:
        """How many independent things are drawn from."""
        if self.from_r:
            return NOMINAL_IN_R
        return effective or self.n_units

    def scale_base(self, effective: float | None) -> float:
        """The n of σ² = n/n′."""
        return NOMINAL_MEMBERS if self.draws_members else self.n_independent(effective)

    @property
    def draws_members(self) -> bool:
        return bool(self.grouping and self.grouping.n_units)

    @property
    def unit(self) -> str:
        if self.blocks is not None or (self.grouping and self.grouping.in_blocks):
            return "blocks"
        return "members" if self.draws_members else "features"

    def annotated(self, given: Any) -> "Matrix":
        """The same matrix under other annotations. It warns of names that they leave out."""
        notes: list[str] = []
        p = len(self.names)
        all_names = [*self.names, *(self.rest.names if self.rest else ())]
        if self.grouping:
            given = summarised_by_column(given, self.grouping.title, self.names, self.grouping.sizes, notes)
        elif self.made_up_names:
            given = by_position(given, len(all_names))
        of_objects, of_features = align_annotations(given, all_names, self.feature_names, notes)
        for note in notes:
            warn(note)
        rest = self.rest
        if rest is not None:
            rest = replace(rest, annotations={title: type(each)(each[p:]) for title, each in of_objects.items()})
            of_objects = {title: type(each)(each[:p]) for title, each in of_objects.items()}
        return replace(self, object_annotations=of_objects, feature_annotations=of_features, rest=rest)

    def data(self, purpose: str) -> Floats:
        if self.from_r:
            raise ValueError(f"A result from R holds no data, which {purpose} needs: fit the matrix here.")
        if self.values is None:
            raise ValueError(f"This result was saved without its data, which {purpose} needs: fit it again.")
        return self.values

    def find(self, objects: Any) -> list[int]:
        """The distinct positions of some named objects."""
        wanted = [str(name) for name in several(objects)]
        index = {name: i for i, name in enumerate(self.names)}
        unknown = [name for name in wanted if name not in index]
        if unknown:
            raise ValueError(f"No object is named {listing(unknown)}.{suggestion(unknown[0], self.names)}")
        if not wanted:
            raise ValueError("The list of objects is empty: name at least one.")
        return sorted({index[name] for name in wanted})

    def hypotheses(self, stated: Any) -> dict[str, tuple[int, ...]]:
        if stated is None:
            return {}
        if not isinstance(stated, Mapping):
            raise ValueError("hypotheses must map a name to its objects, such as {'normal': ['a', 'b']}.")
        found = {str(name): tuple(self.find(members)) for name, members in stated.items()}
        for name, members in found.items():
            if not 2 <= len(members) < len(self.names):
                raise ValueError(f"The hypothesis {name!r} must name at least two objects, and not all of them.")
        return found
