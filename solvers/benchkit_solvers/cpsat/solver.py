"""Solves the model with OR-Tools' CP-SAT, and reports every improvement.

Idea: CP-SAT needs bounded variables, so the model is built for growing horizons until one gives an
answer that also holds beyond it. A first schedule is its hint, and under the makespan its horizon.

Invariant: a bound or a proof is claimed only as far as the horizon cuts nothing off.
"""

import math
import sys
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from benchkit import (
    InputError,
    Instance,
    Run,
    Schedule,
    Shop,
    check_schedule,
    read_schedule,
    solver,
    time_windows,
)
from benchkit_solvers.cpsat.building import build_model
from benchkit_solvers.cpsat.engine import is_makespan_alone, new_engine, search, suit
from benchkit_solvers.cpsat.model import Model, OutOfTime
from benchkit_solvers.cpsat.objective import cash_precision, denominator
from benchkit_solvers.cpsat.reading import Value, schedule_of
from benchkit_solvers.cpsat.symmetry import add_symmetry_breaking
from benchkit_solvers.cpsat.tour import Tour, is_tour
from benchkit_solvers.cpsat.warm_start import complete_solution, hint, in_symmetric_order, timing_of
from benchkit_solvers.horizon import contains_optimum, horizons
from benchkit_solvers.structure import ALL_FEATURES

_MAX_EXACT_FLOAT = 2**53
_TOLERANCE = 1e-6


@solver(features=ALL_FEATURES, version="3")
def cpsat(
    instance: Instance,
    run: Run,
    threads: int | None = None,
    log: bool = False,
    start: str | None = None,
) -> None:
    """OR-Tools' CP-SAT on a model of every feature and objective.

    Args:
        threads: CP-SAT's number of workers. The default is the run's. A result can be repeated
            only with one worker and no time limit.
        log: Whether CP-SAT writes its search log.
        start: The file of a feasible schedule, from which the search starts.

    Raises:
        InputError: If `start` cannot be read, or is infeasible.
        Unsupported: If the model would be too large, or its numbers would overflow 64 bits.

    References:
        Perron and Didier, "CP-SAT", Google OR-Tools

    Example:
        >>> import benchkit
        >>> (project,) = benchkit.generate("progenmax", activities=20, rs=0.25, seed=3)
        >>> runs = benchkit.run(project, "cpsat")
        >>> runs[["objective", "status"]].values.tolist()
        [[69.0, 'optimal']]
    """
    first = None
    if start is not None:
        verdict = check_schedule(instance, read_schedule(start, instance))
        if not verdict.feasible:
            raise InputError(f"{start} is no feasible start: {verdict.reason}")
        first = verdict.schedule
        run.report(first)
    solve_exactly(instance, run, first, threads or run.threads, log)


def solve_exactly(
    instance: Instance, run: Run, start: Schedule | None, threads: int, log: bool = False
) -> None:
    """`start` is a feasible schedule as the checker gives it, or None."""
    project = instance.project
    windows = time_windows(instance)
    if windows is None:
        run.proved("infeasible")
        return
    if is_tour(instance):
        _solve_tour(instance, run, start, new_engine(run, threads, log))
        return
    growing = horizons(instance)
    safe = growing[-1]
    is_makespan = is_makespan_alone(project) and "custom-objective" not in instance.features
    timing = None if start is None else in_symmetric_order(project, timing_of(project, start))
    if timing is not None:
        last = int(timing.ends.max())
        growing = [last] if is_makespan else sorted({max(one, last) for one in growing})
    for horizon in growing:
        try:
            model = build_model(instance, horizon, run, windows)
        except OutOfTime:
            print("the time was up before the model was built", file=sys.stderr)
            return
        add_symmetry_breaking(model)
        if timing is not None and (solution := complete_solution(model, timing, run)):
            hint(model.cp, solution)
        is_complete = horizon >= safe and contains_optimum(project, horizon)
        if is_complete:
            bound_beyond = math.inf
        elif is_makespan:  # what lies beyond the horizon is worse than all within it
            bound_beyond = horizon + 1
        else:
            bound_beyond = -math.inf
        status = _solve_model(model, run, new_engine(run, threads, log), bound_beyond)
        if status == cp_model.OPTIMAL and (is_complete or is_makespan):
            if instance.sense == "min" or cash_precision(instance.project).error <= _TOLERANCE:
                run.proved("optimal")
            return
        if status == cp_model.INFEASIBLE and is_complete:
            run.proved("infeasible")
            return
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):  # the time is up
            return


def _solve_model(model: Model, run: Run, engine: Any, bound_beyond: float) -> Any:
    """Gives CP-SAT's status. No schedule beyond the horizon is better than `bound_beyond`."""
    project = model.project
    multiple = denominator(project)

    def claim(bound: float) -> None:
        if project.sense == "max":
            scale, error = cash_precision(project)
            run.bound(error / 2 - min(bound, bound_beyond) / scale)
        elif abs(bound) < _MAX_EXACT_FLOAT:
            run.bound(min(math.ceil(bound - _TOLERANCE) / multiple, bound_beyond))

    suit(engine, project)
    return _solve(engine, model.cp, run, lambda value: run.report(schedule_of(model, value)), claim)


def _solve_tour(shop: Shop, run: Run, start: Schedule | None, engine: Any) -> None:
    def claim(bound: float) -> None:
        if abs(bound) < _MAX_EXACT_FLOAT:
            run.bound(math.ceil(bound - _TOLERANCE))

    tour = Tour(shop)
    if start is not None:
        starts = timing_of(shop.project, start).starts
        hint(tour.cp, tour.solution(starts[shop.operation_offsets[:-1]].argsort().tolist()))
    engine.parameters.linearization_level = 2  # only this level cuts off subtours
    status = _solve(engine, tour.cp, run, lambda value: run.report(tour.permutation(value)), claim)
    if status == cp_model.OPTIMAL:
        run.proved("optimal")


def _solve(
    engine: Any, cp: Any, run: Run, report: Callable[[Value], None], claim: Callable[[float], None]
) -> Any:
    """Hands each solution to the run at once, so that it is kept if the run is cut."""
    engine.best_bound_callback = claim
    status = search(engine, cp, run, report)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        claim(engine.best_objective_bound)
    return status
