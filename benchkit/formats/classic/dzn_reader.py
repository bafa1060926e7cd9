"""Reads MiniZinc data of the models `rcpsp`, `rcpsp-wet`, `rcpsp_max` and `jobshop`.

`rr` has a row a resource. Activities count from 1; a row of `dcons` is `i, lag, j`, which says
that j starts at least `lag` after i. A row of `deadline` is an activity's desired start, and
its costs per period of earliness and of tardiness.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from benchkit.formats.base import Parsed, Settings
from benchkit.formats.classic import project_rows
from benchkit.formats.text.headings import role_of
from benchkit.model import limits
from benchkit.model.errors import InputError, ModelError, quoted
from benchkit.model.parts.items import Activities, numbered
from benchkit.model.parts.lags import START, Lags
from benchkit.model.parts.modes import Demands, Modes
from benchkit.model.parts.objective import MAKESPAN, Term
from benchkit.model.project import Project
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import UNBOUNDED, Ints

_FIRST_ASSIGNMENT = re.compile(r"(?m)^[ \t]*[A-Za-z]\w*[ \t]*=\s*(?:\d+\s*;|\[|array\dd)")
_ASSIGNMENT = re.compile(r"\s*([A-Za-z]\w*)\s*=([^;=]*)(?:;|\Z)")
_COMMENT = re.compile(r"(?s)(?:%|#|//)[^\n]*|/\*.*?\*/")
_INDEX_SETS = re.compile(r"array\dd\s*\((?:[^,\[]*,)+")
_NUMBERS = re.compile(r"(?:-?[0-9]{1,18}(?: |\Z))*")
_KNOWN_VALUES = ("objective", "best_known", "optimum", "lower_bound", "upper_bound", "seed")
_MODELS = "the MiniZinc models rcpsp, rcpsp-wet, rcpsp_max and jobshop"


def read(text: str, source: str, settings: Settings) -> Parsed | None:
    """None if the text has no assignments."""
    first = _FIRST_ASSIGNMENT.search(text[:100_000]) if ";" in text else None
    if first is None:
        return None
    data = Assignments(text, source, f"dzn is read for {_MODELS}")
    if "job_task_duration" in data:
        instance: Instance = _job_shop(data)
    elif "suc" in data or "dcons" in data:
        instance = _project(data)
    else:
        raise InputError(f"this is in no known format: dzn is read for {_MODELS}", source)
    return Parsed([instance], data.unused(instance))


class Assignments:
    """The assignments of a file, each with its line. It tracks those that were asked for.

    Names are asked for in lower case. `expected` ends the message for one that is missing.
    """

    def __init__(self, text: str, source: str, expected: str) -> None:
        self._source = source
        self._expected = expected
        self._values: dict[str, tuple[str, int]] = {}
        self._used: set[str] = set()
        text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text).rstrip()
        position = 0
        line = 1
        while position < len(text):
            found = _ASSIGNMENT.match(text, position)
            rest = text[position : position + 200]
            own_line = line + rest.count("\n", 0, len(rest) - len(rest.lstrip()))
            if found is None:
                cause = f"expected `name = value;`, found {quoted(rest.strip(), 40)}"
                raise InputError(cause, source, own_line)
            if found[1].lower() in self._values:
                raise InputError(f"{quoted(found[1])} is given twice", source, own_line)
            self._values[found[1].lower()] = (found[2], own_line)
            line += found[0].count("\n")
            position = found.end()

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def unused(self, instance: Instance) -> tuple[str, ...]:
        """Phrases for the remarks that were not read. Any other data may change the problem."""
        others = [name for name in self._values if name not in self._used]
        for name in others:
            if not _is_remark(name, self._values[name][0].strip(), instance):
                raise self.error(
                    name,
                    "is data that benchkit does not read, and it may change the problem. Remove"
                    " it if it does not, or state the whole problem in JSON",
                )
        return tuple(f"{quoted(name, 30)} on line {self._values[name][1]}" for name in others)

    def error(self, name: str, cause: str) -> InputError:
        return InputError(f"{name} {cause}", self._source, self._values[name][1])

    def text(self, name: str) -> str:
        if name not in self._values:
            raise InputError(f"{name} is missing; {self._expected}", self._source)
        self._used.add(name)
        value = self._values[name][0]
        if value.count("[") != value.count("]"):
            raise self.error(name, "is cut off")
        return _INDEX_SETS.sub("", value)

    def numbers(self, name: str, text: str | None = None) -> Ints:
        words = re.sub(r"[\[\]|,()]", " ", self.text(name) if text is None else text).split()
        for word in () if _NUMBERS.fullmatch(" ".join(words)) else words:
            if not _NUMBERS.fullmatch(word):
                raise self.error(name, f"has {quoted(word, 30)}, which is not a whole number")
        return np.array(words, np.int64)

    def array(self, name: str, *shape: int) -> Ints:
        values = self.numbers(name)
        if len(values) != np.prod(shape):
            size = " x ".join(map(str, shape))
            raise self.error(name, f"should have {size} numbers, but has {len(values)}")
        if len(shape) == 2 and "|" in (text := self.text(name)):
            rows = [self.numbers(name, row) for row in text.split("|")[1:-1]]
            if any(len(row) not in (0, shape[1]) for row in rows):
                raise self.error(name, f"should have rows of {shape[1]} numbers")
        return values.reshape(shape)

    def count(self, name: str, most: int, least: int = 1) -> int:
        count = int(self.array(name, 1)[0])
        if not least <= count <= most:
            raise self.error(name, f"is {count}, but must be from {least} to {most:,}")
        return count

    def positions(self, name: str, numbers: Ints, count: int) -> Ints:
        """Of activities that are counted from 1."""
        if ((numbers < 1) | (numbers > count)).any():
            raise self.error(name, f"names an activity that is not from 1 to {count}")
        return numbers - 1

    @contextmanager
    def building(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            raise InputError(error.cause, self._source) from None


def _is_remark(name: str, value: str, instance: Instance) -> bool:
    """A name, a known objective value, or a horizon that is too long to matter."""
    if role_of(name) in ("instance", "source", "date") or name in ("comment", "description"):
        return value.startswith('"') or value.isdecimal()
    if not re.fullmatch(r"\d{1,18}", value):
        return False
    if name in ("t_max", "horizon", "maxt", "max_time"):
        project = instance.project
        lags = project.lags.length[project.lags.length > 0]
        return int(value) >= int(project.modes.duration.sum() + lags.sum())
    return role_of(name) in _KNOWN_VALUES


def _job_shop(data: Assignments) -> Shop:
    jobs = data.count("n_jobs", limits.MAX_ACTIVITIES)
    machines = data.count("n_machines", limits.MAX_RESOURCES)
    routes = data.array("job_task_machine", jobs, machines)
    times = data.array("job_task_duration", jobs, machines)
    first = 0 if (routes == 0).any() else 1
    if routes.min() < first or routes.max() >= machines + first:
        raise data.error("job_task_machine", f"has a machine that is none of the {machines}")
    with data.building():
        return Shop.from_matrix(times, routes - first, machines=numbered(machines, first))


def _project(data: Assignments) -> Project:
    count = data.count("n_tasks", limits.MAX_ACTIVITIES)
    resources = data.count("n_res", limits.MAX_RESOURCES, 0)
    has_lags = "dcons" in data
    capacities = data.array("rcap" if has_lags else "rc", resources)
    durations = data.array("dur" if has_lags else "d", count)
    demands = data.array("rr", resources, count)
    has_targets = "deadline" in data
    with data.building():
        return Project(
            activities=_with_targets(data, durations)
            if has_targets
            else Activities(numbered(count)),
            objective=(Term("earliness"), Term("tardiness")) if has_targets else MAKESPAN,
            modes=Modes(np.arange(count), durations),
            lags=_lags(data, count) if has_lags else _precedences(data, count),
            renewables=project_rows.renewables_of(capacities),
            demands=Demands.from_matrix(demands.T),
        )


def _with_targets(data: Assignments, durations: Ints) -> Activities:
    """The model `rcpsp-wet` dates the starts, all of which are before `t_max`. We date the ends."""
    start, earliness, tardiness = data.array("deadline", len(durations), 3).T
    last_start = data.count("t_max", limits.MAX_VALUE) - 1 if "t_max" in data else None
    return Activities(
        numbered(len(durations)),
        due=start + durations,
        deadline=UNBOUNDED if last_start is None else last_start + durations,
        earliness_weight=earliness,
        weight=tardiness,
    )


def _lags(data: Assignments, count: int) -> Lags:
    arcs = data.array("dcons", data.count("n_dc", limits.MAX_MODE_PAIRS, 0), 3)
    source = data.positions("dcons", arcs[:, 0], count)
    target = data.positions("dcons", arcs[:, 2], count)
    return Lags(source, target, arcs[:, 1], source_event=START)


def _precedences(data: Assignments, count: int) -> Lags:
    sets = re.compile(r"\{([^{}]*)\}|(\d{1,9})\s*\.\.\s*(\d{1,9})")
    text = data.text("suc")
    if sets.sub("", text).strip("[](), \t\n") or len(found := sets.findall(text)) != count:
        raise data.error("suc", f"should have {count} sets of successors")
    successors = [
        np.arange(int(low), min(int(high), count + 1) + 1) if low else data.numbers("suc", listed)
        for listed, low, high in found
    ]
    source = np.repeat(np.arange(count), list(map(len, successors)))
    return Lags(source, data.positions("suc", np.concatenate(successors), count))
