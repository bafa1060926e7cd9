"""benchkit report, cite and site"""

import sys
from pathlib import Path
from typing import Annotated

from benchkit.api import report as api
from benchkit.cli.options import argument, option, output_option, set_option
from benchkit.cli.output import call, print_text, say


def report(
    sources: Annotated[
        list[Path], argument("Run folders, or tables of results from elsewhere.", metavar="DIR...")
    ],
    output: Annotated[
        Path | None, output_option("Default: tables are printed, and HTML goes to report.html.")
    ] = None,
    format: Annotated[
        str | None, option("html, latex, markdown or csv. Default: by the output's name, or html.")
    ] = None,
    against: Annotated[
        str, option("best-known, optimum, critical-path or best-of-run.")
    ] = "best-known",
    best_known: Annotated[
        Path | None, option("A CSV file of reference values to use instead.")
    ] = None,
    charts: Annotated[
        Path | None, option("Also save every chart in this folder, as SVG and PDF.")
    ] = None,
    reference: Annotated[
        str | None,
        option(
            "Use this table of bounds, all that are 'published', those up to this date, or"
            " the library's 'current' values. Default: those that the runs recorded."
        ),
    ] = None,
    sets: Annotated[list[str] | None, set_option("Where to look up imported short names.")] = None,
    columns: Annotated[
        str | None,
        option(
            "The columns of imported tables by role: instance=Problem,objective=Best."
            " For one column per solver: objective=GA+Tabu.",
            metavar="ROLE=HEADING,...",
        ),
    ] = None,
    table: Annotated[
        str | None,
        option(
            "Only this table: summary, status, references, by-FACTOR, tests, par, integral,"
            " instances, records, faults or disturbed.",
            metavar="NAME",
        ),
    ] = None,
    target: Annotated[
        float, option("How near to the best value is on target.", metavar="PERCENT")
    ] = 1.0,
    par: Annotated[
        list[float] | None, option("The k of PAR-k. Default: 2 and 10.", metavar="K")
    ] = None,
    time: Annotated[
        str | None, option("Default: cpu for runs with a CPU limit, else wall.", metavar="cpu|wall")
    ] = None,
) -> None:
    """Compare stored results: one HTML page, or tables for a paper."""
    format = format or (None if output else "html")
    call(api.compare, locals() | {"echo": sys.stdout.write}, *sources)


def cite(folders: Annotated[list[Path], argument("Run folders.", metavar="DIR...")]) -> None:
    """Print BibTeX for the instance sets, the bounds and the methods that runs used."""
    print_text(api.cite(*folders))


def site(
    output: Annotated[Path, output_option("An empty folder, or a site.")],
    folders: Annotated[
        list[Path] | None, argument("Run folders, for a leaderboard.", metavar="RUN_DIR...")
    ] = None,
    sets: Annotated[list[str] | None, set_option("Default: the whole library.")] = None,
) -> None:
    """Write static pages of instances, bounds and schedules, to publish or to open from disk."""
    api.write_site(output, *sets or (), runs=folders or ())
    say(f"the site begins at {output / 'index.html'}")
