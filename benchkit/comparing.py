"""Stored results from Python: their comparison, and what to cite for them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from benchkit.files import write_file
from benchkit.report.tables import as_text, form_of

if TYPE_CHECKING:
    import pandas as pd

    from benchkit.report.writing import Report


class _Comparison:
    def __init__(self, report: "Report") -> None:
        self._report = report

    def __repr__(self) -> str:
        findings = self._report.findings
        return f"{findings.headline()}\n{as_text(findings.main_table(with_intervals=False))}"

    def _repr_html_(self) -> str:
        # In a frame, the page's styles and scripts cannot meet the notebook's.
        page = escape(self._report.text("html"))
        return f'<iframe srcdoc="{page}" style="width:100%;height:40em;border:0"></iframe>'

    @property
    def runs(self) -> "pd.DataFrame":
        return self._report.evidence.runs

    def table(self, name: str = "summary", format: str = "markdown") -> str:
        return self._report.text(format, name)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_file(Path(path), self._report.text(form_of(Path(path).suffix)))

    def save_charts(self, folder: str | os.PathLike[str]) -> None:
        self._report.save_charts(Path(folder))


def compare(
    *sources: str | os.PathLike[str],
    against: str = "best-known",
    reference: str | None = None,
    sets: Iterable[str] = (),
    best_known: str | os.PathLike[str] | None = None,
    target: float = 1.0,
    par: Iterable[float] = (),
    columns: Mapping[str, str | int | Sequence[str | int]] | None = None,
    time: str | None = None,
) -> _Comparison:
    """Compares stored results, as `benchkit report` does.

    Args:
        *sources: Run folders, or tables of results from elsewhere.
        against: What deviations are measured from: `best-known`, `optimum`, `critical-path` or
            `best-of-run`.
        reference: Use only this table of bounds, or only bounds up to this date. `current` gives
            the library's values of today, in place of those that the runs recorded.
        sets: Selectors, among whose instances the short names of imported tables are looked up.
        best_known: A CSV file of reference values to use instead.
        target: How near to the best value is on target, in percent.
        par: The k of each PAR-k. The default is 2 and 10.
        columns: The heading or number (from 1) of a column of the imported tables, by its role:
            `{"objective": "Best"}`. For one column per solver: `{"objective": ["GA", "Tabu"]}`.
        time: `cpu` or `wall`. By default, runs with a CPU limit are timed in CPU seconds.

    Returns:
        A comparison, which prints as its summary and shows as the whole page in a notebook. It has
        the `runs` as a data frame, `table(name, format)` for the text of one table, `save(path)`
        for a `.html`, `.tex`, `.md` or `.csv` file, and `save_charts(folder)`.

    Raises:
        InputError: If a source cannot be read.

    Example:
        >>> _ = benchkit.run("taillard/flowshop/ta001", "neh", "out")
        >>> print(benchkit.compare("out"))
        neh is on average 0.63% worse than the best known, over 1 instance.
        ...
    """
    from benchkit.report.details import PAR_FACTORS
    from benchkit.report.writing import Report

    report = Report(
        list(map(Path, sources)),
        against,
        None if best_known is None else Path(best_known),
        reference=reference,
        sets=[sets] if isinstance(sets, str) else list(sets),
        columns=columns,
        target=target,
        par=list(par) or PAR_FACTORS,
        time=time,
    )
    return _Comparison(report)


def cite(*folders: str | os.PathLike[str]) -> str:
    """BibTeX for the instance sets, the bounds and the methods that runs used.

    Args:
        *folders: Run folders.

    Returns:
        The entries, each under a comment that says what it was used for.

    Raises:
        InputError: If one is no run folder.

    Example:
        >>> _ = benchkit.run("taillard/flowshop/ta001", "neh", "out")
        >>> print(benchkit.cite("out"))
        % For the instances taillard/flowshop
        @article{taillard1993,
        ...
    """
    from benchkit.report.citations import bibtex

    return bibtex(list(map(Path, folders)))
