"""The command `tune`."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import cast

from benchkit.api.arguments import Echo, File, SolverLike, listed
from benchkit.api.results import Row, TuningResult
from benchkit.library.selection import Selector
from benchkit.library.splitting import TEST_SHARE as TEST_SHARE
from benchkit.report.run_summary import write_report
from benchkit.report.tables import counted

_log = logging.getLogger("benchkit")


def tune(
    selector: Selector | Iterable[Selector],
    solver: SolverLike,
    space: Iterable[str],
    output: File,
    *,
    trials: int = 30,
    test_share: float = TEST_SHARE,
    seed: int = 0,
    time_limit: float | str | None = None,
    cpu_limit: float | str | None = None,
    schedules: int | None = None,
    jobs: int | None = None,
    seeds: int | None = None,
    where: Iterable[str] = (),
    format: str | None = None,
    variant: str | None = None,
    echo: Echo = None,
) -> TuningResult:
    """Search for a solver's best options on training instances, and run them on test instances.

    This needs Optuna. The test runs and their report are in the folder `test` inside `output`.

    Args:
        selector: One or several selectors. Their instances are split into training and test.
        solver: A solver, given as for `run`. Options that it already has stay fixed.
        space: For each option, `"key=low..high"`, `"key=low..high:log"` or `"key=one,other"`.
        output: The folder. If it holds an unfinished search, that search continues.
        trials: The number of settings to try.
        test_share: The share of the instances that is used only for the test.
        seed: The seed of the split and of the search.
        time_limit: As for `run`.
        cpu_limit: As for `run`.
        schedules: As for `run`.
        jobs: As for `run`.
        seeds: The number of runs per instance and setting.
        where: Keep only instances that meet these conditions, such as `"n<=50"` or `"RS=0.2"`.
        format: The format of the instance files, if it cannot be detected.
        variant: Apply this variant to the instances. See `benchkit.variant` for the names.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        The `best` options, the ids of the instances in `train` and `test`, and all `trials`.

    Raises:
        BenchkitError: If an option is unknown, or no setting gives a schedule.

    Example:
        >>> def solve(shop, backwards: bool = False):
        ...     return benchkit.Permutation(range(20)[:: -1 if backwards else 1])
        >>> shops = "taillard/flowshop/ta00[12]"
        >>> len(benchkit.tune(shops, solve, ["backwards=true,false"], "out", trials=1)["test"])
        1
    """
    from benchkit.harness.plan.experiment import experiment_from
    from benchkit.tuning import search
    from benchkit.tuning.space import parse_space

    wanted = search.Search(parse_space(listed(space)), trials, test_share, seed)
    experiment = (
        experiment_from(listed(selector), [solver])
        .overridden(time_limit=time_limit, cpu_limit=cpu_limit, schedules=schedules, seeds=seeds)
        .overridden(jobs=jobs, where=listed(where) or None, format=format, variant=variant)
    )
    level = _log.level
    _log.setLevel(max(level, logging.WARNING))  # or each trial would announce its runs
    try:
        result = search.tune(experiment, wanted, Path(output))
    finally:
        _log.setLevel(level)
    summary = write_report(Path(output, "test"), with_verdict=True)
    if echo:
        for line in _lines(result, search.best_trial(result["trials"]), trials):
            echo(line)
        summary.show(Path(output, "test"), echo)
    return cast(TuningResult, result)


def _lines(result: Row, best: Row, trials: int) -> Iterator[str]:
    untuned = result["trials"][0]
    options = ",".join(f"{key}={value}" for key, value in result["best"].items())
    found = "the solver as it was given" if best is untuned else options
    yield (f"Best of {counted(trials, 'trial')}: {found}")
    if untuned["failures"]:
        failed = counted(best["failures"], "training run")
        yield (f"It gave no schedule in {failed}, against {untuned['failures']} untuned.")
    yield (
        f"On the {len(result['train'])} training instances it has {best['score']:.2f}%, against"
        f" {untuned['score']:.2f}% untuned. That flatters it. On the {len(result['test'])} test"
        " instances:"
    )
