import json
from pathlib import Path

import pytest

from . import program, program_2, program_3, program_4

ANSWERS = json.loads(Path(__file__).with_name("answers.json").read_text())
ANSWERS_2 = json.loads(Path(__file__).with_name("answers_2.json").read_text())
ANSWERS_3 = json.loads(Path(__file__).with_name("answers_3.json").read_text())
ANSWERS_4 = json.loads(Path(__file__).with_name("answers_4.json").read_text())
MARKS = {"with_extras": pytest.mark.extras}
MARKS |= dict.fromkeys(("command_line", "figures", "files_of_auto", "separation", "leukaemia"), pytest.mark.slow)


def assert_kept(now, then, where):
    """All that was there is there, and equal. A table may have gained columns, after those that it had."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), where
        if "index" in then:
            assert list(now)[: len(then)] == list(then), where
        for name in then:
            assert_kept(now[name], then[name], f"{where}/{name}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for ours, theirs in zip(now, then, strict=True):
            assert_kept(ours, theirs, where)
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-6, abs=1e-9, nan_ok=True), where
    else:
        assert now == then, where


def as_case(part):
    marks = MARKS.get(part.__name__, [])
    return pytest.param(part, id=part.__name__, marks=marks)


@pytest.mark.parametrize("part", [as_case(part) for part in program.PARTS])
def test_a_program_for_the_release_gets_the_same_answers(part):
    assert_kept(program.answers(part), ANSWERS[part.__name__], part.__name__)


@pytest.mark.parametrize("part", [as_case(part) for part in program_2.PARTS])
def test_a_program_for_the_second_release_gets_the_same_answers(part):
    assert_kept(program.answers(part), ANSWERS_2[part.__name__], part.__name__)


@pytest.mark.parametrize("part", [as_case(part) for part in program_3.PARTS])
def test_a_program_for_the_third_release_gets_the_same_answers(part):
    assert_kept(program.answers(part), ANSWERS_3[part.__name__], part.__name__)


@pytest.mark.parametrize("part", [as_case(part) for part in program_4.PARTS])
def test_a_program_for_the_fourth_release_gets_the_same_answers(part):
    assert_kept(program.answers(part), ANSWERS_4[part.__name__], part.__name__)


def then_and_now(part):
    return ANSWERS_2[part.__name__], program.answers(part)


def test_adjusted_p_values_were_only_lowered():
    then, now = then_and_now(program_2.adjusted_p_values)
    for adjust in then:
        assert now[adjust] != then[adjust]
        assert all(now[adjust][id] <= p * (1 + 1e-6) for id, p in then[adjust].items())


def test_the_supports_of_borderline_groups_were_lowered_and_bp_stayed():
    then, now = then_and_now(program_2.supports_of_groups)
    for name in then:
        assert now[name]["si"] != then[name]["si"]
        # The bound may raise the strongest.
        assert all(
            ours <= theirs for ours, theirs in zip(now[name]["si"], then[name]["si"], strict=True) if ours < 0.95
        )
        assert now[name]["bp"] == pytest.approx(then[name]["bp"])


def test_thinning_in_another_order_now_gives_the_releases_tree_of_the_sorted_table():
    then, now = then_and_now(program_2.thinning_in_another_order)
    sorted_heights = [merge[2] for merge in ANSWERS_2["preparation"]["thin"]["tree"]]
    assert [merge[2] for merge in now["tree"]] == pytest.approx(sorted_heights)
    assert [merge[2] for merge in then["tree"]] != pytest.approx(sorted_heights)
