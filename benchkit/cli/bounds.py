"""benchkit bounds"""

from pathlib import Path
from typing import Annotated

import typer

from benchkit.cli.output import AsJson, conclude, print_json, print_line, print_table
from benchkit.formats.text.key_values import key_values
from benchkit.library.selection import select
from benchkit.report.tables import Table, counted
from benchkit.subcommands import bounds

app = typer.Typer(
    help="Audit bounds, and add your own.", no_args_is_help=True, rich_markup_mode=None
)
_Columns = Annotated[
    str | None,
    typer.Option(
        metavar="ROLE=HEADING,...",
        help="The table's columns by role: instance=Problem,upper_bound=Best,lower_bound=Dual.",
    ),
]


@app.command()
def audit(
    selectors: Annotated[list[str], typer.Argument(metavar="SELECTOR...")],
    table: Annotated[
        Path | None, typer.Option("--with", help="Also this table, without storing it.")
    ] = None,
    columns: _Columns = None,
    as_json: AsJson = False,
) -> None:
    """List the bounds that contradict each other, or a computed bound."""
    entries = select(selectors)
    found = bounds.audited(entries, table, key_values(columns or ""))
    if as_json:
        print_json(bounds.as_json(found))
    else:
        for name, own in found.items():
            print_line(f"{name}: {'; '.join(map(str, own))}")
        print_line(f"{len(found)} of {len(entries)} instances have contradictory bounds")
    conclude(not found)


@app.command()
def add(
    file: Annotated[
        Path,
        typer.Argument(
            help="CSV or .xlsx with the columns instance, lower_bound and upper_bound;"
            " or a table as PSPLIB, Ghent or ScheduleOpt publishes it."
        ),
    ],
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="SELECTOR", help="Where to look up short names."),
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="What --reference calls it. Default: the file's name.")
    ] = None,
    author: Annotated[str, typer.Option(help="Who made the table.")] = "",
    source: Annotated[str, typer.Option(help="The source of rows that state none.")] = "",
    date: Annotated[str, typer.Option(help="The date of rows that state none.")] = "",
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace a table of the same name.")
    ] = False,
    columns: _Columns = None,
) -> None:
    """Add a table of your own to the local bounds."""
    added = bounds.add(
        file,
        *sets or (),
        name=name,
        author=author,
        source=source,
        date=date,
        replace=replace,
        columns=key_values(columns or ""),
    )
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
    print_table(Table("", list(bounds.TABLE_COLUMNS), rows, labels=5))
