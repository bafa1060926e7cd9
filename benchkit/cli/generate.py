"""benchkit generate"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchkit.cli.output import print_line, print_table, say
from benchkit.families.recipe import bundled_recipes, find_recipe
from benchkit.files import write_file
from benchkit.library.outputs import PAGE, require_replaceable
from benchkit.library.selection import select
from benchkit.model.errors import InputError
from benchkit.plugins.discovery import BrokenPlugin, installed
from benchkit.plugins.generator import load_generator
from benchkit.report.tables import Table, counted


def generate(
    family: Annotated[
        str | None,
        typer.Argument(metavar="[FAMILY|RECIPE.toml]", help="Without it, they are listed."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The family's folder.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A parameter; KEY=A,B makes a factor. source=SELECTOR for a derived family.",
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option(min=1, help="Instances in each cell of the design.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Default: the recipe's, or 0.")] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", min=1, help="Processes. Default: one a core.")
    ] = None,
    compare: Annotated[
        str | None,
        typer.Option(
            metavar="SELECTOR", help="Write family.html, with this set's indicators beside."
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--replace", help="Replace files that have other content.")
    ] = False,
) -> None:
    """Generate a family of instances from a seed."""
    if family is None:
        _list_families()
        return
    recipe = find_recipe(family).with_settings(settings or ())
    recipe = replace(
        recipe, count=count or recipe.count, seed=recipe.seed if seed is None else seed
    )
    if output is None:
        raise InputError("give the family's folder, with -o DIR")
    from benchkit.families.writing import write_family
    from benchkit.harness.plan.machine import usable_cores

    other = select(compare) if compare else []
    if compare and not overwrite:
        require_replaceable(output / "family.html", PAGE)
    written = write_family(recipe, output, jobs or usable_cores(), overwrite)
    print_line(f"{counted(written, 'instance')} in {output}")
    if compare:
        from benchkit.report.family_page import family_page

        write_file(output / "family.html", family_page(recipe.name, select(output), compare, other))
        say(f"the indicators are in {output / 'family.html'}")


def _list_families() -> None:
    recipes = [find_recipe(name) for name in bundled_recipes()]
    rows = [[r.name, r.description, str(len(replace(r, select=None).plans()))] for r in recipes]
    print_table(Table("", ["recipe", "", "instances"], rows, labels=2))
    for kind, name in ((k, name) for k in ("generator", "transformation") for name in installed(k)):
        print()
        try:
            generator = load_generator(name, kind)
        except BrokenPlugin as error:
            print_line(str(error))
        else:
            print_line(f"{kind} {name}: {generator.summary}")
            print_line(f"    {', '.join(map(str, generator.options.values()))}")
