"""The commands from Python. Each imports the heavy packages only when it is called."""

import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchkit.files import write_file
from benchkit.formats.json import instance_form
from benchkit.formats.json.documents import json_text
from benchkit.formats.schedules.hints import Hints
from benchkit.formats.schedules.reading import to_document
from benchkit.formats.writing import instance_text
from benchkit.library.access import entries_of
from benchkit.library.selection import Selector, select
from benchkit.library.variants import under_variant
from benchkit.model.parts.distributions import Distribution
from benchkit.model.project import Project
from benchkit.model.schedule import Solution
from benchkit.model.shop import Instance, Shop

if TYPE_CHECKING:
    import pandas as pd

SolverLike = str | os.PathLike[str] | Callable[..., Any]


def instance_from_json(document: dict[str, Any]) -> Instance:
    """Builds an instance from its JSON form, in which things have names.

    Args:
        document: The form that `schemas/instance.schema.json` defines, as dicts and lists.

    Returns:
        A `Project` or a `Shop`.

    Raises:
        InputError: If the document breaks the schema or describes no instance.

    Example:
        >>> dig = {"name": "dig", "duration": 3, "successors": ["pour"]}
        >>> pour = {"name": "pour", "duration": 2}
        >>> benchkit.instance_from_json({"format_version": 1, "activities": [dig, pour]})
        <Project '': 2 activities>
    """
    return instance_form.from_document(document, "")


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """The reverse of `instance_from_json`.

    Args:
        instance: A project or a shop.

    Returns:
        Its JSON form, as dicts and lists.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.instance_from_json(benchkit.instance_to_json(shop)).digest == shop.digest
        True
    """
    return instance_form.to_document(instance)


def write_instance(
    instance: Instance, path: str | os.PathLike[str], *, format: str = "json"
) -> None:
    """Writes an instance to a file, which is replaced whole or not at all.

    Args:
        instance: A project or a shop.
        path: The file.
        format: A format as `convert --to` takes it, such as `"psplib"` or `"taillard:rows=jobs"`.

    Raises:
        BenchkitError: If the format is unknown, or cannot hold a feature of the instance.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]], routes=[[0, 1], [1, 0]])
        >>> benchkit.write_instance(shop, "two.txt", format="orlib-shop")
        >>> benchkit.load("two.txt").digest == shop.digest
        True
    """
    write_file(Path(path), instance_text(instance, format))


def write_schedule(solution: Solution, instance: Instance, path: str | os.PathLike[str]) -> None:
    """Writes a schedule in our JSON form, tied to its instance by the digest. It is not checked.

    Args:
        solution: A `Schedule`, a `Permutation` or `MachineOrders`.
        instance: The instance that it is for.
        path: The file.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.write_schedule(benchkit.Permutation([1, 0]), shop, "plan.json")
        >>> benchkit.read_schedule("plan.json", shop).jobs
        (1, 0)
    """
    write_file(Path(path), json_text(to_document(solution, instance, instance.name)))


def run(
    instances: Selector | Instance | Iterable[Selector | Instance],
    solvers: SolverLike | Iterable[SolverLike] = (),
    output: str | os.PathLike[str] | None = None,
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
) -> "pd.DataFrame":
    """Runs solvers on instances under limits, and checks every schedule.

    Args:
        instances: Selectors or instances. One may be the path of an experiment file, which the
            other arguments override.
        solvers: Names with options such as `"genetic:population=40"`, `"file.py:function"`, paths
            of manifests, or functions. The default is `auto`.
        output: The run folder. Runs that it holds are not made again, unless something that they
            used has changed. Without it, nothing is kept.
        time_limit: Seconds of wall time, a formula such as `"n*m/2*0.06"`, or `"none"`. The default
            is 60, or none if `schedules` or `cpu_limit` is given.
        schedules: The number of schedules that a solver may generate.
        memory_limit: Bytes, or a size such as `"2GB"`, for all processes of a run.
        threads: The cores that a run may keep busy.
        seeds: How many runs to make of each instance and solver, or with which seeds.
        jobs: Runs at a time. The default is the cores divided by `threads`.
        cluster: The address of a Dask scheduler, on whose workers the runs are made.
        reference: The table of bounds to compare with, or a date.
        cpu_limit: Seconds of CPU time of all processes of a run, or a formula.
        rerun: `"failed"` makes the runs again that crashed, ran out of memory, gave a rejected
            schedule or were disturbed. `"all"` makes every run again.
        debug: Run one solver in this process, up to its first failure, so that its output shows
            and `breakpoint()` works. No limit is enforced, and nothing is kept.
        variant: Take the instances under this variant, as `benchkit.variant` names them.

    Returns:
        A row for each current run of the folder, with the columns of `runs.parquet`.

    Raises:
        InputError: If an instance, a solver or a limit cannot be read.
        BenchkitError: If a solver cannot be loaded, the folder is in use or cannot be written, or
            the cluster fails. What a solver does in a run raises nothing.

    Example:
        >>> import benchkit
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> runs = benchkit.run(shop, lambda shop: benchkit.Permutation([1, 0]), time_limit=10)
        >>> runs[["status", "objective"]].values.tolist()
        [['feasible', 7.0]]
    """
    from benchkit.harness.plan.experiment import experiment_from
    from benchkit.harness.running import debug_experiment, run_experiment

    listed = (
        [instances]
        if isinstance(instances, str | os.PathLike | Project | Shop)
        else list(instances)
    )
    specs = (
        [solvers] if isinstance(solvers, str | os.PathLike) or callable(solvers) else list(solvers)
    )
    experiment = experiment_from(
        [item for item in listed if not isinstance(item, Project | Shop)], specs
    ).overridden(
        time_limit=time_limit,
        schedules=schedules,
        memory_limit=memory_limit,
        threads=threads,
        seeds=seeds if seeds is None or isinstance(seeds, int) else list(seeds),
        jobs=jobs,
        cluster=cluster,
        reference=reference,
        cpu_limit=cpu_limit,
        rerun=rerun,
        variant=variant,
    )
    entries = select(experiment.instances, experiment.format)
    entries += entries_of([item for item in listed if isinstance(item, Project | Shop)])
    entries = under_variant(entries, experiment.variant)
    with ExitStack() as stack:
        folder = Path(output or stack.enter_context(tempfile.TemporaryDirectory()))
        if debug:
            results = debug_experiment(experiment, entries)
        else:
            results = run_experiment(experiment, folder, entries)
    frame: pd.DataFrame = results.runs.to_pandas()
    return frame


