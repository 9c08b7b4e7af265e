"""The command that shows how the input was understood."""

import json
from typing import Any

from lotwise.cli import flags


@flags.with_reading_flags
def inspect(
    reading: dict[str, Any], source: flags.ProblemName, as_json: flags.Json = False
) -> None:
    """Show how each sheet and column is read, and solve nothing."""
    from lotwise.files.reading.notes import collecting
    from lotwise.files.saved import FORMAT
    from lotwise.views.inspection import print_inspection, understanding

    problem = None
    with collecting() as notes:
        try:
            problem = flags.load(source, reading)
        finally:  # What was understood so far is the best help with an error.
            found = understanding(problem, notes)
            if as_json and problem is not None:
                print(json.dumps({"format": FORMAT, **found}))
            elif not as_json:
                print_inspection(found)
