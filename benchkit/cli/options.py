"""How options are declared, and the options that several commands share."""

from typing import Annotated, Any

import typer

from benchkit.api.arguments import LAYOUTS


def option(help: str, *names: str, **settings: Any) -> Any:
    """Declare an option. Without `names`, its flag is the name of the parameter."""
    return typer.Option(*names, help=help, **settings)


def argument(help: str, **settings: Any) -> Any:
    """Declare a positional argument."""
    return typer.Argument(help=help, **settings)


def output_option(help: str) -> Any:
    """Declare `--output` and `-o`."""
    return typer.Option("--output", "-o", help=help)


def group(help: str) -> typer.Typer:
    """Declare a command that has several actions."""
    return typer.Typer(help=help, no_args_is_help=True, rich_markup_mode=None)


def set_option(help: str) -> Any:
    """Declare `--set`, which takes a selector."""
    return typer.Option("--set", metavar="SELECTOR", help=help)


Selectors = Annotated[list[str], typer.Argument(metavar="SELECTOR...")]
AsJson = Annotated[bool, option("Print JSON.", "--json")]
Author = Annotated[str, option("Who is to be credited for the schedules.")]
Source = Annotated[str, option("The paper or program that the schedules are from.")]
InputFormat = Annotated[
    str | None, option("The format of instance files, if it cannot be detected.", "--format")
]
Reference = Annotated[
    str | None,
    option("Use only this table of bounds, all that are 'published', or those up to this date."),
]
BoundColumns = Annotated[
    str | None,
    option(
        "The table's columns, such as instance=Problem, upper_bound=Best, lower_bound=Dual.",
        metavar="ROLE=HEADING,...",
    ),
]
Rerun = Annotated[
    str | None,
    option(
        "Make recorded runs again. Failed: crashed, out of memory, invalid or disturbed.",
        metavar="failed|all",
    ),
]
Variant = Annotated[
    str | None,
    option(
        "Take instances under a variant: no-wait, blocking, blocking-no-swaps, permutation,"
        " non-permutation, flow-time or preemptive.",
        metavar="NAME",
    ),
]
Where = Annotated[
    list[str] | None, option("A condition on size or a factor, such as 'n<=50' or RS=0.2.")
]
Cluster = Annotated[str | None, option("Run on this Dask scheduler's workers.", metavar="ADDRESS")]
# How to read a schedule file, where the file itself leaves a choice.
Columns = Annotated[
    str | None,
    option(
        "The heading, key or number of a column, by its role: start=Begin,job=Order.",
        metavar="ROLE=NAME,...",
    ),
]
Layout = Annotated[str | None, option(f"What a bare list of numbers is: {', '.join(LAYOUTS)}.")]
CountFrom = Annotated[
    str | None, option("The first number: 0, or job=1,machine=0.", metavar="0|1|ROLE=N,...")
]
