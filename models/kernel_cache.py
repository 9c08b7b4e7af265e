"""Compiled kernels on disk, in the user's cache folder.

numba's own cache lies beside the sources, where an install may be read-only. It notices a change
only in a kernel's own file, and it fails on a damaged entry. Here the folder is named after all the
sources, and each entry has a checksum, so a stale or damaged one is simply compiled again.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

VARIABLE = "LOTWISE_CACHE_DIR"
PACKAGE = Path(__file__).parents[1]
KERNEL_SOURCES = ("core", "heuristics", "models")  # A kernel holds the constants that it imports.
CHECKSUM_BYTES = 32


def folder() -> Path:
    chosen = os.environ.get(VARIABLE) or platformdirs.user_cache_dir("lotwise", appauthor=False)
    return Path(chosen) / f"kernels-{fingerprint(PACKAGE)}"


@cache
def fingerprint(package: Path) -> str:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for name in KERNEL_SOURCES:
        for path in sorted((package / name).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def is_writable() -> bool:
    with suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
    return os.access(folder(), os.W_OK) and folder().is_dir()


class KernelCache(caching.NullCache):
    """One file for each kernel, list of argument types and kind of processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((self._name, signature, codegen.magic_tuple()))
        return folder() / hashlib.sha256(key.encode()).hexdigest()[:32]

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None makes numba compile the kernel, and save it again."""
        rtsys.initialize(context)  # All that compiled code needs. numba's whole set-up is slow.
        try:
            entry = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        data = entry[CHECKSUM_BYTES:]
        if hashlib.sha256(data).digest() != entry[:CHECKSUM_BYTES]:
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not is_writable():
            return
        path = self._path(signature, compiled.codegen)
        data = serialize.dumps(compiled._reduce())
        # Another process may be reading it, so the entry appears whole or not at all.
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        try:
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(path)
        except OSError:  # A full disk costs only the next compilation.
            with suppress(OSError):
                draft.unlink()
