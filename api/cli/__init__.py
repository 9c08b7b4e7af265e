"""The command line. Commands import what they need when they run, which keeps `--help` quick."""

import gc
import os
import sys
import threading
import warnings
from typing import Annotated

import typer

from lotwise import __version__
from lotwise.cli import catalogue, comparing, exporting, flags, inspecting, planning, weekly
from lotwise.cli.failures import guarded, tell
from lotwise.core.errors import InputError, InputWarning, LotwiseError

HEADINGS = {1: "Infeasible", 2: "Error", 3: "Undecided"}  # By exit status.
OBJECTS_BETWEEN_SWEEPS = 100_000  # The garbage collector sweeps so often that it slows imports.

app = typer.Typer(
    help="Plan how much to make and when, and prove that the plan works.",
    epilog=(
        "Exit status: 0 done or feasible, 1 proven infeasible, 2 bad input, 3 undecided, "
        "4 an unexpected error."
    ),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"lotwise {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


for command in (
    planning.solve,
    planning.verify,
    weekly.replan,
    weekly.what_if,
    planning.rollout,
    planning.bound,
    inspecting.inspect,
    exporting.export,
    comparing.compare,
    catalogue.methods,
    catalogue.instances,
    catalogue.template,
    comparing.reproduce,
    catalogue.compile,
):
    app.command()(flags.with_verbose_flag(guarded(command)))


def main(arguments: list[str] | None = None) -> None:
    is_own_process = arguments is None
    if is_own_process:
        gc.set_threshold(OBJECTS_BETWEEN_SWEEPS)
    try:
        _run(arguments)
    except SystemExit as end:
        if not is_own_process:
            raise
        gc.freeze()  # The process is ending, so there is no need to sweep its objects.
        # The answer is out, so the command need not wait for a solver that overran its limit.
        if any(thread.name == "HiGHS" for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(int(end.code or 0))
        raise


def _run(arguments: list[str] | None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # On a screen, the notes on the input come with the answer, and need not be said twice.
    on_screen = sys.stdout.isatty() and sys.stderr.isatty() and "--json" not in sys.argv
    held: list[str] = []
    told: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if on_screen and isinstance(message, InputWarning):
            held.append(f"Warning: {message}")
        else:
            told.add(str(message))
            tell(f"Warning: {message}")

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            app(arguments, prog_name="lotwise")
    except LotwiseError as error:
        if isinstance(error, InputError):  # No answer will come with these notes.
            for warning in (each for each in held if each.partition(": ")[2] not in str(error)):
                tell(warning)
        lines = [line for line in str(error).split("\n") if line.partition(": ")[2] not in told]
        tell(f"{HEADINGS[error.exit_status]}: " + "\n".join(lines))
        sys.exit(error.exit_status)
