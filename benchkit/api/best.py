"""The command `best`."""

import logging
from pathlib import Path

from benchkit.api.arguments import Echo, File
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text
from benchkit.formats.schedules.reading import to_document
from benchkit.library.access import entry_of
from benchkit.library.bounds.certified import best_checked
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.selection import Selector
from benchkit.model.errors import InputError
from benchkit.model.schedule import UNSTATED, Schedule
from benchkit.model.shop import Instance
from benchkit.report.tables import Table, as_csv

_log = logging.getLogger("benchkit")


def best_schedule(
    instance: Instance | Selector,
    *,
    output: File | None = None,
    format: str | None = None,
    echo: Echo = None,
) -> Schedule | None:
    """Find the best stored schedule of an instance, and check it again.

    Args:
        instance: An instance, an id or a file. The library's instances are recognised by digest.
        output: Also write the schedule to this file: as CSV if its name ends in `.csv`, and
            otherwise as JSON.
        format: The format of the instance files, if it cannot be detected.
        echo: A function such as `print`. Without `output`, it receives the schedule as JSON.

    Returns:
        The schedule with every start, end and mode, or None if no schedule is stored. Its value
        is `best_known(instance).certified_bound`.

    Raises:
        InputError: If the instance is unknown, or the stored schedule does not pass the checker.

    Example:
        >>> shop = benchkit.load("taillard/openshop/tai4_4_1")
        >>> benchkit.check_schedule(shop, benchkit.best_schedule(shop)).objective
        193
    """
    entry = entry_of(instance, format)
    found = best_checked(entry)
    if output is None and echo is None:  # a solver that only wants a start needs no bounds
        return None if found is None else found[1].schedule
    (known,) = best_known_of([entry])
    if found is None:
        why = f": it is {known.described(known.infeasible)}" if known.infeasible else ""
        _log.info("there is no checked schedule for %s%s", entry.id, why)
        return None
    line, verdict = found
    loaded = entry.load()
    if output is not None and Path(output).suffix.lower() == ".csv":
        text = _csv_text(verdict.schedule, loaded, Path(output))
    else:
        name = (entry.original or entry).id
        text = json_text(to_document(verdict.schedule, loaded, name, objective=verdict.objective))
    if output is not None:
        write_file(Path(output), text)
    elif echo:
        echo(text)
    credit = ", ".join(filter(None, [str(line.credit), line.credit.date]))
    _log.info("objective %s, checked; schedule by %s", verdict.objective, credit)
    if known.best is not None and not known.certified:
        _log.info("the best known is the %s", known.described(known.best))
    return verdict.schedule


def _csv_text(schedule: Schedule, instance: Instance, path: Path) -> str:
    labour = (schedule.units, schedule.workers, schedule.setup_starts)
    if any((column != UNSTATED).any() for column in labour):
        raise InputError("this schedule has workers, units or setups; write it as JSON", str(path))
    names = schedule.activities
    if names is None:
        names = instance.project.activities.names
    columns = (schedule.starts.tolist(), schedule.ends.tolist(), (schedule.modes + 1).tolist())
    rows = [list(map(str, row)) for row in zip(names, *columns, strict=True)]
    return as_csv(Table("", ["activity", "start", "end", "mode"], rows))
