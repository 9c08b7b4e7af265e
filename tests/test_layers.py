"""The imports that import-linter cannot see: those by name, in strings."""

import ast
import graphlib
import tomllib
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]


def sources():
    for package, folder in SETUP["package-dir"].items():
        for path in (ROOT / folder).rglob("*.py"):
            parts = path.relative_to(ROOT / folder).with_suffix("").parts
            yield ".".join([package, *parts]).removesuffix(".__init__"), path


def named_modules(text, modules):
    """Every module that a string could name, in full or from the top of the package."""
    for node in ast.walk(ast.parse(text)):
        assert getattr(node, "id", "") != "__import__"
        if isinstance(node, ast.Constant) and "." in str(node.value):
            name = str(node.value).split(":")[0]
            yield from {name, f"lotwise.{name}"} & modules


def import_order(texts):
    graph = grimp.build_graph("lotwise", cache_dir=None)
    needs = {
        module: graph.find_modules_directly_imported_by(module)
        | set(named_modules(text, graph.modules))
        for module, text in texts.items()
    }
    return list(graphlib.TopologicalSorter(needs).static_order())


def test_no_circle_of_imports_even_by_name():
    texts = {module: path.read_text() for module, path in sources()}
    assert len(import_order(texts)) == len(texts)
    texts["lotwise.core.result"] += '\nimport_module("lotwise.views.report")'
    with pytest.raises(graphlib.CycleError):
        import_order(texts)


def test_every_folder_is_in_the_wheel():
    packages = {module for module, path in sources() if path.name == "__init__.py"}
    assert packages == set(SETUP["packages"])
