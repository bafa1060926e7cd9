"""Single runs of solvers, as others publish them. A run claims what it found and what it proved."""

import csv
import math
from collections.abc import Iterator

from benchkit.claims.bounds import Kind
from benchkit.formats.json.documents import parse_json
from benchkit.library.bounds.dates import iso_date
from benchkit.library.bounds.layouts.figures import (
    Figure,
    Reading,
    RowShape,
    date_on_line,
    optimum,
    rows_in,
)
from benchkit.model.errors import InputError, quoted

_COLUMNS = ("Model name", "Status", "Objective", "Lower bound", "Date")
# CP Optimizer calls a value optimal within 0.01%, which from here on is a whole unit.
_EXACT_BELOW = 10_000
# The multi-mode model adds this much for each unit by which it overdraws a non-renewable resource.
_PENALTY = 1_000
_KEYS: dict[str, Kind] = {"lb": "lower", "ub": "upper"}
_PSTN_ROW = RowShape(
    r"j\d+,",
    r"(j\d+),(\d{1,9}),[\d.]+,[\d.e-]+,(Optimal|Feasible|0),(\d{1,15})",
    "a set, a number, a time limit, a time, a status and a makespan",
)


def read_optalcp_benchmarks(text: str, source: str) -> Reading:
    """The result files of ScheduleOpt/optalcp-benchmarks, with a row a run."""
    rows = csv.reader(text.split("\n"), delimiter=";")
    reading = Reading(unused=["the descriptions of the runs"])
    try:
        header = next(rows)
        if not set(_COLUMNS) <= set(header):
            raise InputError(f"expected the columns {', '.join(_COLUMNS)}", source, 1)
        places = [header.index(column) for column in _COLUMNS]
        for cells in filter(None, rows):
            if len(cells) != len(header):
                raise ValueError(f"it has {len(cells)} cells instead of {len(header)}")
            name, status, value, bound, stamp = (cells[place] for place in places)
            date = date_on_line(stamp[:10], source, rows.line_num)
            for kind, figure in _claims(name, status, value, bound):
                reading.figures.append(Figure(name, kind, figure, date, line=rows.line_num))
    except (ValueError, OverflowError, csv.Error) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"this is no run: {error}", source, rows.line_num) from None
    return reading


def _claims(name: str, status: str, value: str, bound: str) -> Iterator[tuple[Kind, int | None]]:
    if status == "Infeasible":
        yield "infeasible", None
        return
    if status not in ("Optimum", "Solution"):
        raise ValueError(f"its status is {quoted(status)}")
    upper = int(value)
    is_proved = status == "Optimum" and upper < _EXACT_BELOW
    lower = upper if is_proved else math.floor(float(bound))
    yield ("infeasible", None) if has_penalty(name, lower) else ("lower", lower)
    if not has_penalty(name, upper):
        yield "upper", upper


def has_penalty(name: str, value: float) -> bool:
    """Whether a value of the multi-mode model of these benchmarks is no schedule's makespan."""
    return name.startswith("mmrcpsp_") and value >= _PENALTY


def read_scheduleopt_runs(text: str, source: str) -> Reading:
    """`results_*.json` of ScheduleOpt/benchmarks. A bound that the run did not reach is null."""
    document = parse_json(text, source)
    reading = Reading(unused=["the descriptions of the runs"])
    try:
        for run in document:
            for key, kind in _KEYS.items():
                if (value := run[key]["value"]) is None:
                    continue
                if type(value) is not int:
                    raise InputError(f"the bound {quoted(str(value))} is not a whole number")
                date = iso_date(run[key]["date"])
                reading.figures.append(Figure(str(run["instance"]), kind, value, date))
    except InputError as error:
        raise InputError(error.cause, source) from None
    except (TypeError, KeyError, AttributeError):
        raise InputError("expected runs, each with an instance, lb and ub", source) from None
    return reading


def read_pstn_runs(text: str, source: str) -> Reading:
    """Runs on RCPSP/max, named `j10/1`. Status 0 is a run that found and proved nothing."""
    reading = Reading(unused=["the times of the runs"])
    for line, (folder, number, status, value) in rows_in(text, source, _PSTN_ROW, reading):
        name = f"{folder}/{number}"
        if status == "Optimal":
            reading.figures += optimum(name, int(value), line)
        elif status == "Feasible":
            reading.figures.append(Figure(name, "upper", int(value), line=line))
    return reading
