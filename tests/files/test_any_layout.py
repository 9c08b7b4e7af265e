"""A random problem in a random layout is read as that problem, or asked about. Never as another."""

import os

import numpy as np
import pytest
from random_exports import Export, essentials

import lotwise

pytestmark = pytest.mark.filterwarnings("ignore::lotwise.InputWarning")
LAYOUTS = int(os.environ.get("LOTWISE_LAYOUTS", "60"))
BATCHES = 4


def assert_same(found, export, layout):
    expected = essentials(export.problem)
    found = essentials(found)
    assert found.keys() == expected.keys(), layout
    for name, values in expected.items():
        if isinstance(values, list):
            assert found[name] == values, layout
        else:
            np.testing.assert_allclose(found[name], values, err_msg=f"{name} of layout {layout}")


def read_or_asked(path, export, layout, **flags):
    try:
        problem = lotwise.load(path, **flags)
    except lotwise.InputError as error:
        assert "\n    --" in str(error), (layout, str(error))
        return False
    assert_same(problem, export, layout)
    return True


@pytest.mark.parametrize("batch", range(BATCHES))
def test_this_week_and_with_the_saved_reading_next_week(batch, run, tmp_path):
    layouts = range(batch, LAYOUTS, BATCHES)
    read = again = 0
    for layout in layouts:
        export = Export(layout, 0)
        path = export.save(tmp_path / f"{layout}-0")
        if not read_or_asked(path, export, layout, **export.flags):
            continue
        read += 1
        flags = [f"--{name}={value}" for name, value in export.flags.items()]
        assert run("inspect", path, *flags, "--out", "reading.toml").code == 0
        assert_same(lotwise.load(path, reading="reading.toml"), export, layout)
        later = Export(layout, 1)
        path = later.save(tmp_path / f"{layout}-1")
        today = later.flags.get("today")
        again += read_or_asked(path, later, layout, reading="reading.toml", today=today)
    assert read >= 0.85 * len(layouts) and again >= 0.9 * read
