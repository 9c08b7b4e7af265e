import re

import pytest

from lotwise.instances.bundled import published
from lotwise.reproducing import PAPERS, moon, tunasar, zenon
from lotwise.reproducing.rows import Row

# The slow tables are cut to a row or two here.
PARTS = {
    "tabu": {"table_2": published("tabu")["table_2"][6::10]},
    "tunasar": {"cases": {n: published("tunasar")["cases"][n] for n in ("bom2", "bom4")}},
    "moon": {key: published("moon")[key][:2] for key in ("table_1", "table_8")},
}
TABLES = {"tunasar": 6, "tabu": 4, "moon": 8, "zenon": 11}


def tables_named(headings):
    for heading in headings:
        if found := re.match(r"Tables? ((\d+|, | and | to )+)", heading):
            for first, last in re.findall(r"(\d+)(?: to (\d+))?", found[1]):
                yield from range(int(first), int(last or first) + 1)


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_every_table_is_accounted_for_and_differs_only_for_a_reason(paper, monkeypatch):
    for module, name in ((moon, "PER_ROW"), (moon, "FOR_RATES"), (zenon, "RUNS")):
        monkeypatch.setattr(module, name, 1)
    monkeypatch.setattr(tunasar, "REPLICATIONS", 2)
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    found = list(PAPERS[paper](published(paper) | PARTS.get(paper, {}), True))
    rows = [row for row in found if isinstance(row, Row)]
    assert any(row.verdict == "matches" for row in rows)
    assert [row for row in rows if row.verdict == "differs" and not row.reason] == []
    assert [row for row in rows if row.verdict == "matches" and row.reason] == []
    named = set(tables_named(row.table for row in found))
    assert named == set(range(1, TABLES.get(paper, 0) + 1))


def test_verdicts():
    cases = [(10, 10.004, False), (10, 9.9, True), (10, 9.9, False), (10, 10.1, True), (None, 1, 0)]
    verdicts = [Row("", "", theirs, ours, 2, searched).verdict for theirs, ours, searched in cases]
    assert verdicts == ["matches", "cheaper", "differs", "differs", "illegible"]


def test_the_command(run):
    done = run("reproduce", "chang")
    assert "70.958" in done.out and "differs (1)" in done.out and "Tables I to III" in done.out
    assert max(map(len, done.out.splitlines())) <= 80
    assert "Did you mean 'zenon'" in run("reproduce", "zenin").err
