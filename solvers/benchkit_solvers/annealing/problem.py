"""An instance as the tables that the list search reads.

A way is one manner of carrying out an activity: a mode, or a mode with a profile of its work
content. A resource is a row of usage over time, a set of units that are handed on, or both.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchkit import NONE, Instance, Project, Renewable, Shop, Unsupported
from benchkit_solvers.arrays import INFINITY, Ints, int_array, int_zeros
from benchkit_solvers.horizon import horizons
from benchkit_solvers.records import Record, Table
from benchkit_solvers.structure import most_periods, pauses_in_breaks

WHOLE = -1
"""As the end of a use: it lasts as long as its activity."""

_MAX_CELLS = 20_000_000
_MAX_WORKERS = 62
_MAX_PROFILES = 12


class Activity(Record):
    """Its ways, and the lags into it and out of it, are ranges of those tables."""

    first_way: int
    after_way: int
    first_in: int
    after_in: int
    first_out: int
    after_out: int
    release: int
    deadline: int
    calendar: int
    pauses: bool
    is_preemptive: bool
    is_optional: bool
    first_period: int


class Way(Record):
    """`mode` is a row of the project's modes, and `own_mode` counts within the activity."""

    mode: int
    own_mode: int
    duration: int
    first_use: int
    after_use: int
    workers: int


class Use(Record):
    """Units of a resource from `begin` to `end`, which count from the activity's start."""

    resource: int
    amount: int
    begin: int
    end: int


class Resource(Record):
    """`row` is that of its usage, and `first_time` the place of its changeovers; or `NONE`."""

    row: int
    is_hired: bool
    is_released: bool
    first_unit: int
    after_unit: int
    first_time: int
    families: int
    crew: int


class Lag(Record):
    """A row of the project's `Lags`."""

    source: int
    target: int
    length: int
    source_event: int
    target_event: int
    source_mode: int
    target_mode: int
    calendar: int


class Problem(NamedTuple):
    """What never changes in a search.

    Attributes:
        horizon: No activity may end later.
        lags_in: The lags by target, and `lags_out` by source.
        capacity: By row and time.
        changes: The sorted times at which a capacity or a calendar changes, from 0 to `INFINITY`.
        family: By resource and activity.
        changeovers: Times and prices. Each resource has a row a family, and a last for a new unit.
        worked: By calendar and time, the working time so far.
        nth_period: By calendar and n, when its working period n begins.
        needs: By mode and skill.
        masters: By skill, a bit for each worker who masters it.
        preferences: Orders in which workers are asked.
    """

    horizon: int
    activities: Table[Activity]
    ways: Table[Way]
    uses: Table[Use]
    resources: Table[Resource]
    lags_in: Table[Lag]
    lags_out: Table[Lag]
    capacity: Ints
    changes: Ints
    family: Ints
    changeovers: Ints
    worked: Ints
    nth_period: Ints
    needs: Ints
    masters: Ints
    preferences: Ints


def problem_of(instance: Instance, preferences: Ints) -> Problem:
    """Raises `Unsupported` if the tables would be too large."""
    project = instance.project
    skills = project.skills
    if skills and len(skills.workers) > _MAX_WORKERS:
        raise Unsupported(f"the limit is {_MAX_WORKERS} workers")
    resources, family, changeovers = _resources(instance)
    with_rows = [project.renewables[index] for index in np.flatnonzero(resources["row"] != NONE)]
    tables = len(with_rows) + 2 * len(project.calendars) + bool(skills) + bool(project.preemptive)
    horizon = _horizon(instance, tables) if tables else INFINITY
    times = np.arange(horizon + 1 if tables else 1)
    ways, uses, way_offsets = _ways(project)
    lags = Lag.zeros(len(project.lags))
    for name in Lag.__annotations__:
        lags[name][:] = getattr(project.lags, name)
    by_target, by_source = (np.argsort(lags[end], kind="stable") for end in ("target", "source"))
    worked, nth_period = _calendars(project, times)
    capacity = int_array([_capacity(one, times) for one in with_rows]).reshape(-1, len(times))
    is_change = np.diff(capacity).any(axis=0) | np.diff(worked, 2).any(axis=0)
    return Problem(
        horizon=horizon,
        activities=_activities(project, way_offsets),
        ways=ways,
        uses=uses,
        resources=resources,
        lags_in=np.asarray(lags)[by_target],
        lags_out=np.asarray(lags)[by_source],
        capacity=capacity,
        changes=int_array(np.concatenate([[0], times[1:][is_change], [INFINITY]])),
        family=family,
        changeovers=changeovers,
        worked=worked,
        nth_period=nth_period,
        needs=int_array(skills.needs) if skills else int_zeros(0, 0),
        masters=int_array((1 << np.arange(len(skills.workers))) @ skills.mastery if skills else ()),
        preferences=preferences,
    )


