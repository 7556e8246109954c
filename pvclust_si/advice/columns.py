"""The columns of a table of genes that are no samples: statistics, sums, and a second measure of each sample."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from .._names import common_ends, shape_of
from ..errors import listing

_LEAST_GENES = 30  # rows
_LEAST_SAMPLES = 3
_MOST_COLUMNS = 2000  # More are features
_GLANCE = 2000  # rows
_P_VALUE = re.compile(r"(^| )(p ?val(ue)?s?|p ?adj(ust(ed)?)?|adj p( val)?|fdr|q ?val(ue)?s?|lfsr|s ?value)( |$)|^p$")
_OF_A_TEST = re.compile(
    r"(^| )(log ?(2|10)? ?(fc|fold|ratio|cpm|odds)|lfc|fc|fold|base ?mean|ave ?expr|stat(istic)?|se|lfc ?se|std ?err|"
    r"ci|conf|lower|upper|low|high|mean|avg|average|median|sd|sem|var|dispersion|total|sum|max|min|rank|score|pct|"
    r"coef|estimate|effect|diff|delta|sig(nificant)?|df)( |$)"
)
_LETTERS_OF_A_TEST = {"t", "b", "f", "z", "lr"}  # limma's and edgeR's
_OF_A_SUM = re.compile(r"(^| )(total|sum|mean|avg|average|counts?|reads)( |$)")
_MEASURE = re.compile(r"norm(ali[sz]ed)?|raw|counts?|reads|[ct]pm|[fr]pkm|rpm|log2?|vst|rlog|scaled|tmm")
_SAME_ORDER = 3e-4  # one less the rank correlation of two measures of one sample, which rounding keeps from 0
_OTHER_ORDER = 20  # times as much, for any other column


class Aside(NamedTuple):
    names: list[str]
    reason: str


def _words(heading: str) -> str:
    """ "X.vs.ctl_log2FoldChange" is "x vs ctl log 2 fold change"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-z])(?=\d)|(?<=\d)(?=[A-Z])", " ", heading)
    return " ".join(re.findall(r"[a-z0-9]+", spaced.lower()))


