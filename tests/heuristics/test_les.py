import pytest
from support import BOM4, YEAR

import lotwise
from lotwise.heuristics.cyclic.equal_lots.first_fit import first_fit


@pytest.mark.parametrize(
    ("name", "powers", "integers"),
    [
        ("bom1", 4130.80, 4078.15),
        ("bom2", 5729.78, 5690.12),
        ("bom3", 6843.57, 6773.63),
        ("bom4", 7697.09, 7697.09),
    ],
)
@pytest.mark.slow
def test_reaches_table_3(name, powers, integers):
    """benchmarks/ repeats this over ten seeds."""
    for policy, target in (("power-of-two", powers), ("integer", integers)):
        cost = lotwise.solve(name, "les", policy=policy, iterations=1000).cost
        assert cost * YEAR <= target + 0.005


def test_a_seed_and_an_iteration_count_give_one_result():
    def progress(seed):
        result = lotwise.solve("bom2", "les", seed=seed, iterations=8, replications=1, start="cold")
        return result.schedule, [point[1:] for point in result.progress]

    assert progress(3) == progress(3) != progress(4)


def test_first_fit_gives_table_6():
    assert first_fit(lotwise.load("bom4"), BOM4, 23.424).first == [7, 0, 1, 0, 1, 1, 3, 0, 0, 1]
