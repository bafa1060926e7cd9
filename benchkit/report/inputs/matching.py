"""Finds the instances that an imported table names, in the library or in the run folders."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from benchkit.formats.text.archives import base_name
from benchkit.formats.text.headings import heading_key
from benchkit.library.bounds.table_names import TableNames, is_of_other_set
from benchkit.library.catalog.instance_sets import recognise_all
from benchkit.library.entry import Entry
from benchkit.library.names import library_index
from benchkit.library.selection import select
from benchkit.library.store.database import is_stored
from benchkit.model.errors import BenchkitError, quoted
from benchkit.report.inputs.imported import Name
from benchkit.report.tables import counted

# The columns of `runs.parquet` that describe an instance.
InstanceRow = dict[str, Any]

_log = logging.getLogger("benchkit")


class Matcher:
    """A name is matched only where it is unique.

    The instances of the run folders come first, since a table beside them is about them. Then
    come those that `sets` select, or without `sets` the whole library.
    """

    def __init__(self, measured: Iterable[InstanceRow], sets: Sequence[str] = ()) -> None:
        self._sets = sets
        self._measured: dict[str, dict[str, InstanceRow]] = defaultdict(dict)
        for row in measured:
            for key in _spellings(row["instance"]):
                self._measured[key][row["digest"]] = row

    @cached_property
    def _index(self) -> TableNames:
        return TableNames(select(self._sets or "*"))

    def match(self, names: Iterable[Name], source: str) -> dict[Name, Entry | InstanceRow]:
        """The instance of each name that has exactly one. A warning names the doubtful ones."""
        found = {}
        doubtful = {}
        unknown = []
        other_objective = []
        for name in dict.fromkeys(names):
            candidates = self._candidates(name)
            fitting = [one for one in candidates if self._sets or _fits(name, _id_of(one))]
            fitting = _in_stated_set(name, fitting) or fitting
            if fitting and not (fitting := [one for one in fitting if _has_objective(one, name)]):
                other_objective.append(name)
                continue
            if len(fitting) == 1:
                found[name] = fitting[0]
            elif candidates:
                doubtful[name] = fitting or candidates
            else:
                unknown.append(name)
        if doubtful:
            name, candidates = next(iter(doubtful.items()))
            example = f"{quoted(str(name))} could be {' or '.join(map(_id_of, candidates[:3]))}"
            count = counted(len(doubtful), "name")
            _log.warning("%s: %s not matched (%s); --set settles it", source, count, example)
        if other_objective:
            name = other_objective[0]
            count = counted(len(other_objective), "name")
            cause = (
                f"the table gives the {name.objective}, but {quoted(str(name))} has the makespan"
            )
            _log.warning("%s: %s not matched (%s as its objective)", source, count, cause)
        if unknown and (found or self._sets):
            count = counted(len(unknown), "unknown instance")
            _log.warning("%s: no bounds for %s, such as %s", source, count, quoted(str(unknown[0])))
        return found

    def _candidates(self, name: Name) -> list[Entry | InstanceRow]:
        in_library = self._index.matches(str(name))
        # A full id means that instance, even if the folders hold another of the same short name.
        if len(in_library) == 1 and in_library[0].id.lower() == str(name).lower():
            return list(in_library)
        for key in _spellings(str(name)):
            rows = self._measured.get(key, {}).values()
            if own := [row for row in rows if not is_of_other_set(str(name), row["instance"])]:
                return list(own)
        return list(in_library)


def _spellings(name: str) -> list[str]:
    """From the most exact to the least."""
    file = base_name(name.lower())
    return [name.lower(), file, PurePosixPath(file).stem]


def _id_of(instance: Entry | InstanceRow) -> str:
    return instance.id if isinstance(instance, Entry) else str(instance["instance"])


def _fits(name: Name, instance_id: str) -> bool:
    """A set that we do not know may reuse the names of ours, as the blocking job shops do."""
    folders = instance_id.split("/")[:-1]
    known = {heading_key(folder) for folder in (*folders, "".join(folders))}
    return not name.set or heading_key(name.set.lower().removesuffix(".sm")) in known


def _has_objective(instance: Entry | InstanceRow, name: Name) -> bool:
    """Flow times in a table must not be compared with the best makespans of the same shops."""
    if name.objective not in ("flow-time", "tardiness"):
        return True
    entries = [instance] if isinstance(instance, Entry) else library_index().named(_id_of(instance))
    try:
        return not any("makespan" in entry.summary.features for entry in entries)
    except BenchkitError:  # the set cannot be fetched, so its bounds are not used either
        return True


def _in_stated_set(name: Name, candidates: list[Entry | InstanceRow]) -> list[Entry | InstanceRow]:
    return [one for one in candidates if _fits(name, _id_of(one))]


def library_entries(digests: Iterable[str], may_fetch: bool) -> dict[str, Entry | None]:
    """The library's entry for each digest that it has.

    Without `may_fetch`, the entry is None if its set would have to be downloaded.
    """
    found = recognise_all(digests)
    homes = {home for home, _ in found.values()}
    at_hand = {home for home in homes if may_fetch or home.is_embedded or is_stored(home.origin)}
    return {
        d: Entry.of(home, name) if home in at_hand else None for d, (home, name) in found.items()
    }
