"""Keeps refuted claims out of the store: out of added tables, packs and added collections."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import NamedTuple

from benchkit.claims.judging import Evidence
from benchkit.files import write_file
from benchkit.library.bounds.ledger import evidence_of
from benchkit.library.bounds.published import table_bounds
from benchkit.library.bounds.stored import ByDigest, write_bounds
from benchkit.library.catalog.instance_sets import InstanceSet, sets_holding
from benchkit.library.certificates import shelf
from benchkit.library.certificates.lines import Line, file_text
from benchkit.library.entry import Entry

_WARNINGS = 10
_log = logging.getLogger("benchkit")


class Refuted(NamedTuple):
    """A claim that was left out: the id of its instance, and the reason."""

    instance: str
    reason: str


def sift_table(
    table: ByDigest,
    entries: Iterable[Entry],
    without: str | None = None,
    schedules: Iterable[Line] = (),
) -> tuple[ByDigest, list[Refuted]]:
    """Split a table into the bounds that may be stored, and those that are refuted.

    Args:
        table: The claimed bounds.
        entries: At least the instances that the table is about.
        without: The name of the table or collection that this one will replace.
        schedules: Checked schedules that will be stored together with the table.
    """
    listed = {entry.short_digest: entry for entry in entries if entry.short_digest in table}
    evidence = {e.short_digest: known for e, known in evidence_of(listed.values(), without).items()}
    for line in schedules:
        if known := evidence.get(line.digest):
            evidence[line.digest] = known.with_bounds([line.bound(known.scale.sense)])
    kept: ByDigest = {}
    refuted = []
    for digest, bounds in table.items():
        reasons = evidence[digest].sift(bounds) if digest in evidence else {}
        refuted += [Refuted(listed[digest].id, reason) for reason in reasons.values()]
        if standing := [bound for bound in bounds if bound not in reasons]:
            kept[digest] = standing
    return kept, refuted


def sift_collection(home: InstanceSet) -> list[Refuted]:
    """Remove the refuted claims from a set of a collection that is checked, but not yet added."""
    name = home.id.partition("/")[0]
    stated = {table["document"]: table_bounds(home, table) for table in home.definition["bounds"]}
    held = shelf.lines_in(shelf.published_files(home))
    lines = [line for own in held.values() for line in own]
    proofs = [line for line in lines if line.kind != "schedule"]
    found = shelf.lines_in(shelf.own_files(home)).values()
    schedules = [line for line in chain(lines, *found) if line.kind == "schedule"]
    claimed = {line.digest for line in proofs}.union(*stated.values())
    # These entries belong to no set, so that the collection is not its own evidence.
    entries = {
        pin.digest: Entry(entry.id, entry.name, entry.file, instance=entry.load())
        for pin in home.pins.values()
        if pin.digest in claimed and (entry := Entry.of(home, pin.name))
    }
    refuted = []
    for document, table in stated.items():
        kept, left_out = sift_table(table, entries.values(), name, schedules)
        if left_out:
            write_bounds(home.root / document, kept)
        refuted += left_out
    bounds = {line: line.bound(entries[line.digest].summary.sense) for line in proofs}
    proved: ByDigest = defaultdict(list)
    for line, bound in bounds.items():
        proved[line.digest].append(bound)
    kept, left_out = sift_table(proved, entries.values(), name, schedules)
    if left_out:
        false = {line for line, bound in bounds.items() if bound not in kept.get(line.digest, ())}
        for path in shelf.packed_files(home) + shelf.published_files(home):
            write_file(path, file_text(line for line in lines if line not in false))
    return refuted + left_out


def withdraw_refuted_proofs(found: Mapping[Entry, list[Line]]) -> None:
    """Remove the user's stored proofs that newly found schedules refute, under any name."""
    evidence = {}
    for entry, lines in found.items():
        scale = entry.summary.scale
        schedules = (line.bound(scale.sense) for line in lines if line.kind == "schedule")
        evidence[entry.short_digest] = Evidence(scale).with_bounds(schedules)
    for home in dict.fromkeys(chain(*sets_holding(evidence).values())):
        for path in shelf.files_of(home, [shelf.own_shelf()]):
            shelf.remove_refuted(path, evidence)


def warn_of(refuted: list[Refuted], source: str) -> None:
    """Tell the user which claims of a file were left out."""
    for instance, reason in refuted[:_WARNINGS]:
        _log.warning("%s: %s: %s; this is left out", source, instance, reason)
    if len(refuted) > _WARNINGS:
        _log.warning("%s: %s more refuted claims are left out", source, len(refuted) - _WARNINGS)