def other_columns(frame: pd.DataFrame, *, in_the_sheet: Collection[str], set_aside: Sequence[str]) -> Iterator[Aside]:
    """``in_the_sheet`` are the columns that a sample sheet names, and ``set_aside`` those that the reader left out."""
    if len(frame) < _LEAST_GENES or frame.shape[1] > min(len(frame), _MOST_COLUMNS) or frame.columns.has_duplicates:
        return
    frame = frame.iloc[:: 1 + len(frame) // _GLANCE]
    samples = [name for name in frame if name in in_the_sheet]

    statistics = [name for name in _statistics(frame, set_aside) if name not in samples]
    has_a_test = statistics or any(_P_VALUE.search(_words(name)) for name in set_aside)
    if has_a_test and frame.shape[1] - len(statistics) < _LEAST_SAMPLES:
        raise ValueError(
            f"This table holds statistics of a comparison ({listing([*statistics, *set_aside], 4)}), and no samples: "
            "give the table of counts or intensities that it was computed from, with a column for each sample. "
            "To cluster some of these columns anyway, read the file with samples (--samples)."
        )
    if statistics:
        yield Aside(statistics, f"Set aside as statistics of a comparison: {listing(statistics)}")
        frame = frame.drop(columns=statistics)

    if len(samples) >= _LEAST_SAMPLES:
        unlike = _unlike(frame, samples)
        if unlike:
            yield Aside(unlike, f"Set aside as not in the sheet, and unlike those that are: {listing(unlike)}")
            frame = frame.drop(columns=unlike)
    summaries = [name for name in frame if _OF_A_SUM.search(_words(name))]
    candidates = frame.drop(columns=summaries) if len(summaries) < frame.shape[1] / 3 else frame
    repeats = [name for name in _second_measures(candidates) if name not in samples]
    if repeats:
        yield Aside(repeats, _about_the_measures(repeats))
        frame = frame.drop(columns=repeats)
    sums = [name for name in _sums(frame, summaries) if name not in samples]
    if sums:
        yield Aside(sums, f"Set aside as sums or means of the samples: {listing(sums)}")


def _statistics(frame: pd.DataFrame, set_aside: Sequence[str]) -> list[str]:
    """Only beside a p-value is a heading such as "mean" or "B" that of a statistic."""
    words = {name: _words(name) for name in frame}
    p_values = [
        name for name in frame if _P_VALUE.search(words[name]) and (frame[name].max() <= 1 or "log" in words[name])
    ]
    if not p_values and not any(_P_VALUE.search(_words(name)) for name in set_aside):
        return []
    letters = {each for each in words.values() if len(each) <= 2 and each.isalpha()}
    letters = letters if letters <= _LETTERS_OF_A_TEST | {"p", "se", "fc", "sd", "df"} else set()
    named = [name for name in frame if _OF_A_TEST.search(words[name]) or words[name] in letters]
    return [name for name in frame if name in p_values or (name in named and not _is_a_replicate(name, named))]


def _is_a_replicate(name: str, others: list[str]) -> bool:
    """Such as "high_1" beside "high_2", which are samples."""
    stem = re.sub(r"\d+$", "", name)
    return stem != name and sum(re.sub(r"\d+$", "", other) == stem for other in others) > 1


def _unlike(frame: pd.DataFrame, samples: list[str]) -> list[str]:
    """A sample that the sheet only forgot is named as the others are, and has values like theirs."""
    shapes = set(map(shape_of, samples))
    is_whole = (frame.fillna(0) % 1 == 0).all()
    is_signed = (frame < 0).any()

    def is_alike(name: str) -> bool:
        has_like_values = is_whole[name] in set(is_whole[samples]) and is_signed[name] <= is_signed[samples].any()
        return shape_of(name) in shapes and bool(has_like_values)

    return [name for name in frame if not is_alike(name)]


def _second_measures(frame: pd.DataFrame) -> list[str]:
    """Of each sample that is there several times, all but its best measure."""
    sets = _by_their_names(list(frame)) or _by_their_order(frame)
    if len(sets) < 2 or sum(map(len, sets)) < frame.shape[1] / 2:
        return []
    is_whole = (frame.fillna(0) % 1 == 0).all()
    is_signed = (frame < 0).any()

    def best_first(name: str) -> tuple[bool, bool, bool]:
        return not is_whole[name], bool(is_signed[name]), "log" in name.lower()

    others = {name for names in sets for name in sorted(names, key=best_first)[1:]}
    return [name for name in frame if name in others]


def _by_their_names(names: list[str]) -> list[list[str]]:
    """Those that are the same but for words such as "norm" or "TPM"."""
    by_sample: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        words = re.findall(r"[^\W_]+", name.lower())
        by_sample.setdefault(tuple(word for word in words if not _MEASURE.fullmatch(word)), []).append(name)
    # "norm" may also be a normal tissue, as in "p1_norm" beside "p1_tumour", which then stay apart.
    return [same for sample, same in by_sample.items() if len(same) > 1 and not "".join(sample).isdigit() and sample]


def _by_their_order(frame: pd.DataFrame) -> list[list[str]]:
    """Those that rank the genes alike, as scaling and logarithms leave them. Exact copies are two samples."""
    complete = frame.dropna()
    complete = complete.loc[:, complete.nunique() >= _LEAST_GENES]
    if complete.shape[1] < 2 * _LEAST_SAMPLES:
        return []
    apart = 1 - np.corrcoef(complete.rank().to_numpy().T)
    is_same = apart < _SAME_ORDER
    if (
        is_same.all() or apart[~is_same].min() < _OTHER_ORDER * _SAME_ORDER
    ):  # they differ by degrees, as a spectrum's do
        return []
    n_sets, set_of = connected_components(is_same)
    sets = [complete.loc[:, set_of == number] for number in range(n_sets)]
    return [list(each) for each in sets if each.shape[1] > 1 and not each.T.duplicated().any()]


def _about_the_measures(repeats: list[str]) -> str:
    start, end = common_ends(repeats)
    pattern = f"{start}*{end}" if len(start + end) > 1 else ",".join(repeats[:2]) + ",…"
    return (
        f"Each sample is there more than once, so {listing(repeats, 3)} were set aside as a second measure. "
        f"To use those instead, read the file with samples={pattern!r} (--samples)"
    )


def _sums(frame: pd.DataFrame, summaries: list[str]) -> Iterator[str]:
    """Those that add up or average all the samples, or those whose names share a word with theirs."""
    if frame.shape[1] <= _LEAST_SAMPLES:
        return
    largest = frame.sum().idxmax()
    suspects = [name for name in frame if name in summaries or name == largest]
    for name in suspects if len(suspects) <= frame.shape[1] / 2 else [largest]:
        others = frame.drop(columns=[each for each in suspects if each in summaries or each == name], errors="ignore")
        own_words = {word for word in _words(name).split() if not _OF_A_SUM.search(word)}
        of_its_group = [other for other in others if own_words and own_words <= set(_words(other).split())]
        for block in (others, others[of_its_group]):
            total = block.sum(axis=1)
            outcomes = (total, total / block.shape[1]) if block.shape[1] > 1 else ()
            rounding = 0.006 * (block.shape[1] + 1) if frame[name].max() > 100 else 0
            if any(np.allclose(frame[name].fillna(0), each, rtol=1e-3, atol=rounding) for each in outcomes):
                yield name
                break
