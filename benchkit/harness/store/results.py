"""The results of a run folder as tables, made from its journal alone."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from benchkit.claims.values import sides
from benchkit.files import replacing, write_file
from benchkit.harness.store.audit import Audited, audit, evidence_in
from benchkit.harness.store.contents import Contents, Record, subject_of
from benchkit.harness.store.journal import FORMAT_VERSION, read_journal

_TEXT = pa.string()
_WHOLE = pa.int64()
_REAL = pa.float64()
_VERSION = {"format_version": str(FORMAT_VERSION)}
RUNS = pa.schema(
    {
        **dict.fromkeys(["instance", "digest", "solver"], _TEXT),
        "seed": _WHOLE,
        **dict.fromkeys(["status", "ended_by"], _TEXT),
        **dict.fromkeys(["objective", "lower_bound", "upper_bound"], _REAL),
        **dict.fromkeys(["best_known", "critical_path"], _REAL),
        "schedules": _WHOLE,
        **dict.fromkeys(["wall_seconds", "cpu_seconds"], _REAL),
        "peak_memory_bytes": _WHOLE,
        **dict.fromkeys(["audit", "error", "claim", "set"], _TEXT),
        **dict.fromkeys(["n", "m"], _WHOLE),
        **dict.fromkeys(["factors", "sense", "best_known_source"], _TEXT),
        "best_known_bound": _REAL,
        "checked": pa.bool_(),
        "budget": _TEXT,
        **dict.fromkeys(["time_limit", "grace"], _REAL),
        **dict.fromkeys(["schedule_limit", "memory_limit", "threads", "solver_seed"], _WHOLE),
        **dict.fromkeys(["schedules_counted_by", "solver_version", "solver_identity"], _TEXT),
        **dict.fromkeys(["machine", "schedule", "log", "run", "disturbed"], _TEXT),
        "late": pa.bool_(),
        "cpu_limit": _REAL,
        "best_known_standing": _TEXT,
        **dict.fromkeys(["fractional", "best_known_provisional"], pa.bool_()),
        "best_known_caveat": _TEXT,
    },
    _VERSION,
)
TRACES = pa.schema(
    {
        **dict.fromkeys(["run", "instance", "solver"], _TEXT),
        "seed": _WHOLE,
        "seconds": _REAL,
        "schedules": _WHOLE,
        **dict.fromkeys(["objective", "bound"], _REAL),
    },
    _VERSION,
)
_BATCH = 10_000


@dataclass(frozen=True)
class Results:
    """The content of `runs.parquet`, `traces.parquet` and `environment.json`."""

    runs: pa.Table
    traces: pa.Table
    about: Record


def read_results(folder: Path, claimed_bounds: bool = False) -> Results:
    """The current runs of a folder, audited against each other and the known bounds.

    A bound that is refuted is left out, unless `claimed_bounds` asks for all of them.
    """
    contents = Contents(folder)
    run_batches = []
    trace_batches = []
    order = []
    rows: list[Record] = []
    points: list[Record] = []
    for rank, row, trace in _rows(folder, contents, claimed_bounds):
        order.append(rank)
        rows.append(row)
        keys = {name: row[name] for name in TRACES.names[:4]}
        points += [
            keys | dict(zip(TRACES.names[4:], _reals(point), strict=True)) for point in trace
        ]
        if len(rows) + len(points) >= _BATCH:
            run_batches.append(pa.Table.from_pylist(rows, RUNS))
            trace_batches.append(pa.Table.from_pylist(points, TRACES))
            rows = []
            points = []
    runs = pa.concat_tables([*run_batches, pa.Table.from_pylist(rows, RUNS)])
    traces = pa.concat_tables([*trace_batches, pa.Table.from_pylist(points, TRACES)])
    runs = runs.take(pa.array(sorted(range(len(order)), key=order.__getitem__), _WHOLE))
    about = {
        "format_version": FORMAT_VERSION,
        "commands": contents.commands,
        "machines": list(contents.machines.values()),
        "dependencies": contents.dependencies,
    }
    return Results(runs, traces, about)


def _reals(point: list[Any]) -> list[Any]:
    return [*point[:2], *map(_real, point[2:])]


def _real(value: float | None) -> float | None:
    return None if value is None else float(value)


def _rows(
    folder: Path, contents: Contents, claimed_bounds: bool
) -> Iterator[tuple[tuple[Any, ...], Record, list[Any]]]:
    """Each current run once for each name of its instance: its place, its row and its trace."""
    current = contents.current_runs()
    used = defaultdict(set)
    for identity, dependencies in current.values():
        used[identity].add(dependencies)
    solvers = {}
    for rank, solver in enumerate(contents.solvers.values()):
        identity = solver["identity"]
        full = contents.full_identity(identity, used[identity])
        solvers[identity] = (rank, solver | {"identity": full})
    instances: dict[tuple[str, str | None], list[tuple[int, Record]]] = {}
    evidence = {}
    for rank, instance in enumerate(contents.instances.values()):
        instance["factors"] = json.dumps(instance["factors"])
        instances.setdefault(subject_of(instance), []).append((rank, instance))
        library = evidence_in(instance)
        witness = contents.witnesses.get(instance["digest"])
        evidence[rank] = library, library.with_schedule(*witness) if witness else library
    for position, run in enumerate(read_journal(folder)):
        if position in current:
            solver_rank, solver = solvers[run["solver"]]
            for rank, instance in instances.get(subject_of(run), ()):
                audited = audit(run, *evidence[rank])
                trace = run.get("trace", [])
                if claimed_bounds:
                    audited = audited._replace(bound=run.get("bound"))
                elif audited.bound is None and run.get("bound") is not None:
                    trace = [[*point[:3], None] for point in trace]
                place = (run["budget"], rank, solver_rank, run["seed"])
                yield place, _row(run, instance, solver, audited), trace


_AS_RECORDED = (
    *("digest", "seed", "ended_by", "schedules", "wall_seconds", "cpu_seconds"),
    *("peak_memory_bytes", "error", "claim", "budget", "solver_seed", "machine"),
    *("schedule", "log", "disturbed", "late"),
)


def _row(run: Record, instance: Record, solver: Record, audited: Audited) -> Record:
    status, bound, findings = audited
    limits = run["limits"]
    found, proved = sides(instance["sense"])
    return {
        **{name: run.get(name) for name in _AS_RECORDED},
        **{name: instance[name] for name in ("set", "n", "m", "factors", "sense")},
        "instance": instance["id"],
        "solver": solver["label"],
        "status": status,
        "objective": _real(run.get("objective")),
        f"{proved}_bound": _real(bound),
        "best_known": _real(instance[f"{found}_bound"]),
        "best_known_source": instance[f"{found}_bound_source"],
        "best_known_standing": instance.get(f"{found}_bound_standing"),
        "best_known_bound": _real(instance[f"{proved}_bound"]),
        "fractional": instance.get("fractional"),
        "best_known_provisional": instance.get("upper_bound_provisional"),
        "best_known_caveat": instance.get("best_known_caveat"),
        "critical_path": _real(instance["critical_path"]),
        "audit": "; ".join(findings) or None,
        "checked": True,
        "time_limit": limits["seconds"],
        "cpu_limit": limits.get("cpu_seconds"),
        "grace": limits["grace"],
        "schedule_limit": limits["schedules"],
        "memory_limit": limits["memory"],
        "threads": limits["threads"],
        "schedules_counted_by": None if run["schedules"] is None else "solver",
        "solver_version": solver["version"],
        "solver_identity": solver["identity"],
        "run": run["key"],
    }


def write_results(folder: Path) -> Results:
    """Reads the results, and writes them beside the journal."""
    results = read_results(folder)
    for name, table in (("runs", results.runs), ("traces", results.traces)):
        with replacing(folder / f"{name}.parquet") as scratch:
            pq.write_table(table, scratch)
    write_file(folder / "environment.json", json.dumps(results.about, indent=2) + "\n")
    return results
