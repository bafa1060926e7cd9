"""The sets that need no download: regenerated from parameters, or kept as JSON in the catalog."""

import csv
from functools import cache, lru_cache

from benchkit.files import bundled
from benchkit.formats.reading import parse_instances
from benchkit.formats.text.decoding import read_text
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.catalog.packs import remedy_for
from benchkit.model.errors import BenchkitError, InputError
from benchkit.model.shop import Instance, renamed
from benchkit.plugins.draws import Draws
from benchkit.plugins.generator import load_generator
from benchkit.plugins.options import resolve


@lru_cache(maxsize=1024)
def embedded_instance(entry: InstanceSet, name: str) -> Instance:
    """A built-in instance, held against its pinned digest."""
    return as_pinned(entry, build(entry, name, entry.pins[name].file))


def as_pinned(entry: InstanceSet, instance: Instance) -> Instance:
    """An instance that was made here, if it has the digest that the set pins for its name."""
    if not instance.digest.startswith(entry.pins[instance.name].digest):
        cause = f"{entry.id}/{instance.name} does not have its pinned digest"
        raise BenchkitError(f"{cause}; {_remedy(entry)}")
    return instance


def _remedy(entry: InstanceSet) -> str:
    return remedy_for(entry.pack) if entry.pack else "reinstall benchkit"


def build(entry: InstanceSet, name: str, file: str) -> Instance:
    """`file` is a JSON file in the set's folder, or the row of its table of parameters."""
    definition = entry.definition
    if "generator" not in definition:
        path = entry.root / definition["folder"] / file
        try:
            return renamed(parse_instances(read_text(path), str(path))[0], name)
        except InputError as error:
            raise InputError(f"{error}; {_remedy(entry)}") from None
    generator = load_generator(definition["generator"])
    factors = {k: v for k, v in entry.factors(name).items() if k in generator.options}
    row = _rows(definition["table"])[file] if "table" in definition else {}
    given = {**definition.get("parameters", {}), **factors, **row}
    return renamed(generator(Draws(0), **resolve(generator.options, given, entry.id)), name)


@cache
def _rows(table: str) -> dict[str, dict[str, str]]:
    with bundled("instances", table).open(newline="") as file:
        rows = [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(file)]
    return {row.pop("name"): row for row in rows}
