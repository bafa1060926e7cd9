"""Writes the report of stored results, in any of its forms."""

from collections.abc import Sequence
from pathlib import Path

from benchkit.library import outputs
from benchkit.library.bounds.columns import ColumnsArgument
from benchkit.model.errors import InputError, unknown_name
from benchkit.report.details import PAR_FACTORS, TARGET_PERCENT, Details
from benchkit.report.findings import Findings
from benchkit.report.inputs.library_values import note_older_values
from benchkit.report.inputs.sources import gather
from benchkit.report.measures.comparison import Comparison
from benchkit.report.measures.progress import Progress
from benchkit.report.tables import WRITERS, Table

_ONLY_ON_REQUEST = ("records", "integral", "instances")


class Report:
    """The comparison of run folders and imported tables.

    Args:
        paths: Run folders, their `runs.parquet`, or tables of results from elsewhere.
        against: What deviations are measured from: a key of `REFERENCES`.
        best_known: A table of reference values to use instead of the stored ones.
        reference: The name of a table of bounds, a date, or `current`, to take the reference
            values from. By default they are those that the runs recorded.
        sets: Selectors, among whose instances the short names of imported tables are looked up.
        columns: The headings of the imported tables' columns, by role.
        target: How near a run must come to the best value known, in percent.
        par: The factors k of PAR-k.
        time: `cpu` or `wall`. By default, runs with a CPU limit are timed in CPU seconds.
        is_fresh: Whether the runs have just been made, so that their values cannot be outdated.

    Raises:
        InputError: A file cannot be read, or an argument is not understood.

    Example:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     table = Path(folder, "neh.csv")
        ...     _ = table.write_text("instance,objective\\nta001,1286\\n")
        ...     report = Report([table], sets=["taillard/flowshop"])
        >>> report.findings.headline()
        'neh (unchecked) is on average 0.63% worse than the best known, over 1 instance.'
    """

    def __init__(
        self,
        paths: Sequence[Path],
        against: str = "best-known",
        best_known: Path | None = None,
        *,
        reference: str | None = None,
        sets: Sequence[str] = (),
        columns: ColumnsArgument | None = None,
        target: float = TARGET_PERCENT,
        par: Sequence[float] = PAR_FACTORS,
        time: str | None = None,
        is_fresh: bool = False,
    ) -> None:
        self.evidence = gather(paths, best_known, reference, sets, columns)
        if reference is None and best_known is None and not is_fresh:
            self.evidence.notes += note_older_values(self.evidence.runs)
        comparison = Comparison(self.evidence.runs, against, time)
        self.findings = Findings(comparison)
        progress = Progress(comparison, self.evidence.traces)
        self.details = Details(self.findings, progress, target, par)

    def text(self, form: str, table: str | None = None) -> str:
        """The page (`html`), or tables in one of `WRITERS`: the usual ones, or the one named."""
        if form not in ("html", *WRITERS):
            raise InputError(unknown_name("format", form, ["html", *WRITERS]))
        if form != "html":
            return "\n".join(map(WRITERS[form], self._tables(form, table)))
        if table is not None:
            raise InputError("--table needs --format latex, markdown or csv")
        from benchkit.report.comparison_page import comparison_page  # Altair is slow to import

        return comparison_page(self.details, self.evidence)

    def _tables(self, form: str, chosen: str | None) -> list[Table]:
        makers = self.details.makers()
        if chosen is not None:
            if chosen.lower() not in makers:
                raise InputError(unknown_name("table", chosen, makers))
            tables = [makers[chosen.lower()]()]
        elif form == "csv":
            tables = [self.details.long_table()]
        else:
            usual = [make() for name, make in makers.items() if name not in _ONLY_ON_REQUEST]
            tables = [table for table in usual if table.rows or table is usual[0]]
        # A table that goes into a paper takes its caveats along.
        is_clean, validity = self.findings.validity()
        # Where solvers solved different instances, a table of means must not stand alone.
        solved = self.findings.who_solved_more() if tables[0].name == "summary" else ""
        notes = [solved, tables[0].note, *self.evidence.notes, "" if is_clean else validity]
        return [tables[0]._replace(note=" ".join(filter(None, notes))), *tables[1:]]

    def save_charts(self, folder: Path) -> None:
        """Saves every chart as SVG and as PDF."""
        from benchkit.report import charts
        from benchkit.report.comparison_page import comparison_charts, gantt_charts

        specs = comparison_charts(self.details)
        for number, (_, spec) in enumerate(gantt_charts(self.findings), 1):
            specs[f"gantt-{number}"] = spec
        for name in specs:
            # A PDF has no mark of ours, but is always written together with its SVG.
            if not outputs.begins_with(folder / f"{name}.svg", outputs.CHART):
                outputs.refuse_existing(folder / f"{name}.svg")
                outputs.refuse_existing(folder / f"{name}.pdf")
        for name, spec in specs.items():
            for extension in ("svg", "pdf"):
                charts.save(spec, folder / f"{name}.{extension}")
