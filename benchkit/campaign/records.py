"""Certificates that beat the published tables, and the files in which they are sent in."""

import logging
from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchkit.claims.bounds import BestKnown, Bound
from benchkit.claims.values import is_better, same_value, sides
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text
from benchkit.formats.schedules.reading import to_document
from benchkit.library.bounds.certified import bound_of
from benchkit.library.bounds.ledger import PUBLISHED, best_known_of
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import checked
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.library.outputs import WrittenFiles, refuse_existing
from benchkit.model.errors import BenchkitError, InputError, unknown_name
from benchkit.model.schedule import Schedule
from benchkit.model.shop import Instance
from benchkit.model.variants import variant
from benchkit.validation.certificates import EXPORTS, beyond_the_forms
from benchkit.validation.judging import validate_submission

_SUFFIXES = {"ghent": "csv", "psplib": "txt", "json": "json"}
_log = logging.getLogger("benchkit")


class NewRecord(NamedTuple):
    """`previous` is the best that was published: a value, or that there is no schedule."""

    entry: Entry
    line: Line
    previous: Bound

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.entry.id,
            "value": self.line.value,
            **self.line.credit._asdict(),
            "previous": self.previous.value,
            "previous_source": self.previous.credit,
        }


def new_records(entries: list[Entry]) -> list[NewRecord]:
    """Beating single runs of a solver makes no record, where no table has the instance."""
    records = []
    for home, own in _by_set(entries).items():
        ensure_schedules(home)
        ours = shelf.lines_in(shelf.own_files(home) + shelf.files_of_tables())
        theirs = shelf.lines_in(shelf.published_files(home))
        for entry, known in zip(own, best_known_of(own), strict=True):
            line = shelf.best_schedule_line(ours.get(entry.short_digest, ()), known.sense)
            previous = _published_best(home, known, theirs.get(entry.short_digest, []))
            if line is None or line.value is None or previous is None:
                continue
            if previous.value is None or is_better(line.value, previous.value, known.sense):
                records.append(NewRecord(entry, line, previous))
    return records


def _by_set(entries: list[Entry]) -> dict[InstanceSet, list[Entry]]:
    by_set = defaultdict(list)
    for entry in entries:
        if entry.original and entry.original.home:
            by_set[entry.original.home].append(entry.original)
    return by_set


def _published_best(home: InstanceSet, known: BestKnown, lines: list[Line]) -> Bound | None:
    runs = {t["source"] for t in home.definition.get("bounds", ()) if t.get("single_runs")}
    side = sides(known.sense)[0]
    claims = [bound for bound in known.records if bound.kind == side and not bound.checked]
    schedules = [bound_of(line, known.sense) for line in lines if line.kind == "schedule"]
    if all(bound.source in runs for bound in claims) and not (home.pack and schedules):
        return next((b for b in known.refuted if b.kind == "infeasible" and not b.proved), None)
    standing = [bound for bound in claims if bound not in known.refuted]
    choose = min if known.sense == "min" else max
    return choose(standing + schedules, key=lambda bound: bound.value or 0, default=None)


def export_records(records: list[NewRecord], form: str, folder: Path, author: str) -> list[Path]:
    """Writes a file a set, reads it back, and checks it against the publishers' own files.

    A set that the form is not meant for is written as our JSON.
    """
    if form not in _SUFFIXES:
        raise InputError(unknown_name("form", form, _SUFFIXES))
    lines = {record.entry.id: record.line for record in records}
    written = []
    for home, entries in _by_set([record.entry for record in records]).items():
        fits = not any(map(beyond_the_forms, entries))
        fits &= form != "psplib" or home.id.startswith("psplib/")
        chosen = form if fits else "json"
        path = folder / f"{home.id.replace('/', '-')}.{_SUFFIXES[chosen]}"
        results = [
            (entry, checked(entry.load(), line).schedule, line.value or 0)
            for entry in entries
            for line in [lines[entry.id]]
        ]
        originals = _as_published(home, entries)
        content = _text(results, chosen, author).encode()
        with TemporaryDirectory() as scratch:  # A failed export must not cost the earlier one.
            write_file(draft := Path(scratch, path.name), content)
            _recheck(draft, originals, {entry.id: value for entry, _, value in results})
        if not (exports := WrittenFiles(folder)).may_write(path, content):
            refuse_existing(path)
        exports.write(path, content)
        _log.info("%s is written, and checked against the original instance files", path)
        written.append(path)
    return written


def _text(results: list[tuple[Entry, Schedule, float]], form: str, author: str) -> str:
    if form in EXPORTS:
        return EXPORTS[form](results, author, date.today().strftime("%Y/%m/%d"))
    documents = [
        to_document(schedule, entry.load(), entry.id, objective=value)
        for entry, schedule, value in results
    ]
    return json_text({"schedules": documents})


def _as_published(home: InstanceSet, entries: list[Entry]) -> list[Entry]:
    """Entries whose instances are read anew from their files, and not from the store."""
    if home.is_embedded:
        return entries
    from benchkit.library.store.fetching import read_originals

    originals: dict[str, Instance] = read_originals(home.origin, [e.name for e in entries])
    if home.origin is not home:
        originals = {name: variant(i, home.definition["variant"]) for name, i in originals.items()}
    return [replace(entry, instance=originals[entry.name]) for entry in entries]


def _recheck(path: Path, originals: list[Entry], values: dict[str, float]) -> None:
    judged = validate_submission(path, originals, PUBLISHED).entries
    found = {one.instance: one.objective for one in judged}
    for name, value in values.items():
        objective = found.get(name)
        if objective is None or not same_value(value, objective):
            reason = next((one.reason for one in judged if one.reason), f"it gives {objective}")
            raise BenchkitError(f"the export of {name} fails against its original: {reason}")
