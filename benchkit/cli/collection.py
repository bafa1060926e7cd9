"""benchkit collection"""

from pathlib import Path
from typing import Annotated

import typer

from benchkit.api import collection
from benchkit.cli import options
from benchkit.cli.options import argument, option, output_option
from benchkit.cli.output import call, echo, print_line
from benchkit.report.tables import Table, counted

app = options.group("Pack your instances as a collection, or add someone's.")


@app.command()
def pack(
    folder: Annotated[Path, argument("Instance files or families, a folder a set.", metavar="DIR")],
    name: Annotated[str, option("The first segment of its ids, or the first two.")],
    output: Annotated[Path, output_option("The file to write.")],
    bounds: Annotated[
        Path | None, option("A table as `bounds add` reads. Default: DIR/bounds.csv.")
    ] = None,
    schedules: Annotated[
        list[Path] | None,
        option("A submission, run folder or certificates. Default: DIR/schedules."),
    ] = None,
    citation: Annotated[str, option("Default: the text of DIR/CITATION.")] = "",
    licence: Annotated[
        str, option("Default: the text of DIR/LICENSE.", "--licence", "--license")
    ] = "",
    description: Annotated[str, option("One line, for `benchkit list`.")] = "",
    author: Annotated[str, option("Credited for its bounds and schedules.")] = "",
    source: Annotated[str, option("The paper or program that they are from.")] = "",
    date: Annotated[str, option("When they were found.")] = "",
    columns: options.BoundColumns = None,
    format: options.InputFormat = None,
) -> None:
    """Turn a folder or a generated family, with its bounds and schedules, into one file."""
    for own in call(collection.pack, locals()):
        parts = [counted(own["instances"], "instance")]
        parts += [part for part in ("bounds", "certificates") if own[part]]
        print_line(f"{own['id']}: {', '.join(parts)}")


@app.command()
def add(
    address: Annotated[str, typer.Argument(metavar="FILE|URL")],
    replace: Annotated[bool, option("Replace a collection of the same name.", "--replace")] = False,
) -> None:
    """Check a packed collection, and make it work by name in every command."""
    for own in collection.add(address, replace=replace):
        print_line(f"{own['id']}: {counted(own['instances'], 'instance')}, added")


@app.command()
def remove(name: str) -> None:
    """Remove a collection that you added."""
    collection.remove(name)


@app.command("list")
def list_collections() -> None:
    """List the collections that were added, or that installed packages bring."""
    rows = [list(map(str, row.values())) for row in collection.available()]
    echo(Table("", ["name", "from", "citation", "instances"], rows, labels=3))
