"""The command `simulate`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import cast

from benchkit.api.arguments import CountFrom, File, ScheduleColumns, hints_of
from benchkit.api.results import SimulationResult
from benchkit.formats.schedules.reading import parse_answer, require_solution
from benchkit.formats.text.decoding import read_text
from benchkit.library.access import entry_of
from benchkit.library.selection import Selector, select
from benchkit.model.errors import InputError
from benchkit.model.parts.distributions import Distribution
from benchkit.model.schedule import Solution
from benchkit.model.shop import Instance
from benchkit.simulation import replications as simulation
from benchkit.simulation.baseline import POLICIES as POLICIES
from benchkit.simulation.baseline import InfeasibleBaseline as InfeasibleBaseline
from benchkit.simulation.durations import DEFAULT as DEFAULT
from benchkit.simulation.durations import parse_distribution


def simulate(
    instance: Instance | Selector,
    solution: Solution | File | None = None,
    *,
    distribution: Distribution | str | None = None,
    policy: str = "earliest",
    replications: int = 10_000,
    seed: int = 0,
    sets: Selector | Iterable[Selector] = (),
    columns: ScheduleColumns = None,
    layout: str | None = None,
    count_from: CountFrom = None,
    format: str | None = None,
) -> SimulationResult:
    """Execute a schedule many times with random durations, or compare the solvers of a run folder.

    Args:
        instance: An instance, an id or a file. Its durations are the planned ones. Without a
            `solution`, this is a run folder.
        solution: A feasible schedule, permutation or machine orders, or a file with one.
        distribution: The distribution of a duration, in multiples of the planned duration, such as
            `"lognormal:cv=0.3"`. The default is the instance's own, or `"beta:low=0.5,high=2.25"`.
        policy: `"earliest"` starts an activity as soon as possible. `"railway"` never starts it
            before its planned time. Both keep the order in which activities use the resources.
        replications: The number of executions.
        seed: The same seed gives the same durations to every schedule of an instance.
        sets: For a run folder, use only these instances. They also say where its files are now.
        columns: The columns of a schedule file by role, as in `read_schedule`.
        layout: What a bare list of numbers means, as in `read_schedule`.
        count_from: Whether the file counts from 0 or from 1, as in `read_schedule`.
        format: The format of the instance files, if it cannot be detected.

    Returns:
        What `benchkit simulate --json` prints: `planned_makespan`, `expected_makespan` with its
        95% `confidence_interval`, `quantiles`, and the probabilities `on_time` and
        `baseline_holds`. For a run folder, `solvers` has one row per solver.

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
    stated = parse_distribution(distribution) if isinstance(distribution, str) else distribution
    settings = simulation.Settings(replications, seed, policy, stated)
    if isinstance(solution, str | os.PathLike):
        hints = hints_of(columns, layout, count_from)
        loaded, path = entry_of(instance, format).load(), Path(solution)
        answer = parse_answer(read_text(path), str(path), loaded, hints)
        try:
            found = simulation.simulate(loaded, require_solution(answer, str(path)), settings)
        except InfeasibleBaseline as verdict:  # the cause may be a wrong reading of the file
            raise InfeasibleBaseline(f"{verdict} (read as: {answer.reading})") from None
        found["reading"] = answer.reading
    elif columns or layout or count_from not in (None, ""):
        raise InputError("--columns, --layout and --count-from need a schedule file")
    elif solution is not None:
        found = simulation.simulate(entry_of(instance, format).load(), solution, settings)
    elif isinstance(instance, str | os.PathLike) and Path(instance).is_dir():
        from benchkit.simulation.run_folder import compare_solvers

        found = compare_solvers(Path(instance), select(sets, format), settings)
    else:
        raise InputError("give an instance and a schedule, or a run folder")
    return cast(SimulationResult, found)
