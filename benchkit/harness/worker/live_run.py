"""The `Run` that a solver holds."""

import math
import threading
from typing import Any

import numpy as np

from benchkit.check.plain_starts import as_solution
from benchkit.harness.plan.budget import Limits
from benchkit.harness.worker.clock import Clock
from benchkit.harness.worker.messages import Send
from benchkit.harness.worker.randomness import shared_state
from benchkit.model.errors import InputError
from benchkit.model.schedule import MachineOrders, Permutation, Schedule, Solution
from benchkit.model.shop import Instance

_COUNT_EVERY_SECONDS = 0.05


class LiveRun:
    """Implements `benchkit.Run`: each report goes to the harness at once, with its time.

    A CPU limit is shown to the solver as a time limit, shared among its threads, so that a solver
    which watches `remaining` needs to know of one kind only.
    """

    def __init__(
        self, send: Send, instance: Instance, limits: Limits, seed: int, is_program: bool = False
    ) -> None:
        self._seed = seed
        self._is_random = False
        self._random_state = shared_state()
        self._has_reported = False
        self.time_limit = limits.nominal_seconds
        self.schedules = limits.schedules
        self.memory_limit = limits.memory
        self.threads = limits.threads
        self.counted: int | None = None
        self._instance = instance
        self._limits = limits
        self._send = send
        self._count_sent_at = -math.inf
        self._counting = threading.Lock()
        self.clock = Clock(send, children_only=is_program)

    @property
    def seed(self) -> int:
        """A solver that asks for its seed is taken to draw random numbers."""
        self._note_random()
        return self._seed

    @seed.setter
    def seed(self, value: int) -> None:
        self._seed = value

    def look_for_draws(self) -> None:
        """Tells the harness if the solver has used `random` or `numpy.random`."""
        if not self._is_random and shared_state() != self._random_state:
            self._note_random()

    def _note_random(self) -> None:
        if not self._is_random:
            self._is_random = True
            self._send("random", 0, self.counted)

    @property
    def elapsed(self) -> float:
        """Seconds on the clock of the limit that is the tighter one."""
        if self.time_limit == self._limits.seconds:
            return self.clock.wall
        return self.clock.cpu / self.threads

    @property
    def remaining(self) -> float:
        """Seconds until the first limit is reached."""
        left = math.inf
        if (wall_limit := self._limits.wall_seconds) is not None:
            left = wall_limit - self.clock.wall
        if self._limits.cpu_seconds is not None:
            left = min(left, (self._limits.cpu_seconds - self.clock.cpu) / self.threads)
        return max(left, 0)

    def _now(self) -> float:
        """The time of a report. The harness polls CPU time, so it is told if that has run out."""
        now = self.clock.wall
        if self._limits.cpu_seconds is not None and self.clock.cpu > self._limits.cpu_seconds:
            self._send("expired", now)
        return now

    def hand_in(self, kind: str, *content: object, ago: float = 0) -> None:
        """Sends a report of any kind, which the solver made `ago` seconds before now."""
        self._send(kind, max(self._now() - ago, 0), self.counted, *content)

    def report(self, solution: object, objective: float | None = None) -> None:
        """Hands in a schedule. What is none is reported as such, and raises nothing."""
        now = self._now()
        if not self._has_reported:  # the run may be killed before its end
            self._has_reported = True
            self.look_for_draws()
        try:
            claim = None if objective is None else _number(objective)
            rebuilt = _rebuilt(as_solution(solution, self._instance))
            self._send("solution", now, self.counted, rebuilt, claim)
        except (InputError, TypeError, ValueError) as error:
            self._send("garbage", now, self.counted, str(error)[:300])

    def bound(self, value: float) -> None:
        """Claims a bound."""
        if value not in (math.inf, -math.inf):
            self.hand_in("bound", _number(value))

    def proved(self, status: str) -> None:
        """Claims optimality or infeasibility."""
        if status not in ("optimal", "infeasible"):
            raise ValueError(f"a solver can prove 'optimal' or 'infeasible', not {status!r}")
        self.hand_in("proved", str(status))

    def count(self, schedules: int) -> None:
        """Adds to the count, which is sent now and then in case the run is killed."""
        with self._counting:
            self.counted = min((self.counted or 0) + int(schedules), 2**62)
        if (now := self.clock.wall) - self._count_sent_at > _COUNT_EVERY_SECONDS:
            self._count_sent_at = now
            self._send("count", now, self.counted)


def _number(value: Any) -> float:
    number = value.item() if isinstance(value, np.generic) else value
    if not isinstance(number, int | float) or not abs(number) < 1e300:
        raise ValueError(f"the value {value!r} is not a finite number")
    return int(number) if number == int(number) else float(number)


def _rebuilt(value: Solution) -> Solution:
    """Built anew, so that only our own classes with sound content reach the harness."""
    if isinstance(value, Permutation):
        return Permutation(value.jobs, value.factories)
    if isinstance(value, MachineOrders):
        return MachineOrders(value.orders)
    return Schedule(
        value.starts,
        ends=value.ends,
        modes=value.modes,
        activities=value.activities,
        units=value.units,
        workers=value.workers,
        skills=value.skills,
        setup_starts=value.setup_starts,
    )
