"""Runs the examples in the README and the manual.

A `text` block must be what the command before it printed. A `none` block shows one of several
answers that are equally good, and is not compared.
"""

import itertools
import re
import shlex
from pathlib import Path

import pytest

import lotwise
from lotwise import course, instances, models, plots
from lotwise.core.search import Search
from lotwise.methods import METHODS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def without_layout(text):
    return re.sub(r"[\d.]+ s;|[\s─]", "", text)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, run, monkeypatch):
    steps, most = Search.steps, 1000 if "```text" in page.read_text(encoding="utf-8") else 30
    monkeypatch.setattr(Search, "steps", lambda *a, **k: itertools.islice(steps(*a, **k), most))
    monkeypatch.setenv("MPLBACKEND", "agg")
    text, names, done = page.read_text(encoding="utf-8"), {}, None
    for language, file, body in re.findall(r"^```(\w+) ?(.*?)\n(.*?)^```", text, re.M | re.S):
        if language == "python":
            exec(body, names)
        elif language == "text":
            said = without_layout(done.out + done.err)
            assert [line for line in body.splitlines() if without_layout(line) not in said] == []
        elif language == "csv":
            Path(file).write_text(body, encoding="utf-8")
        for line in re.findall("^lotwise (.*)", body, re.M) if language == "sh" else ():
            done, expected = run(*shlex.split(line, comments=True)), re.search(r"# exit (\d)", line)
            assert done.code == (int(expected[1]) if expected else 0), (line, done.err)
    links = re.findall(r"\]\(([\w/.-]+)[#)]", text)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_method_and_public_function_is_in_the_manual():
    methods = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    assert [method.name for method in METHODS if f"`{method.name}`" not in methods] == []
    python = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for package in (lotwise, models, instances, plots, course):
        assert [name for name in package.__all__ if name.islower() and name not in python] == []
