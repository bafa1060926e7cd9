"""Finds the certificates of an instance, under whichever name they are stored."""

from benchkit.check.verdict import Verdict
from benchkit.library.catalog.instance_sets import InstanceSet, sets_holding
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import checked
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError


def lines_of(home: InstanceSet) -> dict[str, list[Line]]:
    """A set's certificates by digest. A set that is built in never waits for a download."""
    if home.pack is not None or not home.is_embedded:
        ensure_schedules(home)
    return shelf.lines_in(shelf.all_files(home))


def best_checked(entry: Entry) -> tuple[Line, Verdict] | None:
    """The best certificate of an instance, with the checker's verdict on it."""
    files = shelf.files_of_tables()
    for home in sets_holding([entry.short_digest])[entry.short_digest]:
        ensure_schedules(home)
        files += shelf.all_files(home)
    lines = shelf.lines_in(files).get(entry.short_digest, ())
    line = shelf.best_schedule_line(lines, entry.summary.sense)
    if line is None:
        return None
    try:
        return line, checked(entry.load(), line)
    except InputError as error:
        raise InputError(f"its certificate does not hold: {error}", entry.id) from None
