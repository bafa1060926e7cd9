"""Runs CP-SAT on the run's own clock.

CP-SAT's limit is one of wall time. A run's may be one of CPU time, and another thread may end it.
So a watcher stops the search when the run has no time left.
"""

import re
import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from benchkit import Project, Run, Unsupported
from benchkit_solvers.cpsat.reading import Value

OVERFLOW = (
    "the numbers would overflow CP-SAT's 64-bit integers; use larger units for the times, weights"
    " or demands"
)
_TOO_LARGE = re.compile(r"overflow|too large|int64|do not fall in", re.IGNORECASE)
_WATCH_SECONDS = 0.01


def new_engine(run: Run, threads: int, log: bool = False) -> Any:
    """A `CpSolver` with the run's seed."""
    engine = cp_model.CpSolver()
    parameters = engine.parameters
    parameters.num_workers = threads
    parameters.random_seed = run.seed
    parameters.absolute_gap_limit = 0  # the gap is a float, which is inexact above 2**53
    parameters.log_search_progress = log
    parameters.catch_sigint_signal = False  # Ctrl-C is the harness's to handle
    # Expanded, a storage has a literal for each pair of events, which drowns the search.
    parameters.expand_reservoir_constraints = False
    return engine


def is_makespan_alone(project: Project) -> bool:
    """Whether the objective has no other term."""
    return [term.kind for term in project.objective] == ["makespan"]


def suit(engine: Any, project: Project) -> None:
    """Chooses the search for one or two threads."""
    parameters = engine.parameters
    if is_makespan_alone(project) and parameters.num_workers <= 2:
        # CP-SAT's first choice of search leans on a linear relaxation, which is weak here.
        parameters.linearization_level = 0
        if parameters.num_workers == 2:
            parameters.subsolvers.append("quick_restart_no_lp")
    if project.skills is not None and parameters.num_workers == 1:
        # The default search is slow to give up starts for which no workers can be found.
        parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Value], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self.value)


def search(
    engine: Any, cp: Any, run: Run, on_solution: Callable[[Value], None] | None = None
) -> Any:
    """Gives CP-SAT's status.

    Raises:
        Unsupported: If the numbers of the model are too large for CP-SAT.
        ValueError: If CP-SAT refuses the model for another reason.
    """
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(_WATCH_SECONDS):
            if run.remaining <= 0:
                engine.stop_search()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        status = engine.solve(cp, on_solution and _Listener(on_solution))
    finally:
        is_over.set()
        watcher.join()
    if status == cp_model.MODEL_INVALID:
        reason = " ".join((cp.validate() or engine.response_proto.solution_info).split())[:200]
        if _TOO_LARGE.search(reason):
            raise Unsupported(OVERFLOW)
        raise ValueError(f"CP-SAT cannot take this instance: {reason}")
    return status
