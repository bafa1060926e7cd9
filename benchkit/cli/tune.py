"""benchkit tune"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from benchkit.cli.output import AsJson, InputFormat, Variant, Where, print_json, print_line
from benchkit.cli.run_summary import write_report
from benchkit.interrupts import resumable
from benchkit.library.splitting import TEST_SHARE
from benchkit.report.tables import counted


def tune(
    selectors: Annotated[list[str], typer.Argument(metavar="SELECTOR...")],
    solver: Annotated[
        str, typer.Option("--solver", "-s", help="With any options that stay fixed.")
    ],
    space: Annotated[
        list[str],
        typer.Option(metavar="KEY=LOW..HIGH", help="Or KEY=LOW..HIGH:log, or KEY=ONE,OTHER."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="A folder. The search resumes.")],
    trials: Annotated[int, typer.Option(min=1, help="How many settings to try.")] = 30,
    test_share: Annotated[float, typer.Option(help="Of the instances, kept back.")] = TEST_SHARE,
    seed: Annotated[int, typer.Option(help="Of the split and of the search.")] = 0,
    time_limit: Annotated[str | None, typer.Option(help="As for run.")] = None,
    cpu_limit: Annotated[str | None, typer.Option(help="As for run.")] = None,
    schedules: Annotated[int | None, typer.Option(help="As for run.")] = None,
    seeds: Annotated[int | None, typer.Option(help="Runs for each instance and setting.")] = None,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", help="Runs at a time.")] = None,
    where: Where = None,
    format: InputFormat = None,
    variant: Variant = None,
    as_json: AsJson = False,
) -> None:
    """Search a solver's options on training instances, and report on test instances."""
    from benchkit.harness.plan.experiment import experiment_from
    from benchkit.tuning import search
    from benchkit.tuning.space import parse_space

    wanted = search.Search(parse_space(space), trials, test_share, seed)
    experiment = experiment_from(selectors, [solver]).overridden(
        time_limit=time_limit,
        cpu_limit=cpu_limit,
        schedules=schedules,
        seeds=seeds,
        jobs=jobs,
        where=where or None,
        format=format,
        variant=variant,
    )
    logging.getLogger("benchkit").setLevel(logging.WARNING)  # or each trial would announce its runs
    with resumable():
        result = search.tune(experiment, wanted, output)
        summary = write_report(output / "test", with_verdict=True)
    if as_json:
        print_json(result)
        return
    untuned, best = result["trials"][0], search.best_trial(result["trials"])
    options = ",".join(f"{key}={value}" for key, value in result["best"].items())
    found = "the solver as it was given" if best is untuned else options
    print_line(f"Best of {counted(trials, 'trial')}: {found}")
    if untuned["failures"]:
        failed = counted(best["failures"], "training run")
        print_line(f"It gave no schedule in {failed}, against {untuned['failures']} untuned.")
    print_line(
        f"On the {len(result['train'])} training instances it has {best['score']:.2f}%, against"
        f" {untuned['score']:.2f}% untuned. That flatters it. On the {len(result['test'])} test"
        " instances:"
    )
    summary.show(output / "test")
