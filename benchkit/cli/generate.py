"""benchkit generate"""

from pathlib import Path
from typing import Annotated

from benchkit.api.generate import describe_families, recipe_of, write_recipe
from benchkit.cli.options import argument, option, output_option
from benchkit.cli.output import echo, print_line
from benchkit.model.errors import InputError
from benchkit.report.tables import counted


def generate(
    family: Annotated[
        str | None, argument("Without it, they are listed.", metavar="[FAMILY|RECIPE.toml]")
    ] = None,
    output: Annotated[Path | None, output_option("The family's folder.")] = None,
    settings: Annotated[
        list[str] | None,
        option(
            "A parameter; KEY=A,B makes a factor. source=SELECTOR for a derived family.",
            "--set",
            metavar="KEY=VALUE",
        ),
    ] = None,
    count: Annotated[int | None, option("Instances in each cell of the design.", min=1)] = None,
    seed: Annotated[int | None, option("Default: the recipe's, or 0.")] = None,
    jobs: Annotated[
        int | None, option("Processes. Default: one a core.", "--jobs", "-j", min=1)
    ] = None,
    compare: Annotated[
        str | None,
        option("Write family.html, with this set's indicators beside.", metavar="SELECTOR"),
    ] = None,
    overwrite: Annotated[
        bool, option("Replace files that have other content.", "--replace")
    ] = False,
) -> None:
    """Generate a family of instances from a seed."""
    if family is None:
        for part in describe_families():
            echo(part)
        return
    recipe = recipe_of(family, count, seed, {}).with_settings(settings or ())
    if output is None:
        raise InputError("give the family's folder, with -o DIR")
    written = write_recipe(recipe, output, jobs, compare, overwrite)
    print_line(f"{counted(written, 'instance')} in {output}")
