"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from lotwise.core.errors import InputError

PROBLEM_HELP = "A file, a folder, - for standard input, or a name from `lotwise instances`."
ProblemName = Annotated[str, Argument(metavar="PROBLEM", help=PROBLEM_HELP)]
Json = Annotated[bool, Option("--json", help="Print only JSON on standard output.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after this many seconds.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Outputs = Annotated[
    list[str] | None,
    Option("--out", metavar="FILE", help="Save as .json, .csv, .xlsx, .png, .svg or .html."),
]
MethodName = Annotated[str, Option(metavar="M", help="A name from `lotwise methods`.")]
MethodOptions = Annotated[
    list[str] | None,
    Option("--option", "-o", metavar="NAME=VALUE", help="An option of the method."),
]


def pairs(texts: list[str] | None, flag: str) -> dict[str, str]:
    found = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} takes NAME=VALUE, not {text!r}.")
        found[name.strip()] = value.strip()
    return found


def method_options(texts: list[str] | None) -> dict[str, Any]:
    options = pairs(texts, "-o")
    for name in ("problem", "method", "time_limit", "seed", "on_progress", "window"):
        if name in options:
            raise InputError(f"{name} is not an option of a method; see --help for the flags.")
    return options


def _flag(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text)


def _reading(
    more: Annotated[
        list[str] | None, _flag("FILE", "Another table of the same problem. Repeat it.", "--with")
    ] = None,
    bucket: Annotated[
        str | None, _flag("UNIT", "Add order lines up by day, week or month; row keeps each date.")
    ] = None,
    dates: Annotated[str | None, _flag("ORDER", "dmy or mdy, where the dates do not tell.")] = None,
    kind: Annotated[
        str | None, _flag("KIND", "cyclic or dynamic, where it could be either.", "--kind")
    ] = None,
    ignore: Annotated[
        list[str] | None, _flag("COLUMN", "Leave out a column or a sheet on purpose.", "--ignore")
    ] = None,
    missing_changeover: Annotated[
        str | None, _flag("RULE", "zero or forbid, for pairs that the changeover table lacks.")
    ] = None,
    utilization: Annotated[
        float | None, _flag("U", "Scale demand to fill this share of the time, such as 0.95.")
    ] = None,
    sheet: Annotated[
        str | None, _flag("NAME", "The sheet of a workbook, to read it alone.")
    ] = None,
    columns: Annotated[
        list[str] | None, _flag("NAME=HEADER", "Say which header holds a column.", "--column")
    ] = None,
    values: Annotated[
        list[str] | None, _flag("NAME=VALUE", "Supply a column that the file lacks.", "--set")
    ] = None,
    hours_per_day: Annotated[float | None, _flag("H", "Working hours in a day.")] = None,
    days_per_week: Annotated[float | None, _flag("D", "Working days in a week.")] = None,
    days_per_year: Annotated[float | None, _flag("D", "Working days in a year.")] = None,
    time_unit: Annotated[
        str | None, _flag("UNIT", "A period's length, or the unit where a header names none.")
    ] = None,
    encoding: Annotated[str | None, _flag("NAME", "Such as cp1250. [default: detected]")] = None,
    delimiter: Annotated[str | None, _flag("CHAR", "Between cells. [default: detected]")] = None,
    decimal: Annotated[str | None, _flag("MARK", "A point or a comma. [default: detected]")] = None,
) -> dict[str, Any]:
    return locals() | {"columns": pairs(columns, "--column"), "values": pairs(values, "--set")}


def load(source: str, reading: dict[str, Any]) -> Any:
    import lotwise

    keywords = {name: value for name, value in reading.items() if name != "more"}
    return lotwise.load(source, *reading["more"] or (), **keywords)


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `reading` by the flags that say how to read a problem."""
    shared = inspect.signature(_reading).parameters
    own = [p for name, p in inspect.signature(command).parameters.items() if name != "reading"]

    @functools.wraps(command)
    def run(**flags: Any) -> None:
        command(reading=_reading(**{name: flags.pop(name) for name in shared}), **flags)

    parameters = [*own, *shared.values()]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
