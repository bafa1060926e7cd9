"""The catalog: one TOML file a collection, and the pinned digest of every instance."""

import hashlib
import logging
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from benchkit.files import bundled
from benchkit.formats.json.documents import read_json
from benchkit.library.catalog import packs
from benchkit.model.errors import InputError

PIN_LENGTH = 16
_log = logging.getLogger("benchkit")

Factors = dict[str, float | int | str]


class Pin(NamedTuple):
    """`digest` is the start of the instance's; `file` is its path below the set's address."""

    name: str
    digest: str
    file: str


@dataclass(frozen=True, eq=False)
class InstanceSet:
    """`definition` follows `schemas/collection.schema.json`, or is made from a pack.

    `pack` is the folder of an added collection.
    """

    id: str
    citation: str
    terms: str
    definition: dict[str, Any]
    pack: Path | None = None

    @property
    def root(self) -> Path:
        """The folder from which the paths of its definition count."""
        return self.pack or bundled("instances")

    @property
    def is_embedded(self) -> bool:
        """Whether the set is built in, and needs no download."""
        return "mirror" not in self.origin.definition

    @property
    def origin(self) -> "InstanceSet":
        """The set whose data this one takes under a variant, or else itself."""
        collection, _, name = self.definition.get("base", "").partition("/")
        return sets_of(collection)[name] if name else self

    @property
    def is_adapted(self) -> bool:
        """Whether it repeats names or instances of another set, which has the first claim."""
        return "base" in self.definition or self.definition.get("adapted", False)

    @cached_property
    def _pin_text(self) -> str:
        if self.pack is not None:
            listed = self.definition["listed"].items()
            return "".join(f"{n} {own['digest'][:PIN_LENGTH]} {n}.json\n" for n, own in listed)
        return bundled("instances", "digests", f"{self.id}.txt").read_text()

    @cached_property
    def pins(self) -> dict[str, Pin]:
        """In the publisher's order."""
        rows = (line.split(" ") for line in self._pin_text.splitlines())
        return {row[0]: Pin(*row) for row in rows}

    @cached_property
    def digests(self) -> frozenset[str]:
        """The shortened digests of the instances, without building their pins."""
        return frozenset(self._pin_text.split()[1::3])

    @property
    def fingerprint(self) -> str:
        """Changes with any pin, which tells a stored set that it is out of date."""
        return hashlib.sha256(self._pin_text.encode()).hexdigest()

    @property
    def size(self) -> int:
        """The number of instances, without building their pins."""
        return len(self._pin_text.splitlines())

    def name_with(self, digest: str) -> str | None:
        """The first instance of the set that has this digest."""
        # A search of the text spares building the pins of every set.
        position = self._pin_text.find(f" {digest[:PIN_LENGTH]} ")
        return None if position < 0 else self._pin_text[:position].rpartition("\n")[2]

    def name_of_file(self, file: str) -> str | None:
        """The instance that a table means by a name, with or without its extension."""
        spellings = (file.lower(), file.lower().rpartition(".")[0])
        return next((name for name in spellings if name in self.pins), None)

    def factors(self, name: str) -> Factors:
        """Named groups of the pattern are factors; `class` numbers the cells of the design."""
        if self.pack is not None:
            return dict(self.definition["listed"][name].get("factors", {}))
        design = self.definition.get("design")
        match = design and re.fullmatch(design["pattern"], name)
        if not design or not match:
            return {}
        found: Factors = {k: float(v) if "." in v else int(v) for k, v in match.groupdict().items()}
        cell = (int(found.pop("class", 1)) - 1) // design.get("repeats", 1)
        levels: Factors = {}
        for factor, values in reversed(design.get("factors", {}).items()):
            cell, index = divmod(cell, len(values))
            levels[factor] = values[index]
        return found | dict(reversed(levels.items()))


def collection_names() -> tuple[str, ...]:
    """The first segments of all ids: the library's own, then those that were added."""
    return tuple(dict.fromkeys([*bundled_names(), *packs.pack_names()]))


@cache
def bundled_names() -> tuple[str, ...]:
    """The collections that come with benchkit."""
    return tuple(sorted(path.stem for path in bundled("instances").glob("*.toml")))


def sets_of(collection: str) -> dict[str, InstanceSet]:
    """A collection's sets by name, in the order of its file."""
    if collection in bundled_names():
        return _bundled_sets(collection)
    folder = packs.folder_of(collection)
    return {} if folder is None else sets_in_pack(folder)


def sets_in_pack(folder: Path) -> dict[str, InstanceSet]:
    """The sets of an unpacked collection."""
    status = (folder / packs.MANIFEST).stat()
    return _packed_sets(folder, (status.st_ino, status.st_mtime_ns))


@cache
def _packed_sets(folder: Path, state: object) -> dict[str, InstanceSet]:
    try:
        manifest = read_json(folder / packs.MANIFEST, "pack")
    except InputError as error:
        _log.warning("%s; the collection is left out; %s", error, packs.remedy_for(folder))
        return {}
    return {
        key: InstanceSet(
            f"{manifest['name']}/{key}",
            manifest.get("citation", ""),
            manifest.get("licence", "No licence is stated."),
            packs.definition_of(manifest, key),
            folder,
        )
        for key in manifest["sets"]
    }


@cache
def _bundled_sets(collection: str) -> dict[str, InstanceSet]:
    document = tomllib.loads(bundled("instances", f"{collection}.toml").read_text("utf-8"))
    return {
        name: InstanceSet(
            f"{collection}/{name}",
            definition.get("citation", document["citation"]),
            document["terms"],
            definition,
        )
        for name, definition in document["sets"].items()
    }


def all_sets() -> list[InstanceSet]:
    """Every set of the catalog."""
    return [entry for name in collection_names() for entry in sets_of(name).values()]


def _by_precedence() -> list[InstanceSet]:
    return sorted(all_sets(), key=lambda entry: (entry.pack is not None, entry.is_adapted))


def recognise(digest: str) -> tuple[InstanceSet, str] | None:
    """The set and name of the library's instance with this digest."""
    for entry in _by_precedence():
        if name := entry.name_with(digest):
            return entry, name
    return None


def sets_holding(digests: Iterable[str]) -> dict[str, list[InstanceSet]]:
    """For each shortened digest, every set and collection that has the instance, under any name."""
    holding: dict[str, list[InstanceSet]] = {digest: [] for digest in digests}
    for entry in _by_precedence():
        for digest in entry.digests & holding.keys():
            holding[digest].append(entry)
    return holding


def recognise_all(digests: Iterable[str]) -> dict[str, tuple[InstanceSet, str]]:
    """`recognise` for many digests, in one pass through the catalog. Unknown ones are left out."""
    wanted = {digest[:PIN_LENGTH]: digest for digest in digests}
    return {
        wanted[short]: (holding[0], name)
        for short, holding in sets_holding(wanted).items()
        if holding and (name := holding[0].name_with(short))
    }
