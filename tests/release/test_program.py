import json
from pathlib import Path

import pytest

from . import program, program_2

ANSWERS = json.loads(Path(__file__).with_name("answers.json").read_text())
ANSWERS_2 = json.loads(Path(__file__).with_name("answers_2.json").read_text())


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
    else:
        assert now == (pytest.approx(then, rel=1e-6, abs=1e-9, nan_ok=True) if isinstance(then, float) else then), where


@pytest.mark.parametrize("part", program.PARTS, ids=lambda part: part.__name__)
def test_a_program_for_the_release_gets_the_same_answers(part):
    assert_kept(program.answers(part), ANSWERS[part.__name__], part.__name__)


def as_case(part):
    marks = [pytest.mark.extras] if part is program_2.with_extras else []
    return pytest.param(part, id=part.__name__, marks=marks)


@pytest.mark.parametrize("part", [as_case(part) for part in program_2.PARTS + program_2.CORRECTED])
def test_a_program_for_the_second_release_gets_the_same_answers(part):
    assert_kept(program.answers(part), ANSWERS_2[part.__name__], part.__name__)