def _horizon(instance: Instance, tables: int) -> int:
    """Long enough to pass a deadline, so that a search can tell by how much it is missed."""
    project = instance.project
    durations = np.maximum(project.modes.duration, most_periods(project))
    serial = int(np.maximum.reduceat(durations, project.mode_offsets[:-1]).sum())
    most = _MAX_CELLS // tables
    if int((project.windows[0][project.modes.activity] + project.modes.duration).max()) > most // 4:
        raise Unsupported("the times are too long to be tabulated")
    return min(2 * max(horizons(instance)[0], serial) + 1, most)


def _activities(project: Project, way_offsets: list[int]) -> Table[Activity]:
    count = len(project.activities)
    table = Activity.zeros(count)
    ranges = {"way": int_array(way_offsets)}
    for name, ends in (("in", project.lags.target), ("out", project.lags.source)):
        ranges[name] = np.searchsorted(np.sort(ends), np.arange(count + 1))
    for name, offsets in ranges.items():
        table[f"first_{name}"][:] = offsets[:-1]
        table[f"after_{name}"][:] = offsets[1:]
    table["release"][:], table["deadline"][:] = project.windows
    table["calendar"][:] = project.activities.calendar
    table["pauses"][:] = pauses_in_breaks(project)
    table["is_preemptive"][:] = project.is_preemptive
    table["is_optional"][:] = project.activities.optional
    periods = periods_by_activity(project)
    table["first_period"][:] = periods.cumsum() - periods
    return table


def periods_by_activity(project: Project) -> Ints:
    """The most periods that each pre-emptive activity works; 0 for the others."""
    longest = np.maximum.reduceat(project.modes.duration, project.mode_offsets[:-1])
    return int_array(longest * project.is_preemptive)


def _ways(project: Project) -> tuple[Table[Way], Table[Use], list[int]]:
    demands = project.demands
    by_mode: list[list[tuple[int, int, int, int]]] = [[] for _ in range(len(project.modes))]
    columns = (demands.mode.tolist(), demands.resource.tolist(), demands.amount.tolist())
    for mode, resource, amount in zip(*columns, strict=True):
        by_mode[mode].append((resource, amount, 0, WHOLE))
    content_of = {a: row for row, a in enumerate(project.work_contents.activity.tolist())}
    durations = project.modes.duration.tolist()
    workers = project.skills.needs.sum(axis=1).tolist() if project.skills else [0] * len(durations)
    ways = []
    uses: list[tuple[int, int, int, int]] = []
    offsets = [0]
    for activity in range(len(project.activities)):
        for own, mode in enumerate(project.modes_of(activity)):
            shapes = [(durations[mode], by_mode[mode][:0])]
            if activity in content_of:
                shapes = list(_profiles(project, content_of[activity], mode))
            for duration, blocks in shapes:
                first = len(uses)
                uses += by_mode[mode] + blocks if duration else []
                ways.append((mode, own, duration, first, len(uses), workers[mode]))
        if len(ways) == offsets[-1]:
            raise Unsupported("a work content has no profile of one or two blocks")
        offsets.append(len(ways))
    return Way.table(ways), Use.table(uses), offsets


