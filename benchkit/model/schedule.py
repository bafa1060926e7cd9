"""Schedules, and the shorthands that stand for one.

These hold what was submitted, faults included; the checker finds the faults. Positions and
modes count from 0 here, as everywhere in Python. Files count modes from 1.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from benchkit.model.errors import ModelError
from benchkit.model.limits import MAX_TIME, MAX_VALUE
from benchkit.model.ranges import require_column
from benchkit.model.table import UNBOUNDED, Ints, Table, integers

UNSTATED = UNBOUNDED
"""In any column of a schedule but `starts`: left to the checker, or of no use in this row."""


class Schedule(Table):
    """A start for each activity of a project, or each operation of a shop.

    The dummy activities of a project may be left out. With `activities`, one may have several
    rows: a row a piece if it is pre-emptive or has a work content, and a row a worker if it needs
    skills.

    Args:
        starts: In the instance's order, or in that of `activities`.
        ends: By default, the earliest that each duration allows.
        modes: Counted from 0 within each activity, and needed only where there is a choice. In a
            shop, a mode is one of the operation's options.
        activities: The name of each row's activity.
        units: For a work content, the units of its resource that the piece takes.
        workers: The position of the row's worker.
        skills: The position of the skill that the worker gives.
        setup_starts: When the setup before the activity begins, if it needs a worker. By default
            the setup ends just as the activity starts.

    Raises:
        InputError: If the columns differ in length, or a time is not whole. Faults of scheduling
            are left to the checker.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.check_schedule(shop, benchkit.Schedule([1, 5, 0, 1])).objective
        7
    """

    starts: Ints
    ends: Ints
    modes: Ints
    activities: tuple[str, ...] | None
    units: Ints
    workers: Ints
    skills: Ints
    setup_starts: Ints

    def __init__(
        self,
        starts: ArrayLike,
        *,
        ends: ArrayLike = UNSTATED,
        modes: ArrayLike = UNSTATED,
        activities: Iterable[str | int] | None = None,
        units: ArrayLike = UNSTATED,
        workers: ArrayLike = UNSTATED,
        skills: ArrayLike = UNSTATED,
        setup_starts: ArrayLike = UNSTATED,
    ) -> None:
        self._fill(None, starts=starts, ends=ends, modes=modes)
        self._fill(
            len(self), units=units, workers=workers, skills=skills, setup_starts=setup_starts
        )
        names = None if activities is None else tuple(map(str, activities))
        self.__dict__["activities"] = names
        if names is not None and len(names) != len(self):
            raise ModelError(f"the schedule has {len(self)} starts for {len(names)} activities")
        require_column(self.starts, "a start", -MAX_TIME, MAX_TIME)
        require_column(self.ends, "an end", -MAX_TIME, MAX_TIME, optional=True)
        require_column(self.setup_starts, "a setup's start", -MAX_TIME, MAX_TIME, optional=True)
        require_column(self.units, "a number of units", -MAX_VALUE, optional=True)


@dataclass(frozen=True, init=False)
class Permutation:
    """One order of the jobs for all machines; every operation starts as early as it can.

    Under an earliness cost, on a single machine or in a plain flow shop, the order gets the start
    times with the least cost instead. The same holds for `MachineOrders`.

    Args:
        jobs: The positions of the jobs, from 0, in processing order.
        factories: In a distributed shop, the factory of each entry of `jobs`, from 0.

    Raises:
        InputError: If either is no flat list of whole numbers, or they differ in length.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.check_schedule(shop, benchkit.Permutation([1, 0])).objective
        7
    """

    jobs: tuple[int, ...]
    factories: tuple[int, ...] | None

    def __init__(self, jobs: ArrayLike, factories: ArrayLike | None = None) -> None:
        object.__setattr__(self, "jobs", _positions(jobs))
        object.__setattr__(self, "factories", None if factories is None else _positions(factories))
        if self.factories is not None and len(self.factories) != len(self.jobs):
            raise ModelError("a permutation needs one factory for each job")


@dataclass(frozen=True, init=False)
class MachineOrders:
    """For each machine, its jobs in order; every operation starts as early as it can.

    Args:
        orders: A list of job positions, from 0, for each machine. A job that returns to a machine
            stands in its list again. Where there is a choice of machines, the lists make it.

    Raises:
        InputError: If an order is no flat list of whole numbers.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]], routes=[[0, 1], [1, 0]])
        >>> benchkit.check_schedule(shop, benchkit.MachineOrders([[0, 1], [1, 0]])).objective
        7
    """

    orders: tuple[tuple[int, ...], ...]

    def __init__(self, orders: Iterable[ArrayLike]) -> None:
        object.__setattr__(self, "orders", tuple(_positions(order) for order in orders))


def _positions(values: ArrayLike) -> tuple[int, ...]:
    array = integers(values, "an order of jobs")
    if array.ndim != 1:
        raise ModelError("an order of jobs must be a flat list")
    return tuple(array.tolist())


Solution = Schedule | Permutation | MachineOrders
"""What a solver reports, and what the checker takes."""
