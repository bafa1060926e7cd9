"""Certificates as bounds."""

from typing import cast

from benchkit.check.verdict import Verdict
from benchkit.claims.bounds import Bound, Kind
from benchkit.claims.values import sides
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import checked
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError

SCHEDULE_BY = "schedule by "


def lines_of(home: InstanceSet) -> dict[str, list[Line]]:
    """A set's certificates by digest. A set that is built in never waits for a download."""
    if home.pack is not None or not home.is_embedded:
        ensure_schedules(home)
    return shelf.lines_in(shelf.all_files(home))


def bound_of(line: Line, sense: str) -> Bound:
    """A schedule was checked when it was stored. A proof stays its solver's claim."""
    of_schedule, of_proof = cast(tuple[Kind, Kind], sides(sense))
    credit = line.credit
    if line.kind == "schedule":
        return Bound(line.value, of_schedule, f"{SCHEDULE_BY}{credit}", credit.date, checked=True)
    kind = "infeasible" if line.kind == "infeasible" else of_proof
    return Bound(line.value, kind, f"proved by {credit}", credit.date, proved=True)


def best_checked(entry: Entry) -> tuple[Line, Verdict] | None:
    """The best certificate of an instance, with the checker's verdict on it."""
    files = shelf.files_of_tables()
    if entry.original and entry.original.home:
        ensure_schedules(entry.original.home)
        files += shelf.all_files(entry.original.home)
    lines = shelf.lines_in(files).get(entry.short_digest, ())
    line = shelf.best_schedule_line(lines, entry.summary.sense)
    if line is None:
        return None
    try:
        return line, checked(entry.load(), line)
    except InputError as error:
        raise InputError(f"its certificate does not hold: {error}", entry.id) from None
