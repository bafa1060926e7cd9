"""benchkit list, show, fetch, convert and best"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from benchkit.api import convert as converting
from benchkit.api import instances
from benchkit.api.best import best_schedule
from benchkit.api.instances import BestKnown, instance_rows, set_rows
from benchkit.cli import options
from benchkit.cli.options import argument, option, output_option
from benchkit.cli.output import call, conclude, echo, print_json, print_text, say
from benchkit.model.errors import BenchkitError, InputError
from benchkit.report.tables import Table, plain


def list_instances(
    selectors: Annotated[list[str] | None, typer.Argument(metavar="[SELECTOR]...")] = None,
    features: Annotated[
        list[str] | None, option("Only instances with this feature.", "--feature")
    ] = None,
    where: options.Where = None,
    only_open: Annotated[bool, option("Only instances that are not settled.", "--open")] = False,
    only_closed: Annotated[
        bool, option("Only solved or infeasible instances.", "--closed")
    ] = False,
    reference: options.Reference = None,
    format: options.InputFormat = None,
    as_json: options.AsJson = False,
) -> None:
    """List the library's sets, or the instances of a selector with their bounds."""
    if only_open and only_closed:
        raise InputError("--open and --closed exclude each other")
    status = "open" if only_open else "closed" if only_closed else None
    if not selectors:
        if features or where or status:
            raise InputError("a filter needs a selector; '*' is the whole library")
        sets, header = set_rows(), ["id", "description", "available", "instances"]
        if as_json:
            print_json(sets)
        else:
            echo(Table("", header, [[str(row[key]) for key in header] for row in sets], labels=3))
        return
    filters = {"features": features or (), "where": where or (), "status": status}
    found = list(instance_rows(selectors, format, reference, **filters))
    facts = [fact for fact, _ in found]
    if as_json:
        print_json(facts)
        return
    factors = list(dict.fromkeys(name for fact in facts for name in fact["factors"]))
    numbers = ("n", "m", "lower_bound", "upper_bound")
    rows = [
        [
            fact["id"],
            fact["status"],
            _standing(best),
            *(plain(fact[key]) for key in numbers),
            *(str(fact["factors"].get(f, "")) for f in factors),
        ]
        for fact, best in found
    ]
    header = ["id", "status", "standing", "n", "m", "lower", "upper", *factors]
    echo(Table("", header, rows, labels=3))


def _standing(known: BestKnown) -> str:
    """Say how well the best known value, or the infeasibility, is supported."""
    standing = known.standing(known.infeasible or known.best) or ""
    marks = [standing, "provisional" * known.is_provisional, "refutes" * bool(known.refuted)]
    return ", ".join(filter(None, marks))


def show(
    instance: Annotated[str, argument("An id or a file.")],
    reference: options.Reference = None,
    format: options.InputFormat = None,
    as_json: options.AsJson = False,
    variant: options.Variant = None,
) -> None:
    """Show an instance's size, features, indicators, bounds and citation."""
    call(instances.show, locals())


def fetch(
    selectors: options.Selectors,
    mirror: Annotated[
        str | None, option("Fetch from here alone. Default: BENCHKIT_MIRROR.", metavar="DIR|URL")
    ] = None,
    refresh: Annotated[bool, option("Download bounds and schedules anew.", "--refresh")] = False,
) -> None:
    """Download sets with their bounds, verify them and store them."""
    with _going_on() as on_error:
        call(instances.fetch, locals() | {"on_error": on_error}, *selectors)


def convert(
    selectors: options.Selectors,
    to: Annotated[str, option(f"One of {', '.join(converting.FORMATS)}.")] = "json",
    output: Annotated[str, output_option("A file, a folder for several, or - to print.")] = "-",
    where: options.Where = None,
    format: options.InputFormat = None,
    variant: options.Variant = None,
    replace: Annotated[
        bool, option("Also replace files that this command did not write.", "--replace")
    ] = False,
) -> None:
    """Write instances in another format."""
    with _going_on(most_shown=3) as on_error:
        call(converting.convert, locals() | {"on_error": on_error}, *selectors)


@contextmanager
def _going_on(most_shown: int | None = None) -> Iterator[Callable[[BenchkitError], None]]:
    """Print errors as they occur, and end with exit status 2 if there was one."""
    errors = []

    def on_error(error: BenchkitError) -> None:
        errors.append(str(error))
        if most_shown is None or len(errors) <= most_shown:
            say(f"error: {error}")

    yield on_error
    if errors:
        raise typer.Exit(2)


def best(
    instance: Annotated[str, argument("An id or a file.")],
    output: Annotated[Path | None, output_option("JSON, or CSV if the name ends in .csv.")] = None,
    format: options.InputFormat = None,
) -> None:
    """Write the best checked schedule of an instance."""
    conclude(call(best_schedule, locals() | {"echo": print_text}) is not None)