def validate(
    submission: str | os.PathLike[str],
    *sets: Selector,
    reference: str | None = None,
    claims: str | os.PathLike[str] | None = None,
    claims_column: str | None = None,
    claims_solver: str | None = None,
    claims_statistic: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    layout: str | None = None,
    count_from: Mapping[str, int] | int | None = None,
) -> dict[str, Any]:
    """Checks a whole submission, and holds its claims against the best known.

    Args:
        submission: A folder, an archive, a run folder, or one file of one or more schedules.
        *sets: The instances that it is for.
        reference: Use only this table of bounds, or only bounds up to this date.
        claims: A paper's table, whose values are held against the schedules.
        claims_column: The heading or number of the column of values, if the table has several.
        claims_solver: Whose values they are: a solver of the run folder, or a folder of the
            submission. By default the table's heading or its column `solver` says.
        claims_statistic: What each value is: the `"best"`, `"mean"`, `"median"` or `"worst"` of
            that solver's schedules, or one `"run"`. By default the heading says.
        columns: As in `read_schedule`, for every file.
        layout: As in `read_schedule`.
        count_from: As in `read_schedule`.

    Returns:
        What `benchkit validate --json` prints: the counts `feasible`, `rejected` and
        `false_claims`, an entry for each of the `schedules`, and the `table` of claims.

    Raises:
        InputError: If there is no schedule at all. A file that cannot be read is only rejected.

    Example:
        >>> from pathlib import Path
        >>> benchkit.write_instance(benchkit.Shop.from_matrix([[3, 2], [1, 4]]), "two.json")
        >>> _ = Path("two_sol.txt").write_text("order: 2 1")
        >>> benchkit.validate("two_sol.txt", "two.json")["schedules"][0]["objective"]
        7
    """
    from benchkit.validation.judging import TableOfClaims, validate_submission

    hints = Hints.of(columns, layout, count_from)
    table = TableOfClaims.of(claims, claims_column, claims_solver, claims_statistic)
    return validate_submission(Path(submission), select(sets), reference, hints, table).to_json()


def simulate(
    instance: Instance,
    solution: Solution,
    *,
    distribution: Distribution | str | None = None,
    policy: str = "earliest",
    replications: int = 10_000,
    seed: int = 0,
) -> dict[str, Any]:
    """Carries out a schedule many times under random durations.

    Args:
        instance: The instance, whose durations are the planned ones.
        solution: A feasible schedule, permutation or machine orders.
        distribution: Of a duration in multiples of the planned one, such as `"lognormal:cv=0.3"`.
            The default is the instance's own, or else `"beta:low=0.5,high=2.25"`.
        policy: `"earliest"` starts an activity as soon as it can, and `"railway"` not before its
            planned start. Both keep the order in which the schedule hands resources on.
        replications: The number of executions.
        seed: The same seed gives the same durations to every schedule of an instance.

    Returns:
        What `benchkit simulate --json` prints: `planned_makespan`, `expected_makespan` with its
        95% `confidence_interval`, `quantiles`, and the probabilities `on_time` and
        `baseline_holds`.

    Raises:
        InputError: If the schedule is infeasible, a setting is unknown, or the instance has a
            feature for which no policy is defined, such as maximum time lags.

    Example:
        >>> import benchkit
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> twice = "discrete:values=2,probabilities=1"
        >>> found = benchkit.simulate(shop, benchkit.Permutation([1, 0]), distribution=twice)
        >>> found["planned_makespan"], found["expected_makespan"]
        (7, 14.0)
    """
    from benchkit.simulation import replications as simulation
    from benchkit.simulation.durations import parse_distribution

    stated = parse_distribution(distribution) if isinstance(distribution, str) else distribution
    return simulation.simulate(
        instance, solution, simulation.Settings(replications, seed, policy, stated)
    )
