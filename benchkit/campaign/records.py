"""Certificates that beat the published tables, and the files in which they are sent in."""

import logging
from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchkit.claims.bounds import Bound, cost_of, is_weaker
from benchkit.claims.values import same_value
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text
from benchkit.formats.schedules.reading import to_document
from benchkit.library.bounds.ledger import PUBLISHED, Ledger
from benchkit.library.bounds.relatives import relatives_of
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
    verdict: str = "record"

    def to_json(self) -> dict[str, Any]:
        return {
            "id": self.entry.id,
            "value": self.line.value,
            **self.line.credit._asdict(),
            "previous": self.previous.value,
            "previous_source": self.previous.credit,
            "is_record": self.verdict == "record",
            "verdict": self.verdict,
        }


def new_records(entries: list[Entry]) -> list[NewRecord]:
    """The schedules that beat every table, single run and schedule that others have published.

    One is a record only if a current table has its instance. With an outdated table it is listed
    as better than that. With no table at all it is not listed.
    """
    records = []
    for home, own in _by_set(entries).items():
        for source in {home, *(one.home for entry in own for one in relatives_of(entry))}:
            ensure_schedules(source)
        ours = shelf.lines_in(shelf.own_files(home) + shelf.files_of_tables())
        ledger = Ledger(own, all_runs=True)
        for entry in own:
            line = shelf.best_schedule_line(ours.get(entry.short_digest, ()), entry.summary.sense)
            if line and (record := _record(entry, line, ledger)):
                records.append(record)
    return records


def _record(entry: Entry, line: Line, ledger: Ledger) -> NewRecord | None:
    known = ledger.of_entry(entry)
    stated = ledger.stated(entry)
    ours = line.bound(known.sense)
    claims = [b for b in (*stated.tables, *stated.runs, *stated.added) if not b.checked]
    values = [
        b for b in (*claims, *stated.theirs) if b.kind == ours.kind and b not in known.refuted
    ]
    previous = min(values, key=lambda bound: cost_of(bound, known.sense), default=None)
    if previous is None:
        previous = next((bound for bound in claims if bound.kind == "infeasible"), None)
        return NewRecord(entry, line, previous) if previous else None
    if not is_weaker(previous, ours):
        return None
    if any(bound.kind == ours.kind for bound in stated.current):
        return NewRecord(entry, line, previous)
    old = stated.outdated_table(ours.kind)
    return NewRecord(entry, line, previous, f"better than {old}") if old else None


def _by_set(entries: list[Entry]) -> dict[InstanceSet, list[Entry]]:
    by_set = defaultdict(list)
    for entry in entries:
        if entry.original and entry.original.home:
            by_set[entry.original.home].append(entry.original)
    return by_set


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
