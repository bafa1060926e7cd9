"""How a command calls the API, and how it prints."""

import inspect
import json
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import typer

from benchkit.cli.terminal import write_line, write_table
from benchkit.report.tables import Table

Result = TypeVar("Result")


def call(function: Callable[..., Result], flags: dict[str, Any], *arguments: object) -> Result:
    """Call an API function with each flag that has the name of one of its parameters.

    `flags` is the command's `locals()`. A flag that is None leaves the function's default in place.
    The function's text is printed, or with `--json` its result.
    """
    as_json = flags.get("as_json")
    flags = {"echo": None if as_json else echo} | flags
    takes = inspect.getfullargspec(function)
    names = takes.args[len(arguments) :] + takes.kwonlyargs
    result = function(*arguments, **{n: flags[n] for n in names if flags.get(n) is not None})
    if as_json:
        print_json(result)
    return result


def echo(part: str | Table) -> None:
    """Print a line or a table on standard output."""
    if isinstance(part, Table):
        write_table(part)
    else:
        print_line(part)


def say(message: str) -> None:
    """A message, on standard error."""
    sys.stdout.flush()  # keeps the order if both streams go to one file
    write_line(message, sys.stderr)


def print_line(text: str) -> None:
    """One line of a result, on standard output."""
    write_line(text, sys.stdout)


def print_text(text: str) -> None:
    """JSON or BibTeX, whose lines a terminal may break. A pipe gets every character as it is."""
    if not sys.stdout.isatty():
        sys.stdout.write(text)
        return
    for line in text.splitlines():
        print_line(line)


def print_json(document: object) -> None:
    """A result as JSON, on standard output."""
    print(json.dumps(document, indent=2))


def conclude(fine: bool) -> None:
    """Exit status 1 is a negative verdict."""
    if not fine:
        raise typer.Exit(1)
