"""Finds the best checked schedule of an instance, under whichever name it is stored."""

from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict
from benchkit.claims.values import is_better
from benchkit.library.bounds.relatives import relatives_of
from benchkit.library.catalog.instance_sets import sets_holding
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import checked
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.model.schedule import Schedule


def best_checked(entry: Entry) -> tuple[Line, Verdict] | None:
    """The best certificate of an instance or of a tighter relative, with the checker's verdict."""
    sense = entry.summary.sense
    tighter = [relative.entry for relative in relatives_of(entry) if relative.is_tighter]
    homes = sets_holding(one.short_digest for one in (entry, *tighter))
    best: tuple[Entry, Line] | None = None
    for one in (entry, *tighter):
        files = shelf.files_of_tables()
        for home in homes[one.short_digest]:
            ensure_schedules(home)
            files += shelf.all_files(home)
        line = shelf.best_schedule_line(shelf.lines_of(one.short_digest, files), sense)
        if line and (best is None or is_better(line.value or 0, best[1].value or 0, sense)):
            best = one, line
    if best is None:
        return None
    found_for, line = best
    try:
        verdict = checked(found_for.load(), line)
        return line, verdict if found_for is entry else _carried(entry, verdict)
    except InputError as error:
        raise InputError(f"its certificate does not hold: {error}", entry.id) from None


def _carried(entry: Entry, tighter: Verdict) -> Verdict:
    """The checker confirms that a relative's schedule is one of this instance too."""
    schedule = Schedule(tighter.schedule.starts, modes=tighter.schedule.modes)
    verdict = check_schedule(entry.load(), schedule)
    if verdict.objective != tighter.objective:
        raise InputError(verdict.reason or f"its value here is {verdict.objective}")
    return verdict
