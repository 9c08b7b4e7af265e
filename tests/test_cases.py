"""Small files that must come out right. Their values come from a separate MILP or a closed form."""

import json
import shutil
from pathlib import Path

import pytest

CASES = [
    pytest.param(path.parent, case, id=f"{path.parent.name}-{'-'.join(case['args'][:2])}")
    for path in sorted((Path(__file__).parent / "data").glob("*/cases.json"))
    for case in json.loads(path.read_text())
]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_case(folder, case, run):
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    done = run(*case["args"], "--json")
    if done.code == 2 and "or_says" in case:
        assert [word for word in case["or_says"] if word not in done.err] == []
        return
    assert done.code == case.get("exit", 0), done.err
    assert [word for word in case.get("says", ()) if word not in done.err.lower()] == []
    if done.code:
        return
    for key in {"cost", "tcl"} & set(case):
        assert done.json[key] == pytest.approx(case[key], rel=1e-9)
    if "cost" in case and case["args"][0] != "replan":
        assert (done.json["status"], done.json["gap"]) == ("optimal", pytest.approx(0, abs=1e-7))
    for key, most in case.get("at_most", {}).items():
        assert done.json[key] <= most
    if "cycle_length" in case:
        assert done.json["schedule"]["cycle_length"] == pytest.approx(case["cycle_length"])
    if "ignored" in case:
        assert case["ignored"] in str(done.json["ignored"])
    for item, total in case.get("made", {}).items():
        lots = done.json["schedule"]["lots"]
        assert sum(lot["quantity"] for lot in lots if lot["item"] == item) == pytest.approx(total)
    if "mentions" in case:
        assert case["mentions"] in str(done.json["ignored"] + done.json["assumed"])
    if "first_lot" in case:
        assert done.json["schedule"]["lots"][0]["period"] == case["first_lot"]
