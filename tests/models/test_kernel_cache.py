"""The cache of compiled code, with a kernel so small that it compiles at once."""

import pytest

from lotwise.core.search import Search
from lotwise.models import compiled, kernel_cache


def doubled(number):
    return 2 * number


@pytest.fixture
def compiles(monkeypatch, tmp_path, capsys):
    """Runs the kernel as a new process would, and gives what was said about compiling it."""
    monkeypatch.setenv(kernel_cache.VARIABLE, str(tmp_path / "cache"))

    def run():
        monkeypatch.setattr(compiled, "_notice", compiled._Notice())
        kernel, results = compiled.kernel(doubled), []
        compiled.compile_first(Search(), lambda: results.append(kernel(21)))
        assert results == [42]
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("kept", [0, 20, 500])
def test_a_damaged_entry_heals(kept, compiles):
    assert "compiling" in compiles()
    assert compiles() == ""
    (entry,) = kernel_cache.folder().iterdir()
    entry.write_bytes(entry.read_bytes()[:kept])
    assert "compiling" in compiles()
    assert compiles() == ""


def test_a_change_to_any_source_is_a_new_cache(compiles, monkeypatch, tmp_path):
    for release, text in (("old", "SLACK = 1"), ("new", "SLACK = 2")):
        (tmp_path / release / "core").mkdir(parents=True)
        (tmp_path / release / "core" / "tolerances.py").write_text(text)
        monkeypatch.setattr(kernel_cache, "PACKAGE", tmp_path / release)
        assert "compiling" in compiles()
        assert compiles() == ""


def test_a_folder_that_cannot_be_written_is_named(compiles, run, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    assert kernel_cache.VARIABLE in compiles()
    done = run("compile")
    assert done.code == 2 and kernel_cache.VARIABLE in done.err


def test_compile_fills_the_cache(compiles, run, monkeypatch):
    kernel = compiled.kernel(doubled)
    monkeypatch.setattr("lotwise.heuristics.trials.TRIALS", {"doubling": lambda: kernel(1)})
    done = run("compile")
    assert done.code == 0 and str(kernel_cache.folder()) in done.out
    assert compiles() == ""
