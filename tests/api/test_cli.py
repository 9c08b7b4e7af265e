import subprocess
import sys
from importlib.metadata import version

import pytest
from support import YEAR

K = "8,2,2,1,2,4,8,1,2,2"


def test_solve_then_verify(run):
    solved = run("solve", "bomberger", "--method", "les", "--json", "--out", "result.json")
    keys = {"format", "method", "status", "cost", "lower_bound", "gap", "seconds", "schedule"}
    assert keys <= set(solved.json)
    assert set(solved.json["schedule"]["runs"][0]) == {"item", "start", "duration", "quantity"}
    checked = run("verify", "bomberger", "result.json", "--json")
    assert (checked.code, checked.json["verdict"]) == (0, "feasible")
    assert checked.json["cost"] == solved.json["cost"]
    assert run("verify", "bom3", "result.json").code == 1


@pytest.mark.parametrize(
    ("period", "check", "code", "words"),
    [
        (23.424, "vemuganti", 0, "Feasible"),
        (15, "elmaghraby", 1, "17.621"),
        (15, "first-fit", 3, "gave up"),
    ],
)
def test_exit_status_of_the_checks(run, period, check, code, words):
    done = run(
        "verify", "bomberger", "--multipliers", K, "--basic-period", period, "--check", check
    )
    assert done.code == code and words in done.out


def test_bound(run):
    bounds = run("bound", "bomberger", "--utilization", 0.95, "--json").json
    assert bounds["independent"] < bounds["tcl"] < bounds["common_cycle"]
    assert bounds["tcl"] * YEAR == pytest.approx(8418.885, abs=1e-3)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve bomberger --method lez", "Did you mean 'les'"),
        ("solve bomberger --method shortest-path", "does not solve cyclic"),
        ("solve bomberger --method les -o populaton=3", "Did you mean 'population'"),
        ("solve bomberger --method les -o population=x", "population must be a whole number"),
        ("solve bomberger -o iterations", "NAME=VALUE"),
        ("solve bomberger -o seed=1", "not an option"),
        ("solve bomberger --time-limit -1", "time_limit must be a positive"),
        ("solve bomberger --seed -1", "seed must be"),
        ("solve bomberger --utilization 1.2", "100% or more"),
        ("solve ham --method les", "cannot handle groups"),
        ("solve missing.csv", "missing.csv"),
        ("bound zenon-1", "cyclic problems"),
        ("verify bomberger", "either a schedule"),
        ("verify bomberger --multipliers 1,2 --basic-period 5", "2 values are given for 10"),
        ("verify chang --multipliers 1,2,0,1,1 --basic-period 5", "item 'P3'"),
    ],
)
def test_bad_usage_is_explained(run, line, words):
    done = run(*line.split())
    assert (done.code, done.out) == (2, "") and words in done.err


@pytest.mark.parametrize(
    "line", ["solve bomberger --method les", "solve zenon-3a", "bound ham", "instances"]
)
def test_output_fits_80_columns(run, line):
    done = run(*line.split())
    assert done.code == 0 and 0 < max(map(len, done.out.splitlines())) <= 80


def test_help_imports_nothing_heavy():
    script = "import sys, lotwise.cli; print({'numpy', 'pyomo', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_version(run):
    done = run("--version")
    assert (done.code, done.out) == (0, f"lotwise {version('lotwise')}\n")


@pytest.mark.parametrize("command", ["solve", "verify", "bound", "compare", "template"])
def test_a_missing_argument_is_named(run, command):
    """An older typer, beside a newer click, lets it through as None."""
    done = run(command)
    assert done.code == 2 and "Missing argument" in done.err
    assert run(command, "--help").code == 0