def _profiles(
    project: Project, row: int, mode: int
) -> Iterator[tuple[int, list[tuple[int, int, int, int]]]]:
    """For some durations, the flattest profile of one or two blocks, falling and rising."""
    contents = project.work_contents
    columns = (contents.resource, contents.work, contents.least, contents.most, contents.min_block)
    resource, work, least, most, block = (int(column[row]) for column in columns)
    shortest = max(int(project.modes.duration[mode]), -(-work // most), block)
    durations = range(shortest, min(int(project.modes.max_duration[mode]), work // least) + 1)
    for duration in durations[:: len(durations) // _MAX_PROFILES + 1]:
        if work % duration == 0:
            yield duration, [(resource, work // duration, 0, duration)]
            continue
        splits = (
            (high, low, (work - low * duration) // (high - low))
            for high in range(work // duration + 1, most + 1)[:_MAX_PROFILES]
            for low in range(work // duration, least - 1, -1)[:_MAX_PROFILES]
            if (work - low * duration) % (high - low) == 0
        )
        for high, low, length in splits:
            if block <= length <= duration - block:
                rest = duration - length
                yield duration, [(resource, high, 0, length), (resource, low, length, duration)]
                yield duration, [(resource, low, 0, rest), (resource, high, rest, duration)]
                break


def _resources(instance: Instance) -> tuple[Table[Resource], Ints, Ints]:
    project = instance.project
    crews = {one.changeovers.crew for one in project.renewables if one.changeovers}
    in_order = isinstance(instance, Shop) and instance.ordered
    if len(project.renewables) * len(project.activities) > _MAX_CELLS:
        raise Unsupported("there are too many resources and activities")
    family = int_zeros(len(project.renewables), len(project.activities))
    blocks = [int_zeros(2, 0)]
    records = []
    rows = units = first_time = 0
    for index, resource in enumerate(project.renewables):
        changeovers = resource.changeovers
        is_machine = in_order and index not in crews and resource.peak_capacity == 1
        has_units = is_machine or changeovers is not None
        has_row = not has_units or bool(resource.steps) or "levelling" in project.features
        has_row |= index in crews
        after_unit = units + resource.peak_capacity * has_units
        if after_unit > _MAX_CELLS // 100:
            raise Unsupported("there are too many units with changeovers")
        crew = changeovers.crew if changeovers and changeovers.crew is not None else NONE
        flags = (resource.hiring_cost is not None, resource.released_in_breaks)
        place = (first_time, len(changeovers.times)) if changeovers else (NONE, 0)
        records.append((rows if has_row else NONE, *flags, units, after_unit, *place, crew))
        rows += has_row
        units = after_unit
        if changeovers:
            family[index] = changeovers.family
            zeros = 0 * changeovers.times
            initial = zeros[0] if changeovers.initial is None else changeovers.initial
            prices = times = np.vstack([changeovers.times, initial])
            if "setup-cost" in project.features:
                costs = zeros if changeovers.costs is None else changeovers.costs
                prices = np.vstack([costs, zeros[0]])
            blocks.append(np.vstack([times.ravel(), prices.ravel()]))
            first_time += times.size
    return Resource.table(records), family, int_array(np.hstack(blocks))


def _capacity(resource: Renewable, times: Ints) -> Ints:
    changes, levels = int_array([(0, resource.capacity), *resource.steps]).T
    within = times % resource.period if resource.period else times
    return int_array(levels[np.searchsorted(changes, within, side="right") - 1])


def _calendars(project: Project, times: Ints) -> tuple[Ints, Ints]:
    worked = int_zeros(len(project.calendars), len(times) + 1)
    nth_period = np.full_like(worked, len(times))
    for index, calendar in enumerate(project.calendars):
        within = times % calendar.period if calendar.period else times
        edges = int_array(calendar.breaks).ravel()
        works = np.searchsorted(edges, within, side="right") % 2 == 0
        worked[index, 1:] = works.cumsum()
        nth_period[index, : works.sum()] = times[works]
    return worked, nth_period
