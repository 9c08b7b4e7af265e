"""Runs the lessons and their answers."""

import re
from pathlib import Path

import nbformat
import pytest
from refresh import executed

FOLDER = Path(__file__).parents[1] / "notebooks"
LESSONS = sorted(FOLDER.glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def printed(notebook):
    errors = [output.text for output in outputs(notebook) if output.get("name") == "stderr"]
    assert [text for text in errors if "is compiling" not in text] == []
    return "".join(output.get("text", "") for output in outputs(notebook))


def pictures(notebook):
    return sum("image/png" in output.get("data", ()) for output in outputs(notebook))


def checks(path):
    sources = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    return re.findall(r'^check\("([\d.]+)", (.*)\)$', sources, re.M)


@pytest.mark.slow
@each_lesson
def test_a_lesson_runs_and_is_saved_with_its_outputs(path):
    fresh, saved = executed(path), nbformat.read(path, as_version=4)
    assert pictures(fresh) == pictures(saved) > 0
    for notebook in (fresh, saved):
        assert printed(notebook).count("not answered yet") == len(checks(path)) >= 3


@pytest.mark.slow
@each_lesson
def test_the_answers_pass_the_lessons_own_checks(path):
    answers = FOLDER / "answers" / path.name
    assert checks(answers) == checks(path)
    for notebook in (executed(answers), nbformat.read(answers, as_version=4)):
        said = re.findall("Exercise (.*): right", printed(notebook))
        assert said == [name for name, _ in checks(path)]


@each_lesson
def test_the_index_lists_the_lesson_and_its_answers(path):
    index = (FOLDER / "README.md").read_text(encoding="utf-8")
    assert f"({path.name})" in index and f"(answers/{path.name})" in index
