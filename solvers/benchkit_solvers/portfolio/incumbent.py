"""What the stages of one run have found together."""

import math
import sys
import threading
from collections.abc import Callable
from typing import Any

from benchkit import Instance, Run, Schedule, Unsupported, Verdict, check_schedule
from benchkit_solvers.stages import Stage

Method = Callable[[Instance, Run], Any]
"""A solver with its options set. Its bounds and proofs must hold for the instance it is given."""

DEFAULT_SECONDS = 10


class Incumbent:
    """Runs methods on one instance, from any thread, and keeps the best checked schedule.

    Attributes:
        budget: The whole run. It has 10 s if it has no limit, and ends with the first proof.
    """

    def __init__(self, instance: Instance, run: Run, needs_clock: bool = False) -> None:
        self._instance = instance
        self._run = run
        self._sign = 1 if instance.sense == "min" else -1
        self._lock = threading.RLock()
        self._best: Verdict | None = None
        self._value = math.inf
        self._bound = -math.inf
        has_limit = run.time_limit is not None or (run.schedules and not needs_clock)
        seconds = math.inf if has_limit else DEFAULT_SECONDS
        self.budget = Stage(run, seconds=seconds)

    @property
    def schedule(self) -> Schedule | None:
        """The best one of the stages that have ended."""
        return None if self._best is None else self._best.schedule

    @property
    def value(self) -> float:
        """The objective of `schedule`, or the worst possible if there is none."""
        return self._sign * self._value

    @property
    def is_open(self) -> bool:
        """Whether there is time left, and something to find."""
        return self.budget.remaining > 0

    def stage(self, share: float = 1, seconds: float = math.inf) -> Stage:
        """A share of what is left."""
        return Stage(self.budget, share, seconds)

    def call(self, method: Method, stage: Stage) -> bool:
        """Passes on what the method finds and proves. False if it refuses the instance."""
        if stage.remaining <= 0:
            return True
        stage.on_report = self._report
        stage.on_bound = self._claim_bound
        try:
            if (solution := method(self._instance, stage)) is not None:
                stage.report(solution)
        except Unsupported as reason:
            print(f"a method is left out: {reason}", file=sys.stderr)
            return False
        with self._lock:
            if stage.claim and self.budget.claim is None:
                self._end(stage.claim)
            elif stage.solution is not None and self.is_open:
                self._consider(check_schedule(self._instance, stage.solution))
        return True

    def _report(self, solution: Any) -> None:
        with self._lock:
            self._run.report(solution)

    def _claim_bound(self, value: float) -> None:
        with self._lock:
            if self._sign * value > self._bound:
                self._bound = self._sign * value
                self._run.bound(value)
                self._end_if_closed()

    def _consider(self, verdict: Verdict) -> None:
        if verdict.objective is not None and self._sign * verdict.objective < self._value:
            self._value = self._sign * verdict.objective
            self._best = verdict
            self._end_if_closed()

    def _end_if_closed(self) -> None:
        may_be_negative = self._instance.features & {"net-present-value", "waiting-time"}
        bound = self._bound if may_be_negative else max(self._bound, 0)
        if self._value <= bound and self.budget.claim is None:
            self._end("optimal")

    def _end(self, claim: Any) -> None:
        self._run.proved(claim)
        self.budget.proved(claim)
        self.budget.stop()
