"""Gathers the runs of folders and imported tables, and decides what may be pooled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from benchkit.formats.json.documents import parse_json
from benchkit.formats.text.decoding import read_text
from benchkit.harness.store import journal
from benchkit.harness.store.results import RUNS, TRACES, read_results
from benchkit.library.bounds.columns import ColumnsArgument
from benchkit.model.errors import InputError
from benchkit.report.inputs.claims import imported_runs, instances_of
from benchkit.report.inputs.imported import stated_columns
from benchkit.report.inputs.judging import judge_measured
from benchkit.report.inputs.library_values import CURRENT, caveats_of, use_current_values
from benchkit.report.inputs.matching import Matcher
from benchkit.report.inputs.references import use_reference, use_reference_file

_DEFAULTS = {
    "budget": "budget not stated",
    "machine": "not stated",
    "sense": "min",
    "checked": True,
    "factors": "{}",
}
_REQUIRED = ("instance", "digest", "solver", "seed", "status", "objective")


@dataclass
class Evidence:
    """`runs` has the column `entrant`: the solver, with whatever else keeps its runs apart."""

    runs: pd.DataFrame
    traces: pd.DataFrame
    machines: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def gather(
    paths: Sequence[Path],
    best_known: Path | None = None,
    reference: str | None = None,
    sets: Sequence[str] = (),
    columns: ColumnsArgument | None = None,
) -> Evidence:
    """The runs of folders, Parquet files and imported tables, in the order of `paths`.

    `sets` say where to look up the short names of imported tables. Claims are held against
    today's bounds, before `reference` and then the file `best_known` replace the reference values.
    """
    tables = {}
    traces = [TRACES.empty_table()]
    machines: dict[str, Any] = {}
    for path in dict.fromkeys(paths):
        if path.is_dir():
            tables[path], trace, about = _read_folder(path)
            traces.append(trace)
            machines |= {machine["id"]: machine for machine in about.get("machines", ())}
        elif path.suffix.lower() == ".parquet":
            tables[path] = _read_parquet(path, RUNS)
    notes: list[str] = []
    imported = [path for path in dict.fromkeys(paths) if path not in tables]
    stated = stated_columns(columns, len(imported) + bool(best_known))
    measured = pa.concat_tables([RUNS.empty_table(), *tables.values()]).to_pandas()
    measured["source"] = [str(path) for path, table in tables.items() for _ in range(len(table))]
    known = judge_measured(measured, for_all=bool(imported or best_known))
    frames = {path: measured[measured["source"] == str(path)] for path in tables}
    if imported:
        matcher = Matcher(instances_of(measured), sets)
        for path in imported:
            rows = imported_runs(path, matcher, known, notes, stated)
            frames[path] = pa.Table.from_pylist(rows, RUNS).to_pandas().assign(source=str(path))
    runs = pd.concat([frames[path] for path in dict.fromkeys(paths)], ignore_index=True)
    if reference == CURRENT:
        notes += use_current_values(runs)
    elif reference is not None:
        notes.append(use_reference(runs, reference))
    if best_known is not None:
        matcher = Matcher(instances_of(runs), sets)
        notes.append(use_reference_file(runs, best_known, matcher, known, stated))
    evidence = from_frame(runs, pa.concat_tables(traces).to_pandas())
    evidence.runs["caveat"] = caveats_of(evidence.runs)
    evidence.machines = list(machines.values())
    evidence.notes += notes
    return evidence


def _read_folder(folder: Path) -> tuple[Any, Any, dict[str, Any]]:
    """After a kill, the journal is ahead of the tables."""
    runs = folder / "runs.parquet"
    log = folder / journal.NAME
    if not runs.is_file() or (log.is_file() and log.stat().st_mtime_ns > runs.stat().st_mtime_ns):
        results = read_results(folder)
        return results.runs, results.traces, results.about
    traces = folder / "traces.parquet"
    about = folder / "environment.json"
    return (
        _read_parquet(runs, RUNS),
        _read_parquet(traces, TRACES) if traces.is_file() else TRACES.empty_table(),
        parse_json(read_text(about), str(about)) if about.is_file() else {},
    )


def _read_parquet(path: Path, schema: Any) -> Any:
    """A column that an older benchkit did not write is empty."""
    try:
        table = pq.read_table(path)
        if int((table.schema.metadata or {}).get(b"format_version", 1)) > journal.FORMAT_VERSION:
            raise InputError("is from a newer benchkit; upgrade benchkit", str(path))
        if lacking := [n for n in _REQUIRED if n in schema.names and n not in table.column_names]:
            raise InputError(f"the column {lacking[0]} is missing", str(path))
        columns = [
            table[n] if n in table.column_names else pa.nulls(len(table)) for n in schema.names
        ]
        return pa.table(columns, schema.names).cast(schema)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"cannot be read as Parquet: {error}", str(path)) from None


def from_frame(runs: pd.DataFrame, traces: pd.DataFrame) -> Evidence:
    """Runs with the columns of `runs.parquet`. Those of a copied folder count once."""
    runs = runs.assign(source=runs.get("source", ""))
    copied = runs["run"].notna() & runs.duplicated(["run", "instance", "machine", "wall_seconds"])
    runs = runs[~copied].fillna(_DEFAULTS).astype({"checked": bool}).reset_index(drop=True)
    runs["set"] = runs["set"].fillna(runs["instance"].str.replace(r"/?[^/]*$", "", regex=True))
    runs["sign"] = np.where(runs["sense"] == "max", -1.0, 1.0)
    evidence = Evidence(runs, traces.drop_duplicates())
    _name_entrants(evidence)
    return evidence


def _name_entrants(evidence: Evidence) -> None:
    """Runs are pooled only if they share the solver's code, the budget and the machine."""
    runs = evidence.runs
    machines = runs.groupby("source")["machine"].agg(lambda ids: " and ".join(sorted(set(ids))))
    code = runs["solver_identity"].fillna("")
    marks = pd.Series("", runs.index)
    if runs["budget"].nunique() > 1:
        marks += ", " + runs["budget"]
        evidence.notes.append(
            "The runs had different budgets. Each is listed apart, with its budget."
        )
    if machines.nunique() > 1:
        marks += ", machine " + runs["source"].map(machines)
        evidence.notes.append("The runs were made on different machines. Each is listed apart.")
    if machines.str.contains(" and ").any():
        evidence.notes.append(
            "One folder holds runs from different kinds of machine, and they are pooled."
        )
    if (versions := code.groupby([runs["solver"], marks]).transform("nunique") > 1).any():
        marks += (", code " + code.str[:6]).where(versions, "")
        evidence.notes.append("One solver name stands for different code. Each is listed apart.")
    if not runs["checked"].all():
        evidence.notes.append(
            "Results marked (unchecked) were imported: they are claims, with no schedule."
        )
    brackets = (" [" + marks.str[2:] + "]").where(marks != "", "")
    runs["entrant"] = (
        runs["solver"]
        + brackets
        + runs["checked"].map({True: "", False: " (unchecked)"}).astype(str)
    )
