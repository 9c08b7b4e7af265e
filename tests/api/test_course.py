import numpy as np
import pytest

from lotwise.course import check, fingerprint


@pytest.mark.parametrize(
    ("right", "decimals", "given", "said"),
    [
        (12.649, 1, 12.7, "right."),
        (12.649, 1, 12.8, "not yet"),
        (4, 0, 4.0, "right."),
        (4, 0, 5, "not yet"),
        ([1, 2.5], 1, np.array([1.0, 2.49]), "right."),
        ([1, 2], 0, [2, 1], "not yet"),
        ("Pear", 0, " pear", "right."),
        (True, 0, np.True_, "right."),
        (1, 0, float("nan"), "not yet"),
        (1, 0, None, "not answered"),
    ],
)
def test_check(right, decimals, given, said, capsys):
    check("1.1", given, fingerprint("1.1", right, decimals), decimals)
    assert capsys.readouterr().out.startswith(f"Exercise 1.1: {said}")


def test_equal_answers_to_two_exercises_look_different():
    assert fingerprint("1.1", 4) != fingerprint("1.2", 4)
