"""Runs the named notebooks, or all of them, and saves their outputs. Use `make refresh`."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient


def executed(path: Path) -> nbformat.NotebookNode:
    """It runs in a scratch folder, since some lessons write files."""
    notebook = nbformat.read(path, as_version=4)
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    with TemporaryDirectory() as folder:
        settings = {"record_timing": False, "coalesce_streams": True, "timeout": None}
        client = NotebookClient(notebook, resources={"metadata": {"path": folder}}, **settings)
        return client.execute(env=environment)


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(Path(__file__).parent.rglob("*.ipynb")):
        if ".ipynb_checkpoints" not in str(name):
            nbformat.write(executed(Path(name)), name)
