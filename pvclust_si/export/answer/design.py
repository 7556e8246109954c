"""What the sample sheet explains, in words."""

from collections.abc import Iterator

from ...design.columns import Column
from ...design.effects import Effect
from ...design.shuffles import Shuffled
from ...presentation.console import as_option
from ...presentation.wording import Nouns, counted, joined, percent, support_text
from ...result.design import Design
from ...result.result import Result

_IN_FULL = 3  # columns
_IN_BRIEF = 4
_MINOR = 0.05  # of the differences, beyond chance
_WORTH_TELLING = 0.05  # of a column's contrasts, which a removal took


def design_lines(design: Design) -> list[str]:
    major = [each for each in design.standing_out if each.excess >= _MINOR or each is design.standing_out[0]]
    in_full = major[:_IN_FULL]
    if design.hidden:  # what the study asks about comes before what hides it
        in_full = list(dict.fromkeys([design.hidden[0], *in_full]))
    if not in_full and len(design.distinct) == 1:
        in_full = design.distinct
    lines = [_in_full(design, each, is_first=each is in_full[0]) for each in in_full]
    rest = [each for each in design.distinct if each not in in_full]
    if design.hidden:
        question, other = design.hidden
        lines.append(_about_the_hidden(design.result, question, other, was_told=other in in_full))
        rest = [each for each in rest if each is not other]
    return [*lines, *_in_brief(design, rest), *_about_the_misfits(design)]


def _name(effect: Effect) -> str:
    alike = joined((each.title for each in effect.alike), limit=3)
    return f"{effect.column.title} (or {alike}, with the same groups)" if alike else effect.column.title


def _p(test: Shuffled) -> str:
    if test.p <= 0.001:
        return "p ≤ 0.001"
    return f"p = {test.p:g}" if round(test.p, 3) == test.p else f"p = {test.p:.2g}"


def _share(effect: Effect) -> str:
    return f"{percent(effect.share)} ({percent(effect.chance)} by chance)"


def _in_full(design: Design, effect: Effect, *, is_first: bool) -> str:
    nouns = Nouns.of(design.result)
    column = effect.column
    test = effect.test
    n_labelled = int(column.is_labelled.sum())
    share = _share(effect)
    if is_first or n_labelled < len(column.codes):
        between = nouns.objects(n_labelled) + (" that have one" if n_labelled < len(column.codes) else "")
        share = f"{percent(effect.share)} of the differences between the {between} ({percent(effect.chance)} by chance)"
    if test.is_best:
        least = ", the least that this design allows" if test.p > design.alpha else ""
        verdict = f": the best of all {test.n_labellings:,} labellings, {_p(test)}{least}"
    else:
        verdict = f", {_p(test)}" + ("" if effect in design.standing_out else ": no effect could be shown")
    sentences = [f"{_name(effect)} explains {share}{verdict}."]
    if effect.unit:
        sentences.append(f"All {nouns.object}s of one {effect.unit.title} counted as one.")
    elif effect.confounder and effect.confounder not in effect.alike:
        sentences.append(
            f"It is confounded with {effect.confounder.title}, and alone explains {percent(effect.alone)}."
        )
    if not column.is_numeric and not design.result.run.rests_on_few.all():
        sentences.append(_about_the_branches(design, column))
    return " ".join(sentences)


def _about_the_branches(design: Design, column: Column) -> str:
    stable = design.stable_levels(column)
    n_levels = len(column.levels)
    by = design.result.settings.by
    levels = design.levels(column)

    def supports(names: list[str]) -> str:
        own = levels.loc[names, by]
        ends = dict.fromkeys(support_text(design.result, end) for end in (own.min(), own.max()))
        return f"{by.upper()} {' to '.join(ends)}"

    if len(stable) == n_levels:
        which = (
            "Both of its levels are stable branches"
            if n_levels == 2
            else f"Each of its {n_levels} levels is a stable branch"
        )
        return f"{which} ({supports(list(stable))})."
    if stable:
        verb = "is a stable branch" if len(stable) == 1 else "are stable branches"
        return f"Of its {n_levels} levels, {joined(stable, limit=6)} {verb} ({supports(list(stable))})."
    branches = levels.index[levels["cluster_id"].notna()].tolist()
    if branches:
        verb = "is a branch, but not a stable one" if len(branches) == 1 else "are branches, but not stable ones"
        return f"Of its levels, {joined(branches, limit=6)} {verb} ({supports(branches)})."
    return f"{'Neither' if n_levels == 2 else 'None'} of its levels is a branch of the tree."


