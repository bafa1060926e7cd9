"""The command `validate`."""

import logging
from pathlib import Path
from typing import cast

from benchkit.api.arguments import CountFrom, Echo, File, ScheduleColumns, hints_of
from benchkit.api.results import ValidationResult
from benchkit.library.certificates.lines import Credit
from benchkit.library.selection import Selector, select
from benchkit.library.variants import under_variant

_log = logging.getLogger("benchkit")


def validate(
    submission: File,
    *sets: Selector,
    output: File | None = None,
    reference: str | None = None,
    claims: File | None = None,
    claims_column: str | None = None,
    claims_solver: str | None = None,
    claims_statistic: str | None = None,
    columns: ScheduleColumns = None,
    layout: str | None = None,
    count_from: CountFrom = None,
    format: str | None = None,
    variant: str | None = None,
    author: str = "",
    source: str = "",
    echo: Echo = None,
) -> ValidationResult:
    """Check all schedules of a submission, and compare its claims with the best known values.

    Args:
        submission: A folder, an archive, a run folder, or one file with one or more schedules.
        *sets: The instances that the submission is for.
        output: A folder for the page, a Parquet table, and a certificate for each schedule that
            improves on the best known value. If the name ends in `.html`, only the page is written.
        reference: Use only this table of bounds, or only the bounds up to this date.
        claims: A paper's table, whose values are compared with the schedules.
        claims_column: The heading or number of the column of values, if the table has several.
        claims_solver: Whose values they are: a solver of the run folder, or a folder of the
            submission. By default this is taken from the heading, or from the column `solver`.
        claims_statistic: What each value is: the `"best"`, `"mean"`, `"median"` or `"worst"` of
            that solver's schedules, or one `"run"`. By default this is taken from the heading.
        columns: The columns of a schedule file by role, as in `read_schedule`.
        layout: What a bare list of numbers means, as in `read_schedule`.
        count_from: Whether the file counts from 0 or from 1, as in `read_schedule`.
        format: The format of the instance files, if it cannot be detected.
        variant: Apply this variant to the instances. See `benchkit.variant` for the names.
        author: The person to credit in the certificates.
        source: The paper or program that the schedules come from.
        echo: A function such as `print`, which receives the text that the command prints.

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
    from benchkit.report import validation_page, validation_text
    from benchkit.validation.judging import TableOfClaims, validate_submission

    hints = hints_of(columns, layout, count_from)
    instances = under_variant(select(sets, format), variant)
    table = TableOfClaims.of(claims, claims_column, claims_solver, claims_statistic)
    validation = validate_submission(Path(submission), instances, reference, hints, table)
    if output is not None:
        title = f"{Path(submission).resolve().name} on {', '.join(map(str, sets))}"
        title += f", {variant}" if variant else ""
        credit = Credit(author=author, source=source)
        page = validation_page.write_validation(validation, title, Path(output), reference, credit)
        _log.info("the report is in %s", page)
    if validation.records and (output is None or validation_page.is_page(Path(output))):
        _log.info("with -o DIR, each schedule that improves on the best known gets a certificate")
    if echo:
        for line in validation_text.lines(validation):
            echo(line)
    return cast(ValidationResult, validation.to_json())
