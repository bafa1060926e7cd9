"""benchkit simulate"""

from pathlib import Path
from typing import Annotated

import typer

from benchkit.api import simulate as api
from benchkit.api.results import SimulationResult
from benchkit.api.simulate import DEFAULT, POLICIES, InfeasibleBaseline
from benchkit.cli import options
from benchkit.cli.options import argument, option, set_option
from benchkit.cli.output import call, echo, print_line, say
from benchkit.report.tables import Table, counted, figure

_HOLDS = "P(baseline holds)"


def simulate(
    instance: Annotated[str, argument("An id or a file; or a run folder, to compare its solvers.")],
    schedule: Annotated[Path | None, argument("In any form that check reads.")] = None,
    distribution: Annotated[
        str | None,
        option(f"In multiples of planned durations. Default: the instance's, or {DEFAULT}."),
    ] = None,
    policy: Annotated[str, option("earliest or railway.")] = "earliest",
    replications: Annotated[int, option("Executions of each schedule.")] = 10_000,
    seed: Annotated[int, option("Of the random durations.")] = 0,
    sets: Annotated[
        list[str] | None, set_option("For a run folder: only these instances, or where they are.")
    ] = None,
    columns: options.Columns = None,
    layout: options.Layout = None,
    count_from: options.CountFrom = None,
    format: options.InputFormat = None,
    as_json: options.AsJson = False,
) -> None:
    """Carry out a schedule under random durations."""
    try:
        found = call(api.simulate, locals(), instance, schedule)
    except InfeasibleBaseline as verdict:
        say(str(verdict))
        raise typer.Exit(1) from None
    if as_json:
        return
    echo(_of_solvers(found) if schedule is None else _of_schedule(found))
    print_line(f"{replications:,} replications of {'; '.join(found['distributions'][:5])}")
    print_line(f"policy {policy}: {POLICIES[policy]}")
    if "reading" in found:
        print_line(f"read as: {found['reading']}")


def _span(interval: list[float], digits: int = 2) -> str:
    return " to ".join(figure(end, digits) for end in interval)


def _of_schedule(found: SimulationResult) -> Table:
    expected, holds = found["expected_makespan"], found["baseline_holds"]
    rows = [
        ["planned makespan", str(found["planned_makespan"]), ""],
        ["expected makespan", figure(expected), _span(found["confidence_interval"])],
        *([f"quantile {level}", figure(value), ""] for level, value in found["quantiles"].items()),
        ["P(ends on time)", figure(found["on_time"], 4), ""],
        [_HOLDS, figure(holds, 4), _span(found["baseline_holds_interval"], 4)],
    ]
    return Table("", ["", "value", "95% interval"], rows)


def _of_solvers(found: SimulationResult) -> Table:
    rows = [
        [
            row["solver"],
            *(figure(row[key]) for key in ("planned_makespan", "expected_makespan")),
            *(_span(row[key]) for key in ("confidence_interval", "above_best_interval")),
            figure(row["baseline_holds"], 4),
        ]
        for row in found["solvers"]
    ]
    header = ["solver", "planned", "expected", "95% interval", "above the best", _HOLDS]
    note = f"Mean makespans over the {counted(found['instances'], 'instance')} that all solved."
    return Table("", header, rows, note)