def _about_the_hidden(result: Result, question: Effect, other: Effect, *, was_told: bool) -> str:
    title = other.column.title
    subject = title if was_told else f"{title} explains {_share(other)}, and"
    removal = result.run.matrix.removal
    remedy = f"add {as_option('--remove', title)}" if removal else f"give {as_option('--remove', title)}"
    in_python = [*removal.titles, title] if removal else title
    return f"{subject} may hide {question.column.title} in the tree. To see past it, {remedy} (remove={in_python!r})."


def _in_brief(design: Design, effects: list[Effect]) -> Iterator[str]:
    def listed(some: list[Effect]) -> str:
        texts = [
            f"{_name(each)} ({percent(each.share)}, against {percent(each.chance)} by chance; {_p(each.test)})"
            for each in some
        ]
        return joined(texts, limit=_IN_BRIEF)

    shown = [each for each in effects if each in design.standing_out]
    passing = [each for each in shown if each.test.p <= design.alpha]
    if passing:
        yield f"An effect was also shown for {listed(passing)}."
    for each in [each for each in shown if each not in passing][:_IN_BRIEF]:
        best = f"the best of all {each.test.n_labellings} labellings"
        yield f"{_name(each)} explains {_share(each)}: {best}, {_p(each.test)}."
    for each in filter(design.masked.__contains__, effects):
        within = f"within the levels of {design.standing_out[0].column.title}"
        yield f"{_name(each)} explains {_share(each)}, and shows an effect only {within} ({_p(design.masked[each])})."
    others = [each for each in effects if each not in shown and each not in design.masked]
    untestable = [each for each in others if each.test.n_labellings <= 3]
    others = [each for each in others if each not in untestable]
    if others:
        opening = f"Allowing for {len(design.distinct):,} columns, no" if design.is_adjusted else "No"
        yield f"{opening} effect could be shown for {listed(others)}."
    for each in others[:_IN_BRIEF]:
        title = each.column.title
        if each.unit:
            yield f"For {title}, all {Nouns.of(design.result).object}s of one {each.unit.title} counted as one."
        elif each.confounder and each.confounder not in each.alike and each.share >= _MINOR:
            alone = percent(each.alone)
            yield f"{title} is partly confounded with {each.confounder.title}, and alone explains {alone}."
    for each in untestable[:_IN_BRIEF]:
        cause = f"it only groups the levels of {each.unit.title}" if each.unit else "there are too few labellings"
        yield f"{_name(each)} explains {percent(each.share)}, which cannot be tested: {cause}."


def _about_the_misfits(design: Design) -> Iterator[str]:
    names = design.result.names
    swapped = [f"{names[i]} ({why})" for i, why in design.mismatches().items()]
    if swapped:
        yield f"Possibly {'swapped' if len(swapped) > 1 else 'mislabelled'}: {joined(swapped, limit=4)}."
    for column, each in design.misfits:
        if each.is_between:
            own = column.levels[column.codes[each.object]]
            yield f"{names[each.object]} lies between its own {column.title}, {own}, and {column.levels[each.level]}."


def about_the_removal(result: Result, design: Design | None) -> Iterator[str]:
    removal = result.run.matrix.removal
    if removal is None:
        return
    text = f"The effect of {joined(removal.titles)} was removed before clustering."
    among_objects = result.run.matrix.removal_among_objects
    if design and among_objects:
        taken = {each.column.title: removal.share_taken(each.column.basis) for each in design.distinct}
        most_first = sorted(
            (title for title in taken if taken[title] >= _WORTH_TELLING), key=lambda title: -taken[title]
        )
        parts = [f"{'all' if taken[title] > 0.999 else percent(taken[title])} of {title}" for title in most_first]
        if parts:
            text += f" With it went {joined(parts, limit=_IN_BRIEF)}, by how the labels overlap."
    yield text
    if among_objects and removal.makes_mirror_images:
        size = counted(round(removal.usual_size))
        yield (
            f"With about {size} {Nouns.of(result).object}s a level, the removal pushes those apart, so that noise "
            "alone can give stable branches: the answer rests on p, and not on the branches."
        )
