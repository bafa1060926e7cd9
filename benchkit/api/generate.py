"""The command `generate`."""

import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchkit.api.arguments import File
from benchkit.api.results import Row
from benchkit.families.recipe import Recipe, bundled_recipes, find_recipe
from benchkit.files import write_file
from benchkit.library.outputs import PAGE, require_replaceable
from benchkit.library.selection import select
from benchkit.model.errors import InputError
from benchkit.model.shop import Instance
from benchkit.plugins.discovery import BrokenPlugin, installed
from benchkit.plugins.generator import load_generator
from benchkit.report.tables import Table

_log = logging.getLogger("benchkit")


def generate(
    family: File, *, count: int | None = None, seed: int | None = None, **settings: Any
) -> list[Instance]:
    """Generate the instances of a family in memory. To keep them, use `write_family`.

    Args:
        family: The name of a bundled recipe or of a generator, or the path of a recipe file.
        count: Instances per combination of factors. The default is the recipe's count, or 1.
        seed: The default is the recipe's seed, or 0.
        **settings: Parameters of the generator or the transformations. A list becomes a factor.
            For a family that is derived from other instances, `source` selects those instances.

    Returns:
        The instances. The metadata of each says how it was made.

    Raises:
        InputError: If the family or a parameter is unknown, or a target cannot be met.

    Example:
        >>> import benchkit
        >>> [shop.name for shop in benchkit.generate("taillard", jobs=[5, 10], machines=3)]
        ['taillard_jobs5_1', 'taillard_jobs10_1']
    """
    from benchkit.families.hardness import selected_plans
    from benchkit.families.making import make_instance

    plans, _ = selected_plans(recipe_of(family, count, seed, settings))
    return [make_instance(plan) for plan in plans]


def write_family(
    family: File,
    folder: File,
    /,
    *,
    count: int | None = None,
    seed: int | None = None,
    worker_processes: int | None = 1,
    compare_with: str | None = None,
    overwrite: bool = False,
    **settings: Any,
) -> list[Instance]:
    """Write a family and its manifest to a folder, as `benchkit generate` does.

    Args:
        family: The name of a bundled recipe or of a generator, or the path of a recipe file.
        folder: The folder. Other commands and functions then accept it as a selector.
        count: As for `generate`.
        seed: As for `generate`.
        worker_processes: The number of processes to use (`--jobs`). None means one per core.
        compare_with: A selector (`--compare`). Also write `family.html`, which shows the family's
            indicators beside those of the selected instances.
        overwrite: Replace files that have other content (`--replace`).
        **settings: As for `generate`.

    Returns:
        The instances, read back from the folder.

    Raises:
        InputError: As for `generate`, or if a file in the folder has other content.

    Example:
        >>> import benchkit, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     len(benchkit.write_family("taillard", folder, jobs=5, machines=3, count=2))
        2
    """
    recipe = recipe_of(family, count, seed, settings)
    write_recipe(recipe, Path(folder), worker_processes, compare_with, overwrite)
    return [entry.load() for entry in select([folder])]


def recipe_of(family: File, count: int | None, seed: int | None, settings: Row) -> Recipe:
    """Find a recipe, and apply the changes that are given."""
    recipe = find_recipe(os.fspath(family))
    for key, value in settings.items():
        recipe = recipe.with_levels(key, value if isinstance(value, list | tuple) else [value])
    count = recipe.count if count is None else count
    return replace(recipe, count=count, seed=recipe.seed if seed is None else seed)


def write_recipe(
    recipe: Recipe, folder: Path, processes: int | None, compare_with: str | None, overwrite: bool
) -> int:
    """Do the work of `write_family`, and return only the number of instances."""
    from benchkit.families import writing
    from benchkit.harness.plan.machine import usable_cores

    if processes is not None and processes < 1:
        raise InputError("the number of processes must be at least 1")
    other = select(compare_with) if compare_with else []
    page = folder / "family.html"
    if compare_with and not overwrite:
        require_replaceable(page, PAGE)
    written = writing.write_family(recipe, folder, processes or usable_cores(), overwrite)
    if compare_with:
        from benchkit.report.family_page import family_page

        write_file(page, family_page(recipe.name, select(folder), compare_with, other))
        _log.info("the indicators are in %s", page)
    return written


def describe_families() -> Iterator[Table | str]:
    """Yield a table of the bundled recipes, and then lines about each installed generator."""
    recipes = [find_recipe(name) for name in bundled_recipes()]
    rows = [[r.name, r.description, str(len(replace(r, select=None).plans()))] for r in recipes]
    yield (Table("", ["recipe", "", "instances"], rows, labels=2))
    for kind, name in ((k, name) for k in ("generator", "transformation") for name in installed(k)):
        yield ""
        try:
            generator = load_generator(name, kind)
        except BrokenPlugin as error:
            yield (str(error))
        else:
            yield (f"{kind} {name}: {generator.summary}")
            yield (f"    {', '.join(map(str, generator.options.values()))}")
