"""benchkit validate"""

from pathlib import Path
from typing import Annotated

import typer

from benchkit.cli.output import (
    AsJson,
    Author,
    InputFormat,
    Reference,
    Source,
    Variant,
    conclude,
    print_json,
    print_line,
    say,
)
from benchkit.cli.reading_options import Columns, CountFrom, Layout, hints_of
from benchkit.library.selection import select
from benchkit.library.variants import under_variant


def validate(
    submission: Annotated[
        Path,
        typer.Argument(help="A folder, an archive, a Ghent CSV, a PSPLIB form or a run folder."),
    ],
    sets: Annotated[
        list[str], typer.Option("--set", metavar="SELECTOR", help="The instances that it is for.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="A folder for the page, Parquet and certificates; or FILE.html for the page.",
        ),
    ] = None,
    claims: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="A paper's table, to hold against the schedules."),
    ] = None,
    claims_column: Annotated[
        str | None, typer.Option(help="The heading or number of the column of claimed values.")
    ] = None,
    claims_solver: Annotated[
        str | None,
        typer.Option(help="Whose values they are: a solver of the run folder, or a subfolder."),
    ] = None,
    claims_statistic: Annotated[
        str | None, typer.Option(help="What each value is: best, mean, median, worst or run.")
    ] = None,
    reference: Reference = None,
    columns: Columns = None,
    layout: Layout = None,
    count_from: CountFrom = None,
    format: InputFormat = None,
    as_json: AsJson = False,
    variant: Variant = None,
    author: Author = "",
    source: Source = "",
) -> None:
    """Check a whole submission, and hold its claims against the best known."""
    from benchkit.library.certificates.lines import Credit
    from benchkit.report import validation_page, validation_text
    from benchkit.validation.judging import TableOfClaims, validate_submission

    hints = hints_of(columns, layout, count_from)
    instances = under_variant(select(sets, format), variant)
    table = TableOfClaims.of(claims, claims_column, claims_solver, claims_statistic)
    validation = validate_submission(submission, instances, reference, hints, table)
    if output is not None:
        title = f"{submission.resolve().name} on {', '.join(sets)}"
        title += f", {variant}" if variant else ""
        credit = Credit(author=author, source=source)
        page = validation_page.write_validation(validation, title, output, reference, credit)
        say(f"the report is in {page}")
    if validation.records and (output is None or validation_page.is_page(output)):
        say("with -o DIR, each schedule that improves on the best known gets a certificate")
    if as_json:
        print_json(validation.to_json())
    else:
        for line in validation_text.lines(validation):
            print_line(line)
    conclude(validation.rejected == validation.false_claims == 0)
