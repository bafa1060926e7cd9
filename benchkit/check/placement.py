"""Lays a schedule over its instance: every activity once, in a mode that it has."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchkit.check.lags import lag_slack
from benchkit.check.repeated_rows import join_rows, pieces_of, staff_of
from benchkit.check.timetable import Timetable
from benchkit.check.verdict import Violation
from benchkit.check.working_time import by_calendar
from benchkit.model.errors import InputError, quoted
from benchkit.model.limits import MAX_TIME
from benchkit.model.project import Project
from benchkit.model.schedule import UNSTATED, Schedule
from benchkit.model.shop import Instance, Shop
from benchkit.model.table import NONE, Bools, Ints, constant, is_constant


def empty_timetable(instance: Instance) -> Timetable:
    """A timetable in which nothing is placed."""
    count = len(instance.project.activities)
    start, end = np.zeros((2, count), np.int64)
    first_mode = instance.project.mode_offsets[:-1].copy()
    placed, rejected = np.zeros((2, count), np.bool_)
    return Timetable(instance, start, end, first_mode, placed, rejected, constant(UNSTATED, count))


def place(instance: Instance, schedule: Schedule) -> tuple[Timetable, list[Violation]]:
    """The timetable, and the activities that are unknown, missing, doubled or in no mode."""
    table = empty_timetable(instance)
    activity = _activities_of(instance, schedule)
    _require_modes(instance, schedule)
    listed = activity
    joined = join_rows(table.project, schedule, listed)
    times_listed = np.bincount(activity[joined.counts], minlength=len(table.start))
    omitted = [dummy for dummy in _dummies(instance) if times_listed[dummy] == 0]
    table.rejected[:] = (times_listed == 0) & table.project.activities.optional
    violations = list(_listing_faults(table, schedule, activity, times_listed, omitted))

    rows = np.flatnonzero(joined.counts & (times_listed[activity] == 1))
    activity = activity[rows]
    counts = np.diff(table.project.mode_offsets)[activity]
    stated = schedule.modes[rows]
    mode = np.where((stated == UNSTATED) & (counts == 1), 0, stated)
    valid = (mode >= 0) & (mode < counts)
    for row in np.flatnonzero(~valid):
        violations.append(_wrong_mode(table, activity[row], mode[row], counts[row]))
    rows = rows[valid]
    activity = activity[valid]
    table.placed[activity] = True
    table.mode[activity] += mode[valid]
    table.start[activity] = joined.start[rows]
    table.end[activity] = joined.end[rows]
    _fill_ends(table, table.end == UNSTATED)
    if isinstance(instance, Shop) and instance.blocking:
        _hold_until_next_start(table, instance)
    if not is_constant(schedule.setup_starts, UNSTATED):
        table = replace(table, setup_start=table.setup_start.copy())
        table.setup_start[activity] = schedule.setup_starts[rows]
    table = _with_labour(table, schedule, listed)
    for dummy in omitted:
        _place_dummy(table, dummy)
    return table, violations


def _with_labour(table: Timetable, schedule: Schedule, listed: Ints) -> Timetable:
    project = table.project
    names_staff = not all(is_constant(c, UNSTATED) for c in (schedule.workers, schedule.skills))
    if not (names_staff or project.preemptive or len(project.work_contents)):
        return table
    activity = np.where(table.placed[listed], listed, NONE)
    pieces = pieces_of(project, schedule, activity, table.end)
    return replace(table, pieces=pieces, staff=staff_of(schedule, activity))


def _hold_until_next_start(table: Timetable, shop: Shop) -> None:
    """Files give as an operation's end either its completion or its job's departure."""
    before = shop.later_operations - 1
    completion = table.start[before] + table.project.modes.duration[table.mode[before]]
    before = before[(table.end[before] == completion) & table.placed[before + 1]]
    table.end[before] = np.maximum(table.end[before], table.start[before + 1])


def _dummies(instance: Instance) -> tuple[int, ...]:
    return () if isinstance(instance, Shop) else instance.dummies


def _activities_of(instance: Instance, schedule: Schedule) -> Ints:
    """The position of each row's activity. An unnamed list must have the right length."""
    names = instance.project.activities.names
    if schedule.activities is not None:
        position = {name: index for index, name in enumerate(names)}
        return np.array([position.get(name, NONE) for name in schedule.activities], np.int64)
    if len(schedule) == len(names):
        return np.arange(len(names))
    if len(schedule) == len(names) - len(_dummies(instance)):
        return np.delete(np.arange(len(names)), _dummies(instance))
    dummies = len(_dummies(instance))
    expected = f"{len(names)} {'operations' if isinstance(instance, Shop) else 'activities'}"
    if dummies:
        expected += f" ({len(names) - dummies} without dummies)"
    cause = f"the schedule has {len(schedule)} starts, but the instance has {expected}"
    if isinstance(instance, Shop) and len(schedule) == len(instance.jobs):
        raise InputError(f"{cause}; an order of jobs must be given as a `Permutation`")
    raise InputError(f"{cause}; give a start for each, or name those that are meant")


