import base64
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.figure import Figure
from support import random_cyclic

import lotwise
from lotwise import plots
from lotwise.instances import random_catalogue

LABELS = ["=A1", "<b>", "$x$", "007"]
PROBLEMS = {
    "cyclic": (random_cyclic(1).replace(items=LABELS), "dobson"),
    "slowed": (lotwise.load("chang"), "fixed-rate"),
    "groups": (lotwise.load("ham"), "moon"),
    "dynamic": (random_catalogue(4, 6).replace(items=LABELS, safety_stock=1 / 3), "auto"),
    "no lots": (lotwise.load("zenon-1").replace(initial_inventory=500), "auto"),
}


def solved(name):
    problem, method = PROBLEMS[name]
    return problem, lotwise.solve(problem, method, **{"iterations": 9} if name == "slowed" else {})


@pytest.mark.parametrize("name", PROBLEMS)
def test_verify_reads_back_what_solve_wrote(name, tmp_path):
    problem, result = solved(name)
    for file_type in ("json", "csv", "xlsx"):
        lotwise.save(result, path := tmp_path / f"plan.{file_type}")
        assert lotwise.verify(problem, path, tolerance=0).cost == pytest.approx(
            result.cost, rel=1e-12
        )


@pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
@pytest.mark.parametrize("name", ["bom4", "chang"])
@pytest.mark.parametrize(
    "columns",
    [
        "start duration quantity cycle_length",
        "start end quantity",
        "start quantity",
        "start duration cycle_length",
    ],
)
def test_a_schedule_typed_to_two_decimals(name, columns):
    result = lotwise.solve(name, "dobson")
    rows = []
    for run in result.schedule.runs:
        values = {"end": run.start + run.duration, "cycle_length": result.schedule.cycle_length}
        rows.append({c: f"{values.get(c) or getattr(run, c):.2f}" for c in columns.split()})
        rows[-1]["item"] = run.item
    verdict = lotwise.verify(name, rows)
    assert verdict.cost == pytest.approx(result.cost, rel=0.01)
    assert "--tolerance" in verdict.notes[0] and len(verdict.notes) > 1
    assert not lotwise.verify(name, rows, tolerance=0)
    rows[1] |= {column: rows[2][column] for column in ("start", "end") if column in rows[2]}
    assert not lotwise.verify(name, rows)


def test_a_plan_from_an_erp_system(run):
    Path("plan.csv").write_text("Week;Planned receipt\n1;32\n4;33\n6;25")
    done = run("verify", "zenon-2", "plan.csv", "--column", "quantity=Planned receipt")
    assert done.code == 0 and "94, which would save 64 (40.5%)" in done.out
    Path("plan.csv").write_text("Item,1,2,3,4,5,6\nitem,32,,,33,,24")
    assert "period 6: falls short of demand by 1" in run("verify", "zenon-2", "plan.csv").out
    Path("plan.csv").write_text("period,quantity\n9,90")
    assert "row 2, column 'period': the problem has no" in run("verify", "zenon-2", "plan.csv").err


@pytest.mark.parametrize("name", ["cyclic", "dynamic"])
def test_labels_stay_text(name, tmp_path):
    _, result = solved(name)
    for file_type in ("csv", "xlsx", "html"):
        lotwise.save(result, tmp_path / f"out.{file_type}")
    assert "\n'=A1," in (tmp_path / "out.csv").read_text()
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {cell.data_type for sheet in book for cell in sheet["A"]} == {"s"}
    page = (tmp_path / "out.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page and "http" not in page
    picture = ElementTree.fromstring(base64.b64decode(re.search('base64,(.*?)"', page)[1]))
    assert set(LABELS) <= set(picture.itertext())
    assert "<img" in result._repr_html_()


def test_a_failed_verify_draws_the_clash(run):
    Path("runs.csv").write_text(
        "item,start,quantity\nP1,0,18\nP2,0.1,30\nP3,0.6,18\nP4,0.9,100\nP5,1.7,10"
    )
    done = run("verify", "chang", "runs.csv", "--set", "cycle_length=2", "--out", "clash.svg")
    assert done.code == 1 and "overlap by 0.07" in done.out
    assert "clash" in Path("clash.svg").read_text()
    assert run("solve", "zenon-1", "--out", "plan.png").code == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("in.csv", "is an input"),
        ("link.csv", "is an input"),
        ("no/a.csv", "No such"),
        ("a.pdf", "must end in"),
        ("dir.csv", "a folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_search(run, monkeypatch, path, words):
    text = run("template", "cyclic").out
    Path("in.csv").write_text(text)
    Path("link.csv").symlink_to("in.csv")
    Path("dir.csv").mkdir()
    monkeypatch.setattr("lotwise.planning.solving.solve", pytest.fail)
    done = run("solve", "in.csv", "--out", path)
    assert done.code == 2 and words in done.err and Path("in.csv").read_text() == text


def test_a_failed_write_keeps_the_old_file_and_the_answer(run, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    Path("plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    done = run("solve", "zenon-1", "--out", "plan.csv")
    assert done.code == 2 and "No space" in done.err and "258" in done.out
    assert os.listdir() == ["plan.csv"] and Path("plan.csv").read_text() == "old"


def test_plots_show_the_schedules_own_numbers():
    def drawn(plot, *arguments):
        return plot(*arguments, ax=Figure().subplots())

    result = lotwise.solve("bom4", "haessler")
    loads = drawn(plots.period_loads, result).patches[1].get_data().values
    assert len(loads) == 8 and loads.max() <= result.details["basic_period"]
    assert loads.mean() == pytest.approx(
        result.details["basic_period"] * (1 - result.details["machine"]["idle"])
    )
    assert len(drawn(plots.product_wheel, result).patches) == 1 + 2 * len(result.schedule.runs)
    assert drawn(plots.convergence, result).lines[0].get_ydata()[-1] == result.cost
    assert drawn(plots.network, "wagner-whitin-1958").get_title("left").endswith("864")
    with pytest.raises(lotwise.InputError, match="for dynamic problems"):
        drawn(plots.lots, result)
