"""The time-indexed program that `convert --to mps` writes, solved by the HiGHS within OR-Tools."""

import math
import tempfile
from pathlib import Path

import numpy as np
from ortools.linear_solver.python import model_builder

import benchkit
from benchkit import Instance, Project, Run, Schedule

_FEATURES = (
    *("project", "single-machine", "flow-shop", "job-shop", "open-shop", "flexible-shop"),
    *("multi-mode", "non-renewable", "time-lags", "release-dates", "deadlines"),
    *("no-wait", "operation-lags", "makespan"),
)
_SHARE_OF_TIME = 0.9  # it hands in one schedule, at the end, and looks at its clock rarely
_LARGEST = 10**7  # HiGHS computes in floating point. With times of 10**9 it proved wrong optima.


@benchkit.solver(features=_FEATURES, version="2")
def highs(instance: Instance, run: Run, horizon: int = 0) -> None:
    """A time-indexed MIP on HiGHS, for short horizons.

    `horizon` is a makespan that is known to be enough; 0 is one that always is.

    Raises:
        Unsupported: For a model that is too large, or a time or demand above 10 million.

    References:
        Pritsker, Watters and Wolfe, "Multiproject scheduling with limited resources: a zero-one
            programming approach", Management Science 16, 1969
        Huangfu and Hall, "Parallelizing the dual revised simplex method", Mathematical Programming
            Computation 10, 2018

    Example:
        >>> import benchkit
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]], permutation=False)
        >>> benchkit.run(shop, "highs")[["status", "objective"]].values.tolist()
        [['optimal', 7.0]]
    """
    model = model_builder.Model()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model.mps")
        try:
            benchkit.write_instance(
                instance, file, format=f"mps:horizon={horizon}" if horizon else "mps"
            )
        except benchkit.BenchkitError as error:
            raise benchkit.Unsupported(str(error)) from None
        model.import_from_mps_file(str(file))
    _require_small_numbers(instance.project, model)
    solver = model_builder.Solver("highs")
    # The default gap would call a makespan above 10,000 optimal that is not.
    settings: dict[str, float]
    settings = {"threads": run.threads, "random_seed": run.seed % 2**31, "mip_rel_gap": 0}
    settings["mip_feasibility_tolerance"] = 1e-8  # by default, 999,999 may pass for a million
    solver.set_solver_specific_parameters("\n".join(f"{k}={v}" for k, v in settings.items()))
    if math.isfinite(run.remaining):
        solver.set_time_limit_in_seconds(max(run.remaining * _SHARE_OF_TIME, 0.01))
    status = solver.solve(model)
    if status in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE):
        run.report(_schedule(model, solver, len(instance.project.activities)))
    if status == model_builder.SolveStatus.OPTIMAL:
        run.proved("optimal")
    elif status == model_builder.SolveStatus.INFEASIBLE and horizon:
        run.bound(horizon + 1)
    elif status == model_builder.SolveStatus.INFEASIBLE:
        run.proved("infeasible")


def _require_small_numbers(project: Project, model: model_builder.Model) -> None:
    horizon = model.var_from_index(model.num_variables - 1).upper_bound
    amounts = (project.demands.amount, project.nonrenewable_demands.amount)
    if (largest := max(horizon, *(one.max(initial=0) for one in amounts))) > _LARGEST:
        raise benchkit.Unsupported(
            f"a time or demand of {largest:,.0f} is too large for HiGHS to be exact (the limit is"
            f" {_LARGEST:,}); use cpsat"
        )


def _schedule(model: model_builder.Model, solver: model_builder.Solver, count: int) -> Schedule:
    starts, modes = np.zeros((2, count), np.int64)
    for variable in model.get_variables():
        if variable.name.startswith("x_") and solver.value(variable) > 0.5:
            activity, mode, time = map(int, variable.name.split("_")[1:])
            starts[activity] = time
            modes[activity] = mode
    return Schedule(starts, modes=modes)
