"""The variables of the model: a start, an end and a choice of mode for each activity.

Invariant: the solutions of the model are the feasible schedules that end within its horizon, up
to the order of identical activities.
"""

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from benchkit import NONE, UNBOUNDED, Instance, Run, Unsupported
from benchkit_solvers.structure import pauses_in_breaks

Expression = Any
"""A whole number, a variable, a literal or a linear expression."""

Interval = Any
"""An interval variable, which may be optional."""

Windows = Any
"""What `benchkit.time_windows` gives."""

MAX_PIECES = 200_000
"""The most breaks, capacity steps or time units that one constraint is unrolled into."""


_MAX_HORIZON = 10**15  # no schedule may have a later time


class OutOfTime(Exception):
    """The time was up before the model was built."""


class Holding(NamedTuple):
    """Units that a mode, if `chosen`, holds from `start` to its activity's end.

    If it `is_allocated`, the start is that of the allocating activity.
    """

    activity: int
    mode: int
    amount: int
    start: Expression
    chosen: Expression
    is_allocated: bool


class Task(NamedTuple):
    """An entry of a cumulative constraint."""

    interval: Interval
    demand: Expression


class Period(NamedTuple):
    """One time unit of an activity that runs in pieces. `units` are those of a work content."""

    start: Expression
    worked: Expression
    interval: Interval
    units: Expression = None


class Team(NamedTuple):
    """Workers who master the same skills; by activity and skill, how many of them are `given`."""

    workers: list[int]
    given: dict[int, dict[int, Expression]]


