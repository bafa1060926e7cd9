"""The layouts in which other people publish whole sets of schedules.

A reader gives the schedules as they stand. Whether they are feasible is for the checker to say.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from benchkit.formats.json.documents import parse_json
from benchkit.formats.text.numerals import is_absent
from benchkit.formats.text.sheets import Row, find_sheet, records
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.model.schedule import Permutation, Schedule, Solution

# An entry of `instances/certificates/sources.toml`.
Source = dict[str, Any]

_TAILLARDS_LISTS = (
    r"(?m)^(ta\d{3})\t\d+\t([\d\t ]+)",
    r"(ta\d{3})\s+(?:\[\d+\] )?s = \[([\d\s]+)\]",
    r"solution for (ta\d{3})\s+.*\s+permutation=([\d\s]+)",
)
# The first and the last cell of a row of an HTML table.
_GOGOS_ROW = r"<tr><td>(\w+).*<td>([\d;-]+) *</td></tr>"


class Published(NamedTuple):
    """`name` is the instance's in its set."""

    name: str
    solution: Solution


def _ghent(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """`ID;Type;Value;Time;` and then the modes without dummies, if there are any, and starts."""
    names = list(home.pins)
    if skipped := source.get("unnumbered"):
        names = [name for name in names if not re.fullmatch(skipped, name)]
    for line, cells in records(text, ";", path):
        solution = cells[4:] if cells[0].isdecimal() else []
        numbers = [int(cell) for cell in solution if not is_absent(cell)]
        if not numbers:
            continue
        if not 1 <= int(cells[0]) <= len(names):
            raise InputError(f"the IDs of {home.id} run from 1 to {len(names)}", path, line)
        name = names[int(cells[0]) - 1]
        count = Entry.of(home, name).summary.n + 2
        modes = [mode - 1 for mode in numbers[:-count]]
        yield Published(name, Schedule(numbers[-count:], modes=[0, *modes, 0] if modes else 0))


def _optalcp(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """A list of runs. A solution leaves out the dummies, and counts the others from 0."""
    for run in parse_json(text, path):
        found = re.fullmatch(source["pattern"], run["modelName"].lower())
        if found and "bestSolution" in run:
            values = sorted(run["bestSolution"]["values"], key=lambda value: value["id"])
            yield Published(found[1], Schedule([value["value"]["start"] for value in values]))


def _permutation(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """A file an instance: its jobs from 0."""
    files = {file.lower(): name for name, file in source["files"].items()}
    name = files[path.rpartition("/")[2].lower()]
    yield Published(name, Permutation([int(word) for word in text.split()]))


def _taillard(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """His notes on the best known flow shops, in which jobs count from 1."""
    for pattern in _TAILLARDS_LISTS:
        for name, jobs in re.findall(pattern, text):
            yield Published(name, Permutation([int(job) - 1 for job in jobs.split()]))


def _gogos(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """`;` separates the factories, and `-` the jobs, which count from 0."""
    for theirs, schedule in re.findall(_GOGOS_ROW, text):
        name = re.sub(r"^(ta\d+)_", r"\1_f", theirs.lower())
        orders = [[int(job) for job in part.split("-") if job] for part in schedule.split(";")]
        factories = [factory for factory, order in enumerate(orders) for _ in order]
        yield Published(name, Permutation(list(chain(*orders)), factories))


def _rows(text: str, path: str, headings: dict[str, str]) -> list[Row]:
    aliases = {name: (heading,) for name, heading in headings.items()}
    sheet = find_sheet(text, path, aliases, set(headings).issubset)
    if sheet is None:
        raise InputError(f"expected the columns {', '.join(headings.values())}", path)
    return sheet.rows


def _brunner(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """Jobs count from 1. Some rows have a value but no permutation."""
    for row in _rows(text, path, {"name": "Name", "jobs": "Permutation"}):
        if jobs := [int(job) - 1 for job in row.text("jobs").split()]:
            yield Published(row.text("name").lower(), Permutation(jobs))


def _pstn(text: str, path: str, home: InstanceSet, source: Source) -> Iterator[Published]:
    """Start times for RCPSP/max with uncertain durations, many for each instance.

    Only some of them are feasible with the instance's own durations.
    """
    columns = {"set": "instance_folder", "number": "instance_id"}
    plans = {"planned": "estimated_start_times", "executed": "start_times"}
    rows = _rows(text, path, columns | plans)
    own = (row for row in rows if row.text("set") == home.id.partition("/")[2])
    distinct = dict.fromkeys((row.text("number"), row.text(plan)) for row in own for plan in plans)
    for number, listed in distinct:
        if starts := re.findall(r"[^][,\s]+", listed):
            yield Published(f"psp{number}", Schedule([int(start) for start in starts]))


LAYOUTS: dict[str, Callable[[str, str, InstanceSet, Source], Iterator[Published]]] = {
    "brunner": _brunner,
    "ghent": _ghent,
    "gogos": _gogos,
    "optalcp": _optalcp,
    "permutation": _permutation,
    "pstn": _pstn,
    "taillard": _taillard,
}
