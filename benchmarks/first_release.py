"""Release 0.1.0 as a peer: built from the repository's history, and run in processes of its own."""

import atexit
import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import lotwise

COMMIT = "5a76796"
ROOT = Path(__file__).parents[1]
SCRIPT = """
import sys, lotwise
problem, seconds, seed = lotwise.from_json(sys.stdin.read()), float(sys.argv[1]), int(sys.argv[2])
assert not hasattr(lotwise, "__version__"), "This is not the first release."
print(lotwise.solve(problem, time_limit=seconds, seed=seed).cost)
"""


@cache
def environment() -> dict[str, str]:
    """In which Python finds that release in place of this one."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    subprocess.run(["git", "archive", "-o", folder / "old.tar", COMMIT], cwd=ROOT, check=True)
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--target", folder / "site"]
    subprocess.run([sys.executable, *install, folder / "old.tar"], check=True)
    return {**os.environ, "PYTHONPATH": str(folder / "site")}


def old_cost(problem: Any, seconds: float, seed: int = 0) -> float:
    data = {k: v for k, v in json.loads(lotwise.to_json(problem)).items() if k != "calendar"}
    command = [sys.executable, "-c", SCRIPT, str(seconds), str(seed)]
    said = subprocess.check_output(command, input=json.dumps(data), env=environment(), text=True)
    return float(said)