class Model:
    """A CP-SAT model under construction, and shorthands for adding to it.

    Attributes:
        cp: The `CpModel`.
        true: The constant literal.
        modes_of: By activity, its modes. The modes of all activities are numbered through.
        pauses: By activity, whether it is interrupted by breaks.
        is_preemptive: By activity, whether it may be interrupted at will.
        starts: By activity.
        ends: By activity.
        spans: By activity, the end less the start.
        present: By activity, the literal that it is not rejected.
        chosen: By mode, the literal that it is used.
        setups: The time or cost of each possible changeover, for the objective.
        tasks: By renewable resource, what uses it.
        other_usage: By renewable resource, the most units that work contents and crews take.
        periods: By mode, the time units of an activity that runs in pieces.
        setup_starts: By mode, the start of the setup before it, if that needs a crew.
        teams: The workers, if there are skills.
        objective: What is minimized.
        start_windows: By activity, its earliest and latest start.
        working_parts: By activity, the start, size and end of its part in each window.
        working_windows: By calendar, the times between its breaks, once they are needed.
    """

    def __init__(self, instance: Instance, horizon: int, run: Run, windows: Windows) -> None:
        if horizon > _MAX_HORIZON:
            raise Unsupported(f"the horizon is {horizon:,}, but the limit is {_MAX_HORIZON:,}")
        self.instance = instance
        self.project = instance.project
        self.horizon = horizon
        self._run = run
        self.cp: Any = cp_model.CpModel()
        self.true = self.cp.new_constant(1)
        self.modes_of = [range(*span) for span in pairwise(self.project.mode_offsets.tolist())]
        self.pauses: list[bool] = pauses_in_breaks(self.project).tolist()
        self.is_preemptive: list[bool] = self.project.is_preemptive.tolist()
        self.starts: list[Expression] = []
        self.ends: list[Expression] = []
        self.spans: list[Expression] = []
        self.present: list[Expression] = []
        self.chosen: list[Expression] = []
        self.setups: list[Expression] = []
        self.tasks: list[list[Task]] = [[] for _ in self.project.renewables]
        self.other_usage = [0] * len(self.tasks)
        self.periods: dict[int, list[Period]] = {}
        self.setup_starts: dict[int, Expression] = {}
        self.teams: list[Team] = []
        self.objective: Expression = 0
        self.start_windows: list[tuple[int, int]] = []
        self.working_parts: dict[int, list[tuple[Expression, Expression, Expression]]] = {}
        self.working_windows: dict[int, list[tuple[int, int]]] = {}
        earliest, deadlines = self.project.windows
        earliest = earliest.clip(min=windows.earliest_start)
        latest = windows.latest_start + (horizon - windows.critical_path)
        limits = zip(earliest.tolist(), latest.tolist(), deadlines.tolist(), strict=True)
        for activity, own in enumerate(limits):
            self.check_time_limit()
            self._add_activity(activity, *own)

    def _add_activity(self, activity: int, earliest: int, latest: int, deadline: int) -> None:
        cp = self.cp
        modes = self.modes_of[activity]
        shortest = self.project.modes.duration[modes.start : modes.stop].tolist()
        longest = self.project.modes.max_duration[modes.start : modes.stop].tolist()
        pauses = self.pauses[activity] or self.is_preemptive[activity]
        is_optional = self.project.activities.rejection_cost[activity] != UNBOUNDED
        present = self.new_literal() if is_optional else self.true
        chosen = [self.new_literal() for _ in modes] if len(modes) > 1 else [present]
        has_window = not is_optional and earliest <= latest
        self.start_windows.append((earliest, latest) if has_window else (0, self.horizon))
        start = self.new_integer(*self.start_windows[-1])
        has_fixed_span = len(modes) == 1 and shortest == longest and not pauses and not is_optional
        if has_fixed_span:
            span = shortest[0]
            end = start + span
        else:
            max_span = self.horizon if pauses else min(max(longest), self.horizon)
            span = self.new_integer(0 if is_optional else min(shortest), max(max_span, *shortest))
            end = self.new_time()
            cp.add(end == start + span)
            cp.add(sum(chosen) == present)
        self.chosen += chosen
        self.present.append(present)
        self.starts.append(start)
        self.ends.append(end)
        self.spans.append(span)
        conditions = [present] if is_optional else []
        if not has_window:
            cp.add(start >= earliest).only_enforce_if(conditions)
        cp.add(end <= min(deadline, self.horizon)).only_enforce_if(conditions)
        if not pauses and not has_fixed_span:
            self.require_duration(activity, span)

    def require_duration(self, activity: int, working_time: Expression) -> None:
        """Keeps an activity's working time within the limits of its chosen mode."""
        table = self.project.modes
        modes = self.modes_of[activity]
        for mode in modes:
            shortest = int(table.duration[mode])
            longest = int(table.max_duration[mode])
            if longest == UNBOUNDED:
                longest = max(shortest, self.horizon)
            within_limits = self.cp.add_linear_constraint(working_time, shortest, longest)
            within_limits.only_enforce_if(self.chosen[mode])
        # Implied by the above, but it propagates before the mode is known.
        least = sum(int(table.duration[mode]) * self.chosen[mode] for mode in modes)
        self.cp.add(working_time >= least)

    @cached_property
    def holdings(self) -> list[list[Holding]]:
        """For each renewable resource. A mode that always has length zero holds nothing."""
        project = self.project
        demands = project.demands
        holdings: list[list[Holding]] = [[] for _ in project.renewables]
        columns = (demands.mode, demands.resource, demands.amount, demands.allocator)
        for mode, resource, amount, allocator in zip(*(c.tolist() for c in columns), strict=True):
            activity = int(project.modes.activity[mode])
            is_allocated = allocator != NONE
            start = self.starts[allocator if is_allocated else activity]
            if is_allocated or project.modes.max_duration[mode] > 0:
                holding = Holding(activity, mode, amount, start, self.chosen[mode], is_allocated)
                holdings[resource].append(holding)
        return holdings

    def literal_for_taking(self, holding: Holding) -> Expression:
        """Whether a holding takes units. One of length zero takes none."""
        if self.project.modes.duration[holding.mode]:
            return holding.chosen
        end = self.ends[holding.activity]
        lasts = self.literal_for(end > holding.start)
        self.cp.add_implication(lasts, holding.chosen)
        self.cp.add(end == holding.start).only_enforce_if([~lasts, holding.chosen])
        return lasts

    def add_other_use(self, resource: int, tasks: list[Task], most: int) -> None:
        """Tasks that no holding accounts for, and that take `most` units at any one time."""
        self.tasks[resource] += tasks
        self.other_usage[resource] += most

    def add_cumulative(self, tasks: list[Task], capacity: int) -> None:
        """The tasks never need more than the capacity."""
        intervals = [task.interval for task in tasks]
        self.cp.add_cumulative(intervals, [task.demand for task in tasks], capacity)

    def new_literal(self) -> Expression:
        """A Boolean variable."""
        return self.cp.new_bool_var("")

    def new_integer(self, low: int, high: int) -> Expression:
        """A variable from `low` to `high`."""
        return self.cp.new_int_var(low, high, "")

    def new_time(self) -> Expression:
        """A variable from 0 to the horizon."""
        return self.new_integer(0, self.horizon)

    def new_interval(
        self, start: Expression, size: Expression, end: Expression, present: Expression
    ) -> Interval:
        """An interval that is optional unless `present` is the constant literal."""
        if present is self.true:
            return self.cp.new_interval_var(start, size, end, "")
        return self.cp.new_optional_interval_var(start, size, end, present, "")

    def maximum(self, values: list[Expression], high: int | None = None) -> Expression:
        """A variable that equals the greatest value; from 0 to `high`, or to the horizon."""
        result = self.new_time() if high is None else self.new_integer(0, high)
        self.cp.add_max_equality(result, values)
        return result

    def minimum(self, values: list[Expression], high: int | None = None) -> Expression:
        """A variable that equals the least value; from 0 to `high`, or to the horizon."""
        result = self.new_time() if high is None else self.new_integer(0, high)
        self.cp.add_min_equality(result, values)
        return result

    def square(self, value: Expression, high: int) -> Expression:
        """A variable that equals the square of a value of at most `high`."""
        if high >= 2**30:
            raise Unsupported("a value is too large to be squared")
        result = self.new_integer(0, high * high)
        self.cp.add_multiplication_equality(result, [value, value])
        return result

    def if_present(self, activity: int, value: Expression, low: int, high: int) -> Expression:
        """The value, which is from `low` to `high`; or 0 if the activity is rejected."""
        present = self.present[activity]
        if present is self.true:
            return value
        result = self.new_integer(min(low, 0), max(high, 0))
        self.cp.add(result == value).only_enforce_if(present)
        self.cp.add(result == 0).only_enforce_if(~present)
        return result

    def literal_for(self, constraint: Any) -> Expression:
        """A literal that, when true, enforces the constraint. When false, it says nothing."""
        literal = self.new_literal()
        self.cp.add(constraint).only_enforce_if(literal)
        return literal

    def require_few_repeats(self, period: int | None, pieces: int) -> None:
        """Gives up on a pattern of so many pieces that would unroll into too many."""
        if period is not None and pieces * self.horizon // period > MAX_PIECES:
            raise Unsupported("a calendar or a capacity repeats too often within the horizon")

    def check_time_limit(self) -> None:
        """For loops that may take long: building the model is charged to the run."""
        if self._run.remaining <= 0:
            raise OutOfTime
