"""The command `run`."""

import logging
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchkit.api.arguments import Echo, File, SolverLike, listed
from benchkit.library.access import entries_of
from benchkit.library.selection import Selector, select
from benchkit.library.variants import under_variant
from benchkit.model.project import Project
from benchkit.model.shop import Instance, Shop
from benchkit.report.run_summary import Summary, show_debugged, write_report

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger("benchkit")


def run(
    instances: Selector | Instance | Iterable[Selector | Instance],
    solvers: SolverLike | Iterable[SolverLike] = (),
    output: File | None = None,
    *,
    time_limit: float | str | None = None,
    schedules: int | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    seeds: int | Iterable[int] | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    reference: str | None = None,
    cpu_limit: float | str | None = None,
    rerun: str | None = None,
    debug: bool = False,
    variant: str | None = None,
    where: Iterable[str] = (),
    format: str | None = None,
    echo: Echo = None,
) -> "pd.DataFrame":
    """Run solvers on instances under limits, check every schedule, and write the report.

    Args:
        instances: Selectors or instances. One of them may be the path of an experiment file. The
            other arguments then override the file's settings.
        solvers: Names with options such as `"genetic:population=40"`, `"file.py:function"`, paths
            of manifests, or functions. The default is `auto`.
        output: The run folder, which also gets `report.html`. A run that is already in it is
            repeated only if something that it used has changed. Without a folder, nothing is kept.
        time_limit: Seconds of wall time, a formula such as `"n*m/2*0.06"`, or `"none"`. The default
            is 60, or no limit if `schedules` or `cpu_limit` is given.
        schedules: The number of schedules that a solver may generate.
        memory_limit: Bytes, or a size such as `"2GB"`, for all processes of a run together.
        threads: The number of cores that a run may use.
        seeds: The number of runs per instance and solver, or a list of their seeds.
        jobs: The number of runs at a time. The default is the cores divided by `threads`.
        cluster: The address of a Dask scheduler, whose workers make the runs.
        reference: Use only this table of bounds, or only the bounds up to this date.
        cpu_limit: Seconds of CPU time for all processes of a run together, or a formula.
        rerun: `"failed"` repeats the runs that crashed, ran out of memory, gave a rejected
            schedule or were disturbed. `"all"` repeats every run.
        debug: Run one solver in this process until its first failure, so that you see its output
            and `breakpoint()` works. No limit is enforced, and nothing is kept.
        variant: Apply this variant to the instances. See `benchkit.variant` for the names.
        where: Keep only instances that meet these conditions, such as `"n<=50"` or `"RS=0.2"`.
        format: The format of the instance files, if it cannot be detected.
        echo: A function such as `print`, which receives the summary of the run folder.

    Returns:
        One row per current run of the folder, with the columns of `runs.parquet`.

    Raises:
        InputError: If an instance, a solver or a limit cannot be read.
        BenchkitError: If a solver cannot be loaded, the folder is in use or cannot be written, or
            the cluster fails. A solver that fails during a run raises nothing.

    Example:
        >>> import benchkit
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> runs = benchkit.run(shop, lambda shop: benchkit.Permutation([1, 0]), time_limit=10)
        >>> runs[["status", "objective"]].values.tolist()
        [['feasible', 7.0]]
    """
    frame: pd.DataFrame = make_runs(**locals(), needs_runs=True).to_pandas()
    return frame


def make_runs(instances: object, output: File | None, needs_runs: bool, **settings: Any) -> Any:
    """Do the work of `run`, whose other arguments are `settings`. Return an Arrow table of runs.

    If the folder is up to date and the caller does not need the runs, return None at once. A
    repeated command then imports neither pandas nor Arrow.
    """
    from benchkit.harness.plan.experiment import experiment_from
    from benchkit.harness.plan.runs import chosen_entries, facts_of
    from benchkit.harness.store import receipt

    solvers, debug, echo = map(settings.pop, ("solvers", "debug", "echo"))
    given = listed(instances)
    selectors = [item for item in given if not isinstance(item, Project | Shop)]
    settings["where"] = listed(settings["where"] or ()) or None
    experiment = experiment_from(selectors, listed(solvers)).overridden(**settings)
    entries = select(experiment.instances, experiment.format)
    entries += entries_of([item for item in given if isinstance(item, Project | Shop)])
    entries = chosen_entries(experiment, under_variant(entries, experiment.variant))
    if output and not (debug or needs_runs or experiment.rerun):
        request = receipt.request_of(experiment, facts_of(experiment, entries))
        if kept := receipt.summary_if_unchanged(Path(output), request):
            _log.info("0 runs to make: nothing has changed since the last command")
            Summary(**kept).show(Path(output), echo)
            return None
    from benchkit.harness.running import debug_experiment, run_experiment

    if debug:
        runs = debug_experiment(experiment, entries).runs
        if echo:
            show_debugged(runs.to_pylist(), echo)
        return runs
    if not output:
        with tempfile.TemporaryDirectory() as scratch:
            return run_experiment(experiment, Path(scratch), entries).runs
    runs = run_experiment(experiment, Path(output), entries).runs
    summary = write_report(Path(output))
    receipt.add_summary(Path(output), summary._asdict())
    summary.show(Path(output), echo)
    return runs
