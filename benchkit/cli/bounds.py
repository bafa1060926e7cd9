"""benchkit bounds"""

from pathlib import Path
from typing import Annotated

import typer

from benchkit.api import bounds
from benchkit.cli import options
from benchkit.cli.options import argument, option, set_option
from benchkit.cli.output import call, conclude, echo, print_line
from benchkit.report.tables import Table, counted

app = options.group("Audit bounds, and add your own.")


@app.command()
def audit(
    selectors: options.Selectors,
    table: Annotated[Path | None, option("Also this table, without storing it.", "--with")] = None,
    columns: options.BoundColumns = None,
    as_json: options.AsJson = False,
) -> None:
    """List the bounds that contradict each other, or a computed bound."""
    conclude(not call(bounds.audit, locals(), *selectors))


@app.command()
def add(
    file: Annotated[
        Path,
        argument(
            "CSV or .xlsx with the columns instance, lower_bound and upper_bound;"
            " or a table as PSPLIB, Ghent or ScheduleOpt publishes it."
        ),
    ],
    sets: Annotated[list[str] | None, set_option("Where to look up short names.")] = None,
    name: Annotated[
        str | None, option("What --reference calls it. Default: the file's name.")
    ] = None,
    author: Annotated[str, option("Who made the table.")] = "",
    source: Annotated[str, option("The source of rows that state none.")] = "",
    date: Annotated[str, option("The date of rows that state none.")] = "",
    replace: Annotated[bool, option("Replace a table of the same name.", "--replace")] = False,
    columns: options.BoundColumns = None,
) -> None:
    """Add a table of your own to the local bounds."""
    added = call(bounds.add, locals(), file, *sets or ())
    print_line(f"bounds for {counted(added['instances'], 'instance')} stored as {added['name']}")


@app.command()
def remove(name: str) -> None:
    """Remove a table that you added."""
    bounds.remove(name)


@app.command("list")
def list_tables(
    selectors: Annotated[list[str] | None, typer.Argument(metavar="[SELECTOR]...")] = None,
) -> None:
    """List the tables that --reference can choose, and who has given schedules."""
    rows = [list(row.values()) for row in bounds.tables(*selectors or ())]
    echo(Table("", list(bounds.TABLE_COLUMNS), rows, labels=5))
