"""Runs a solver in this very process, for debugging: nothing is captured, and nothing is cut."""

import math
import os
import pickle
import sys
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from benchkit.harness.execute.environment import numba_cache
from benchkit.harness.execute.printout import Piece, Printout
from benchkit.harness.execute.supervision import Ending
from benchkit.harness.execute.task import Attempt, Recorder, Task, judged
from benchkit.harness.plan.solvers import Description, Target
from benchkit.harness.worker.loading import load
from benchkit.harness.worker.messages import Job, frame
from benchkit.harness.worker.solving import solve
from benchkit.harness.worker.warm_up import WarmUp
from benchkit.plugins.numba_cache import guard_numba_cache

_NO_REPORTS = ("clock", "pause", "expired", "step", "count", "random")


def describe_here(target: Target) -> Description:
    """Loads the solver into this process. An error in its import shows its traceback."""
    os.environ.update(numba_cache() | dict(os.environ))
    if target.kind != "manifest":
        guard_numba_cache()
    try:
        return load(target)[1]
    except Exception as error:
        if cause := error.__cause__:
            sys.excepthook(type(cause), cause, cause.__traceback__)
        raise


def run_in_foreground(tasks: Iterator[Task], record: Recorder) -> None:
    """One run after the other, up to the first that crashes or gives a rejected schedule."""
    warm_up = WarmUp()
    for task in tasks:
        result = judged(task, partial(_attempt, task, warm_up))
        record(task, result)
        if result.record["ended_by"] in ("crash", "memory") or result.record.get("invalid"):
            return


def _attempt(task: Task, warm_up: WarmUp, job: Job, reports: IO[bytes]) -> Attempt:
    printout = Printout()

    def send(kind: str, *content: Any) -> None:
        if kind == "printed":
            printout.add(Piece(content[0], *content[2:]), is_late=False)
        elif kind not in _NO_REPORTS:
            reports.write(frame(kind, *content))

    # A copy, so that the checker's instance is out of the solver's reach here too.
    own = pickle.loads(pickle.dumps(job))
    done = solve(load(task.solver.target)[0], own, send, warm_up, in_foreground=True)
    if done.error == "KeyboardInterrupt":
        raise KeyboardInterrupt
    reports.write(printout.report())
    return Attempt(Ending(*done), math.inf)
