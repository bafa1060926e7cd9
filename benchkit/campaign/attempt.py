"""One short run of a solver, in this process, that ends as soon as it has reached its target.

A campaign makes very many runs of a few milliseconds, and compares nothing. So it does without the
harness's process for each run, and relies on the checker alone.
"""

import logging
import random
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict
from benchkit.claims.values import is_better
from benchkit.harness.plan.budget import Limits
from benchkit.harness.worker.live_run import LiveRun
from benchkit.harness.worker.warm_up import WarmUp
from benchkit.model.errors import InputError
from benchkit.model.schedule import Solution
from benchkit.model.shop import Instance
from benchkit.plugins.discovery import describe
from benchkit.plugins.solver import Solver, Unsupported

_SOLVING_PER_CHECKING = 5
_log = logging.getLogger("benchkit")
_warm_up = WarmUp()


class _Reached(BaseException):
    """Passes through a solver's own handlers, as an interruption does."""


class Attempt:
    """`best` is the verdict on the best schedule; `bound` and `proved` are the solver's claims."""

    def __init__(self, instance: Instance, target: float | None) -> None:
        self.best: Verdict | None = None
        self.bound: float | None = None
        self.proved = ""
        self.failed = False
        self.seconds_compiling = 0.0
        self._instance = instance
        self._target = target
        self._unchecked: list[Solution] = []
        self._next_check = 0.0

    def make(self, solver: Solver, options: Mapping[str, Any], seconds: float, seed: int) -> None:
        """Runs the solver for so many seconds of CPU time. What it found before a crash counts."""
        random.seed(seed)
        np.random.seed(seed)
        began = time.process_time()
        run = LiveRun(self._receive, self._instance, Limits(None, 0, None, None, 1, seconds), seed)
        _warm_up.begin_run(run.clock, lambda *_: None)
        arguments = (self._instance, run) if solver.takes_run else (self._instance,)
        try:
            if (result := solver.solve(*arguments, **options)) is not None:
                run.report(result)
        except _Reached:
            pass
        except Unsupported:
            self.failed = True
        except Exception as error:
            self.failed = True
            _log.warning("a solver crashed on %s: %s", self._instance.name, describe(error))
        self.seconds_compiling = max(time.process_time() - began - run.clock.cpu, 0)
        self._check()
        while self.proved and self._unchecked:  # the proof is of the best, which may not be last
            self._check()

    def _receive(self, kind: str, *content: Any) -> None:
        if kind == "solution":
            self._unchecked.append(content[2])
            # Checking each of a stream of improvements could take longer than finding them.
            if time.process_time() >= self._next_check and self._check():
                raise _Reached
        elif kind == "bound":
            if self.bound is None or is_better(self.bound, content[2], self._instance.sense):
                self.bound = content[2]
        elif kind == "proved":
            self.proved = content[2]

    def _check(self) -> bool:
        """Whether the last schedule reported has reached the target."""
        if not self._unchecked:
            return False
        began = time.process_time()
        try:
            verdict = check_schedule(self._instance, self._unchecked.pop())
        except InputError as error:
            return self._reject(str(error))
        now = time.process_time()
        self._next_check = now + _SOLVING_PER_CHECKING * (now - began)
        sense = self._instance.sense
        if verdict.objective is None:
            return self._reject(verdict.reason)
        best = self.best.objective if self.best else None
        if best is None or is_better(verdict.objective, best, sense):
            self.best = verdict
        return self._target is not None and not is_better(self._target, verdict.objective, sense)

    def _reject(self, reason: str) -> bool:
        self.failed = True
        _log.warning("a schedule for %s is rejected: %s", self._instance.name, reason)
        return False