def _require_modes(instance: Instance, schedule: Schedule) -> None:
    """Starts alone do not describe a schedule where every answer has to choose modes."""
    project = instance.project
    if len(project.modes) == len(project.activities) or (schedule.modes != UNSTATED).any():
        return
    has_choice = np.diff(project.mode_offsets) > 1
    if schedule.activities is not None:
        has_choice &= np.isin(project.activities.names, schedule.activities)
    if has_choice.any():
        choice = "machines" if isinstance(instance, Shop) else "modes"
        raise InputError(f"the instance has a choice of {choice}; give `modes` beside the starts")


def _listing_faults(
    table: Timetable, schedule: Schedule, activity: Ints, times_listed: Ints, omitted: list[int]
) -> Iterator[Violation]:
    words = table.words
    for row in np.flatnonzero(activity == NONE):
        name = (schedule.activities or ())[row]
        yield Violation("unknown", f"the instance has no activity {quoted(name)}", (name,))
    for index in np.flatnonzero(times_listed != 1).tolist():
        if times_listed[index] > 1:
            message = f"{words.one(index)} is listed {times_listed[index]} times"
            message += _why_not_joined(table.project, index)
            yield Violation("duplicate", message, words.ids([index]))
        elif index not in omitted and not table.rejected[index]:
            yield Violation("missing", f"{words.one(index)} is missing", words.ids([index]))


def _why_not_joined(project: Project, activity: int) -> str:
    if project.skills is not None and project.needs_workers[activity]:
        return ", and the rows of its workers differ in time or mode"
    if activity in project.preemptive or activity in project.work_contents.activity:
        return ", and its pieces lack an end or differ in mode"
    return ""


def _wrong_mode(table: Timetable, activity: int, mode: int, count: int) -> Violation:
    fault = "none is stated" if mode == UNSTATED else f"mode {mode + 1} is stated"
    modes = "only mode 1" if count == 1 else f"modes 1 to {count}"
    message = f"{table.words.one(activity)} has {modes}, but {fault}"
    return Violation("mode", message, table.words.ids([activity]))


def _fill_ends(table: Timetable, unstated: Bools) -> None:
    project = table.project
    duration = project.modes.duration[table.mode]
    np.copyto(table.end, table.start + duration, where=unstated)
    if not project.calendars:
        return
    pausing = unstated & (project.activities.interruptible == 1) & (duration > 0)
    calendar = np.where(pausing, project.activities.calendar, NONE)
    for clock, rows in by_calendar(project.calendars, calendar):
        table.end[rows] = clock.reach(clock.until(table.start[rows]) + duration[rows])
    if table.end.max() > 2 * MAX_TIME:
        raise InputError(f"an interrupted activity ends after time {MAX_TIME:,}")


def _place_dummy(table: Timetable, dummy: int) -> None:
    """An omitted dummy takes the earliest time that its release date and lags allow."""
    lags = table.project.lags
    table.placed[dummy] = True
    slack, binding = lag_slack(table)  # with the dummy at time 0
    incoming = np.flatnonzero(binding & (lags.target == dummy) & (slack < 0))
    needed = -slack[incoming]
    for clock, rows in by_calendar(table.project.calendars, lags.calendar[incoming]):
        needed[rows] = clock.reach(needed[rows])
    time = needed.max(initial=table.project.windows[0][dummy], keepdims=True)
    for clock, _ in by_calendar(
        table.project.calendars, table.project.activities.calendar[[dummy]]
    ):
        time = clock.reach(clock.until(time) + 1) - 1
    table.start[dummy] = table.end[dummy] = time[0]
