"""The report of a comparison: its charts, and the page that holds everything."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchkit.check.checker import check_schedule
from benchkit.claims.bounds import without_holder
from benchkit.formats.reading import parse_instances
from benchkit.formats.schedules.reading import read_schedule
from benchkit.formats.text.decoding import read_text
from benchkit.harness.store.paths import stored_path
from benchkit.harness.store.samples import sample_path
from benchkit.model.errors import InputError
from benchkit.report import charts
from benchkit.report.charts import Spec
from benchkit.report.details import Details
from benchkit.report.findings import Findings
from benchkit.report.gantt import gantt
from benchkit.report.inputs.sources import Evidence
from benchkit.report.measures import curves
from benchkit.report.page import render
from benchkit.report.tables import Table, counted, plain

_GANTT_CHARTS = 6
_SCATTER_POINTS = 5000


def comparison_charts(details: Details) -> dict[str, Spec]:
    """The charts that have something to show, by name."""
    findings = details.findings
    comparison = findings.comparison
    names = details.solvers
    specs = {}
    if findings.summary["mean"].notna().any():
        rows = [
            (name, mean, *findings.intervals.get(str(name), (mean, mean)))
            for name, mean in findings.summary["mean"].dropna().items()
        ]
        means = pd.DataFrame(rows, columns=["solver", "mean", "low", "high"])
        specs["means"] = charts.intervals(means, names, f"% from {findings.reference}")
    if len(names) > 1 and len(profile := curves.performance_profiles(comparison)):
        specs["profile"] = charts.curves(profile, names, "% from the best solver", "% of instances")
    if len(gaps := details.anytime.gaps):
        for name, percent in (("target", details.target), ("solved", 0)):
            reached = curves.time_to_target(details.progress, percent)
            title = f"% within {percent:g}% of the best" if percent else "% at the best value"
            specs[name] = charts.curves(reached, names, findings.time_unit, title, log_x=True)
        specs["anytime"] = charts.curves(
            gaps, names, findings.time_unit, "mean primal gap, %", log_x=True, log_y=True
        )
    if len(names) > 1:
        pair = comparison.deviations[names[:2]].set_axis(["x", "y"], axis=1)
        points = pair.assign(instance=comparison.instances["instance"]).dropna()
        specs["scatter"] = charts.scatter(
            points.iloc[:: len(points) // _SCATTER_POINTS + 1], *names[:2]
        )
    return specs


def gantt_charts(findings: Findings) -> Iterator[tuple[str, Spec]]:
    """The best schedules of the instances that the run folders keep as samples."""
    runs = findings.comparison.runs.dropna(subset=["objective", "schedule"])
    ranked = runs.assign(cost=runs["objective"] * runs["sign"]).sort_values("cost", kind="stable")
    samples = {
        (source, path.stem)
        for source in runs["source"].unique()
        for path in sample_path(Path(source), "").parent.glob("*.json")
    }
    kept = [
        pair in samples for pair in zip(ranked["source"], ranked["digest"].str[:16], strict=True)
    ]
    for _, run in (
        ranked.loc[kept].drop_duplicates("digest").sort_index().head(_GANTT_CHARTS).iterrows()
    ):
        path = sample_path(Path(run["source"]), run["digest"])
        try:
            (instance,) = parse_instances(read_text(path), str(path))
            stored = stored_path(Path(run["source"]), run["schedule"])
            verdict = check_schedule(instance, read_schedule(stored, instance))
        except InputError:
            continue  # the folder was copied without its schedules
        value = plain(verdict.objective) or "infeasible"
        yield f"{run['instance']}: {value}, by {run['entrant']}", gantt(instance, verdict)


def _grid(findings: Findings) -> dict[str, Any]:
    """The data of the table that sorts and filters. An unsolved instance shows its status."""
    comparison = findings.comparison
    names = list(findings.summary.index)
    instances = comparison.instances
    runs = comparison.runs
    unsolved = (
        runs[runs["objective"].isna()].groupby(["digest", "entrant"])["status"].first().unstack()
    )
    words = unsolved.reindex(index=instances.index, columns=names).astype(object)
    cells = (
        comparison.values[names]
        .round(4)
        .astype(object)
        .where(comparison.values[names].notna(), words)
    )
    table = pd.concat(
        [instances[["instance"]], comparison.reference().round(4).to_frame(), cells], axis=1
    ).astype(object)
    return {
        "header": ["Instance", findings.reference.removeprefix("the ").capitalize(), *names],
        "rows": table.where(table.notna(), None).to_numpy().tolist(),
        "signs": instances["sign"].astype(int).tolist(),
        "compared": 2,
    }


def comparison_page(details: Details, evidence: Evidence) -> str:
    """The whole report as one HTML file."""
    findings = details.findings
    comparison = findings.comparison
    runs = evidence.runs
    specs = comparison_charts(details)
    schedules = dict(gantt_charts(findings))
    sets = list(comparison.instances["set"].unique())
    versions = runs.drop_duplicates("entrant").fillna({"solver_version": ""})
    return render(
        "comparison.html",
        f"Solvers on {', '.join(sets) if 0 < len(sets) <= 3 else counted(len(sets), 'set')}",
        specs | {f"gantt-{index}": spec for index, spec in enumerate(schedules.values())},
        _grid(findings),
        findings=findings,
        scope=", ".join(
            [
                counted(len(comparison.instances), "instance"),
                counted(len(comparison.entrants), "solver"),
                counted(len(runs), "run"),
            ]
        ),
        notes=evidence.notes,
        details=details,
        factors=[details.factor_table(factor) for factor in comparison.factors.columns],
        schedules=list(schedules),
        machines=evidence.machines,
        sources=_sources(runs),
        setup=Table(
            "Solvers",
            ["Solver", "Budget", "Version"],
            versions[["entrant", "budget", "solver_version"]].to_numpy().tolist(),
            "",
            3,
        ),
    )


def _sources(runs: pd.DataFrame) -> list[str]:
    """Where the best known values are from, each source with how many of its values stand how."""
    known = runs.drop_duplicates("digest")[["best_known_source", "best_known_standing"]]
    sources = []
    tables = known["best_known_source"].map(without_holder, na_action="ignore")
    for source, own in known.groupby(tables)["best_known_standing"]:
        counts = ", ".join(f"{n:,} {word}" for word, n in own.value_counts().sort_index().items())
        sources.append(f"{source} ({counts})" if counts else str(source))
    return sources
