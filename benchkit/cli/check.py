"""benchkit check and validate"""

from pathlib import Path
from typing import Annotated

from benchkit.api import validate as validating
from benchkit.api.check import check_file
from benchkit.cli import options
from benchkit.cli.options import argument, option, output_option, set_option
from benchkit.cli.output import call, conclude


def check(
    instance: Annotated[str, argument("An id or a file.")],
    schedule: Annotated[
        Path, argument("A table, a workbook, JSON, a list or a solver's printout.")
    ],
    gantt: Annotated[
        Path | None, option("Draw the schedule to this .html, .svg, .pdf or .png file.")
    ] = None,
    columns: options.Columns = None,
    layout: options.Layout = None,
    count_from: options.CountFrom = None,
    format: options.InputFormat = None,
    as_json: options.AsJson = False,
    variant: options.Variant = None,
) -> None:
    """Check a schedule: list every violation, or compute the objective."""
    result = call(check_file, locals())
    conclude(result["feasible"] and result["audit"] is None)


def validate(
    submission: Annotated[
        Path, argument("A folder, an archive, a Ghent CSV, a PSPLIB form or a run folder.")
    ],
    sets: Annotated[list[str], set_option("The instances that it is for.")],
    output: Annotated[
        Path | None,
        output_option(
            "A folder for the page, Parquet and certificates; or FILE.html for the page."
        ),
    ] = None,
    claims: Annotated[
        Path | None, option("A paper's table, to hold against the schedules.", metavar="TABLE")
    ] = None,
    claims_column: Annotated[
        str | None, option("The heading or number of the column of claimed values.")
    ] = None,
    claims_solver: Annotated[
        str | None, option("Whose values they are: a solver of the run folder, or a subfolder.")
    ] = None,
    claims_statistic: Annotated[
        str | None, option("What each value is: best, mean, median, worst or run.")
    ] = None,
    reference: options.Reference = None,
    columns: options.Columns = None,
    layout: options.Layout = None,
    count_from: options.CountFrom = None,
    format: options.InputFormat = None,
    as_json: options.AsJson = False,
    variant: options.Variant = None,
    author: options.Author = "",
    source: options.Source = "",
) -> None:
    """Check a whole submission, and hold its claims against the best known."""
    result = call(validating.validate, locals(), submission, *sets)
    conclude(result["rejected"] == result["false_claims"] == 0)
