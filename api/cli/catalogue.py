"""The commands that list what lotwise has."""

import json
import os
from typing import Annotated

from typer import Argument, Option

from lotwise.cli import flags


def instances(as_json: flags.Json = False) -> None:
    """List the bundled problems, with sources and units."""
    from lotwise.instances.bundled import INSTANCES
    from lotwise.views.terminal import print_facts

    if as_json:
        rows = [{"name": n, "source": i.source, "units": i.units} for n, i in INSTANCES.items()]
        print(json.dumps(rows))
    else:
        print_facts({name: f"{i.source}. Units: {i.units}." for name, i in INSTANCES.items()})


def methods(
    name: Annotated[
        str | None, Argument(metavar="[METHOD]", help="Describe just this one.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """List the methods and their options."""
    from lotwise.core.errors import unknown
    from lotwise.methods import METHODS
    from lotwise.views.terminal import print_methods

    rows = [method.describe() for method in METHODS if name in (None, method.name)]
    if name and not rows:
        raise unknown("method", name, dict.fromkeys(method.name for method in METHODS))
    if as_json:
        print(json.dumps(rows))
    else:
        print_methods(rows, in_full=name is not None)


def template(
    kind: Annotated[
        str, Argument(metavar="KIND", help="cyclic, groups, dynamic, capacitated or catalogue.")
    ],
    out: Annotated[
        str | None, Option(metavar="FILE", help="A new .csv or .xlsx. [default: standard output]")
    ] = None,
) -> None:
    """Write a table to fill in."""
    from lotwise.core.errors import InputError, unknown
    from lotwise.files.templates import TEMPLATES
    from lotwise.files.writing import sheets, whole

    if kind not in TEMPLATES:
        raise unknown("kind of template", kind, TEMPLATES)
    rows = TEMPLATES[kind]
    if out is None:
        print(*sheets.csv_bytes(rows).decode().splitlines(), sep="\n")
        return
    is_csv = whole.check_output(out, ("csv", "xlsx")) == "csv"
    if os.path.exists(out):
        raise InputError(f"{out} exists, and may hold your data. Choose another name.")
    whole.write_whole(out, sheets.csv_bytes(rows) if is_csv else sheets.xlsx_bytes({kind: rows}))
