"""The command `reproduce`."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import cast

from benchkit.api.arguments import Echo, File, listed
from benchkit.api.results import ReproductionResult, Row
from benchkit.model.errors import InputError
from benchkit.reproduction.published import bundled_tables, find_table

_log = logging.getLogger("benchkit")


def reproduce(
    table: File,
    output: File | None = None,
    *,
    solvers: Iterable[str] = (),
    quick: bool = False,
    jobs: int | None = None,
    cpu_limit: float | None = None,
    record: bool = False,
    cluster: str | None = None,
    rerun: str | None = None,
    echo: Echo = None,
) -> ReproductionResult:
    """Run a published table again, or rank your solvers among its methods.

    Args:
        table: The name of a bundled table, or the path of a table's file.
        output: The folder for the runs and the page. The default is in the local store.
        solvers: Solvers to rank under the table's protocol, given as for `run`.
        quick: Run only the subset that the table defines for a quick test.
        jobs: The number of runs at a time.
        cpu_limit: Reduce the table's time limits to at most this many CPU seconds.
        record: Measure the variation between seeds again, and store all figures beside the table's
            file. This cannot be combined with `quick` or `solvers`.
        cluster: The address of a Dask scheduler, whose workers make the runs.
        rerun: `"failed"` or `"all"`, as for `run`.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        What `benchkit reproduce --json` prints, with the `verdict` and the `rows`.

    Raises:
        InputError: If the table is unknown, or cannot be read.

    Example:
        >>> benchkit.reproduce("taillard-neh", "out")["verdict"]
        'reproduced'
    """
    specs = listed(solvers)
    if record and (quick or specs):
        raise InputError("--record keeps a table's own figures, so it takes neither --quick nor -s")
    published = find_table(os.fspath(table))
    from benchkit.reproduction.experiments import Options
    from benchkit.reproduction.ranking import rank_solvers
    from benchkit.reproduction.reproducing import reproduce_with

    folder = None if output is None else Path(output)
    how = Options(folder, quick, jobs, cluster, rerun, cpu_limit)
    found = rank_solvers(published, specs, how) if specs else reproduce_with(published, how, record)
    if echo:
        title = f"{published.title}. {published.citation}"
        for part in (title, found.table(), *found.notes(), found.headline):
            echo(part)
    _log.info("the page is in %s", found.page)
    return cast(ReproductionResult, found.to_json())


def is_negative(result: ReproductionResult) -> bool:
    """Tell whether the measured values differ from the printed ones, or are worse."""
    from benchkit.reproduction.verdicts import NEGATIVE

    return result["verdict"] in NEGATIVE


def list_tables() -> list[Row]:
    """Describe each bundled table."""
    keys = ("name", "title", "citation", "cost", "quick")
    return [{key: getattr(one, key) for key in keys} for one in map(find_table, bundled_tables())]
