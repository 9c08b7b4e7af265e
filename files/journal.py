"""The file in which an experiment keeps its finished trials: one JSON object per line."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from lotwise.core.errors import InputError
from lotwise.files.saved import FORMAT, SavedFiles

_OPENING = b'{"format": %d, "trial": ' % FORMAT


class Journal:
    def __init__(self, path: str | PathLike[str], saved: SavedFiles) -> None:
        self._saved = saved
        self.finished: dict[str, dict[str, Any]] = {}
        try:
            self._file = Path(path).open("a+b")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"Cannot write the journal {path}: {error.strerror}.") from None
        self._file.seek(0)
        line = b"\n"
        for line in self._file:
            if not (line.startswith(_OPENING) or _OPENING.startswith(line.rstrip())):
                self.close()
                raise InputError(f"{path} is not a lotwise journal, so nothing is added to it.")
            try:
                entry = json.loads(line)
            except ValueError:
                continue  # Cut short by a crash; that trial runs again.
            result = entry["result"] and saved.from_dict(entry["result"])
            self.finished[entry["trial"]] = entry | {"result": result}
        if not line.endswith(b"\n"):
            self._file.write(b"\n")

    def append(self, key: str, fields: dict[str, Any]) -> None:
        result = fields["result"] and self._saved.to_dict(fields["result"])
        entry = {"format": FORMAT, "trial": key, **fields, "result": result}
        self._file.write(json.dumps(entry).encode() + b"\n")
        self._file.flush()

    def close(self) -> None:
        self._file.close()
