"""The commands `report`, `cite` and `site`, which read stored results."""

import logging
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from benchkit.api.arguments import Echo, File, TableColumns, listed, table_columns
from benchkit.files import write_file
from benchkit.library import outputs
from benchkit.library.selection import Selector, select
from benchkit.model.errors import InputError
from benchkit.report.tables import EXTENSIONS, as_text, form_of

if TYPE_CHECKING:
    import pandas as pd

    from benchkit.report.writing import Report

_FAULTS_SHOWN = 3
_log = logging.getLogger("benchkit")


class Comparison:
    """The result of `compare`. It prints as a summary, and a notebook shows the whole report.

    Example:
        >>> _ = benchkit.run("taillard/flowshop/ta001", "neh", "out")
        >>> benchkit.compare("out").runs["objective"].tolist()
        [1286.0]
    """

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
        """The runs that are compared, one per row."""
        return self._report.evidence.runs

    def table(self, name: str = "summary", format: str = "markdown") -> str:
        """Return one table as `markdown`, `latex` or `csv` text."""
        return self._report.text(format, name)

    def save(self, path: File) -> None:
        """Write the report to a `.html`, `.tex`, `.md` or `.csv` file."""
        write_file(Path(path), self._report.text(form_of(Path(path).suffix)))

    def save_charts(self, folder: File) -> None:
        """Save every chart in a folder, as SVG and as PDF."""
        self._report.save_charts(Path(folder))


def compare(
    *sources: File,
    against: str = "best-known",
    reference: str | None = None,
    sets: Iterable[str] = (),
    best_known: File | None = None,
    target: float = 1.0,
    par: Iterable[float] = (),
    columns: TableColumns = None,
    time: str | None = None,
    output: File | None = None,
    format: str | None = None,
    table: str | None = None,
    charts: File | None = None,
    echo: Echo = None,
) -> Comparison:
    """Compare stored results, as `benchkit report` does.

    The report is written only if you give `output`, `format` or `table`.

    Args:
        *sources: Run folders, or tables of results from other programs.
        against: What deviations are measured from: `best-known`, `optimum`, `critical-path` or
            `best-of-run`.
        reference: Use only this table of bounds, or only the bounds up to this date. `current` uses
            today's values of the library instead of those that the runs recorded.
        sets: The instances among which short names in imported tables are looked up.
        best_known: A CSV file of reference values to use instead of the library's.
        target: How close to the best value a run must come to be on target, in percent.
        par: The k of each PAR-k. The default is 2 and 10.
        columns: The heading or number (from 1) of a column of the imported tables, by its role:
            `{"objective": "Best"}`. For one column per solver: `{"objective": ["GA", "Tabu"]}`.
        time: `cpu` or `wall`. By default, runs with a CPU limit are timed in CPU seconds.
        output: The file or folder to write the report to.
        format: `html`, `latex`, `markdown` or `csv`. By default the name of `output` decides.
            Without `output`, HTML goes to `report.html`, and the other formats go to `echo`.
        table: Write only this table, such as `"summary"` or `"tests"`.
        charts: Also save every chart in this folder, as SVG and as PDF.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        The comparison, with its runs, tables and charts.

    Raises:
        InputError: If a source cannot be read, or the output would replace another file.

    Example:
        >>> _ = benchkit.run("taillard/flowshop/ta001", "neh", "out")
        >>> print(benchkit.compare("out"))
        neh is on average 0.63% worse than the best known, over 1 instance.
        ...
    """
    from benchkit.report.details import PAR_FACTORS
    from benchkit.report.writing import Report

    paths = list(map(Path, sources))
    values = None if best_known is None else Path(best_known)
    report = Report(
        paths,
        against,
        values,
        reference=reference,
        sets=listed(sets),
        columns=table_columns(columns),
        target=target,
        par=list(par) or PAR_FACTORS,
        time=time,
    )
    if output is not None or format or table is not None:
        form = format or form_of(Path(output or "").suffix)
        text = report.text(form, table)
        _log_caveats(report, form)
        if output is None and form == "html":
            output = paths[0] if len(paths) == 1 and paths[0].is_dir() else Path()
        if output is not None:
            _write(text, form, Path(output), [*paths, *filter(None, [values])])
        elif echo:
            echo(text)
    if charts is not None:
        report.save_charts(Path(charts))
        _log.info("the charts are in %s", charts)
    return Comparison(report)


def _log_caveats(report: "Report", form: str) -> None:
    for row in report.findings.fault_table().rows[:_FAULTS_SHOWN]:
        _log.warning(": ".join(row))
    is_clean, validity = report.findings.validity()
    notes = report.evidence.notes if form == "csv" else []  # the other forms have room for them
    for note in notes if is_clean else [validity, *notes]:
        _log.info(note)


def _write(text: str, form: str, output: Path, inputs: list[Path]) -> None:
    is_named = not output.is_dir()
    output = output if is_named else output / f"report{EXTENSIONS[form]}"
    if any(output.exists() and output.samefile(source) for source in inputs):
        raise InputError("is one of the inputs; choose another output", str(output))
    if not is_named and not outputs.begins_with(output, _start_of(form, text)):
        outputs.refuse_existing(output, "move it, or name the file to write with -o")
    write_file(output, text)
    _log.info("the report is in %s", output)


def _start_of(form: str, text: str) -> bytes:
    """Return a pattern for the first bytes of an earlier report in this form."""
    header = re.escape(text.partition("\n")[0].encode(errors="backslashreplace"))
    csv = rb"factor,level,solver,common,|Solver,Mean %,|" + header + b"\n"
    starts = {
        "html": outputs.PAGE,
        "latex": outputs.LATEX_TABLE,
        "markdown": outputs.MARKDOWN_TABLE,
    }
    return starts.get(form, csv)


def cite(*folders: File) -> str:
    """Return BibTeX for the instance sets, the bounds and the methods that runs used.

    Args:
        *folders: Run folders.

    Returns:
        The entries. A comment above each says what it was used for.

    Raises:
        InputError: If a folder is not a run folder.

    Example:
        >>> _ = benchkit.run("taillard/flowshop/ta001", "neh", "out")
        >>> print(benchkit.cite("out"))
        % For the instances taillard/flowshop
        @article{taillard1993,
        ...
    """
    from benchkit.report.citations import bibtex

    return bibtex(list(map(Path, folders)))


def write_site(output: File, *selectors: Selector, runs: Iterable[File] = ()) -> None:
    """Write static pages of instances, bounds and schedules. The first page is `index.html`.

    Args:
        output: An empty folder, or an earlier site, which is replaced.
        *selectors: The instances. The default is the whole library.
        runs: Run folders for a leaderboard.

    Raises:
        InputError: If `output` holds other files.

    Example:
        >>> benchkit.write_site("pages", "taillard/openshop/tai4_4_1")
    """
    from benchkit.site import writing

    writing.write_site(select(selectors or ["*"]), list(map(Path, listed(runs))), Path(output))
