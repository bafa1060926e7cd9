"""Runs a user's solvers under a table's protocol, and ranks them among the printed methods."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchkit.harness.execute.entering import describe_all, enter
from benchkit.harness.execute.pool import Pool
from benchkit.harness.plan.experiment import experiment_of
from benchkit.harness.plan.solvers import SolverSpec, parse_spec
from benchkit.model.errors import InputError
from benchkit.report.measures.comparison import REFERENCES
from benchkit.report.tables import Table, figure, plain, with_best
from benchkit.reproduction.experiments import Done, Options, carry_out, faults_at
from benchkit.reproduction.measures import Measured
from benchkit.reproduction.pages import require_free_pages, write_pages
from benchkit.reproduction.published import Column, PublishedTable, Row
from benchkit.reproduction.verdicts import NOT_COMPARABLE, shown

RANKED = "ranked"
_YARDSTICK = "yardstick"
_DEVIATIONS = ("deviation", "bound-deviation")


class Place(NamedTuple):
    """A solver's figure in one column. It has a rank, or `why` says why not."""

    solver: str
    column: Column
    measured: Measured
    why: str

    @property
    def rank(self) -> int | None:
        """One more than the printed methods that are better, at the precision of the print."""
        if self.why or self.measured.value is None:
            return None
        printed = self.column.printed.values()
        value = round(self.measured.value, max(_decimals(self.column), 2))
        sign = -1 if self.column.row.better == "higher" else 1
        return 1 + sum(sign * other < sign * value for other in printed)


def _decimals(column: Column) -> int:
    exponents = (Decimal(plain(value)).as_tuple().exponent for value in column.printed.values())
    return max(-min(int(exponent) for exponent in exponents), 0)


@dataclass(frozen=True)
class Ranking:
    """`places` has, for each solver, one for each column."""

    published: PublishedTable
    columns: list[Column]
    places: dict[str, list[Place]]
    done: dict[str, Done]
    page: Path

    @property
    def verdict(self) -> str:
        """A ranking refutes nothing."""
        ranks = (place.rank for places in self.places.values() for place in places)
        return RANKED if any(ranks) else NOT_COMPARABLE

    @property
    def headline(self) -> str:
        """For each solver, the range of its ranks."""
        parts = []
        for solver, places in self.places.items():
            ranks = sorted(place.rank for place in places if place.rank)
            span = " to ".join(map(str, dict.fromkeys(ranks[:1] + ranks[-1:])))
            where = f"in {len(ranks)} of {len(places)} columns"
            parts.append(f"{solver} has rank {span} {where}" if ranks else f"{solver} has no rank")
        return f"{self.published.name}: {'; '.join(parts)}."

    @property
    def _audited(self) -> int:
        return sum(int(one.runs["audit"].count()) for one in self.done.values())

    def notes(self) -> list[str]:
        """The limits, and why a figure has no rank or too low a one."""
        remarks: dict[str, dict[str, None]] = {}
        for place in (place for places in self.places.values() for place in places):
            row = place.column.row
            limit = f"Limit: {self.done[row.experiment or ''].limit}."
            for remark in filter(None, [limit, place.why or row.handicap]):
                remarks.setdefault(remark, {})[row.label] = None
        notes = [
            remark if len(labels) == len(self.columns) else f"{'; '.join(labels)}: {remark}"
            for remark, labels in remarks.items()
        ]
        if self._audited:
            notes.append(f"{self._audited:,} runs had a rejected schedule or a false claim.")
        return ["The printed figures are claims; the measured ones are checked.", *notes]

    def table(self) -> Table:
        """A line a method, as papers print it."""
        methods = dict.fromkeys(name for column in self.columns for name in column.printed)
        rows = [
            [name, *(figure(one.printed.get(name), _decimals(one)) for one in self.columns)]
            for name in methods
        ]
        for solver, places in self.places.items():
            figures = (shown(one.column.row, one.measured.value) for one in places)
            rows.append([f"{solver} (measured)", *figures])
        header = ["method", *(column.row.label for column in self.columns)]
        ranked = [
            number
            for number, places in enumerate(zip(*self.places.values(), strict=True), 1)
            if all(place.rank for place in places)
        ]
        highest = [number for number in ranked if self.columns[number - 1].row.better == "higher"]
        table = Table(self.published.title, header, rows, name=self.published.name)
        table = with_best(table, set(ranked).difference(highest), highest)
        ranks = [
            [f"rank of {solver}", *(_rank_text(place) for place in places)]
            for solver, places in self.places.items()
        ]
        return table._replace(rows=rows + ranks)

    def to_json(self) -> dict[str, Any]:
        """What `benchkit reproduce -s --json` prints: a row for each solver and column."""
        rows = [
            {
                "label": place.column.row.label,
                "solver": place.solver,
                "printed": place.column.printed,
                "measured": place.measured.value,
                "instances": place.measured.instances,
                "disturbed": place.measured.disturbed,
                "limit": self.done[place.column.row.experiment or ""].limit,
                "rank": place.rank,
                "verdict": RANKED if place.rank else NOT_COMPARABLE,
                "reason": place.why or place.column.row.handicap or "",
            }
            for places in self.places.values()
            for place in places
        ]
        about = {key: getattr(self.published, key) for key in ("name", "title", "citation")}
        is_subset = any(one.is_subset for one in self.done.values())
        return about | {
            "verdict": self.verdict,
            "quick": is_subset,
            "audited": self._audited,
            "rows": rows,
        }


def _rank_text(place: Place) -> str:
    return f"{place.rank} of {len(place.column.printed) + 1}" if place.rank else ""


def columns_of(table: PublishedTable) -> list[Column]:
    """Those that the table states; or else its rows, of which those measured alike share one."""
    if table.columns:
        return table.columns
    groups: dict[str, list[Row]] = {}
    for row in filter(_is_rankable, table.rows):
        measure = (row.experiment, row.measure, row.against, row.of, row.where, row.schedules)
        groups.setdefault(repr(measure), []).append(row)
    return list(map(_column_of, groups.values()))


def _is_rankable(row: Row) -> bool:
    is_directed = row.measure in ("deviation", "objective", "gap") or bool(row.better)
    is_of_runs = row.is_measured and row.measure not in ("best-known", "logged")
    return is_directed and is_of_runs and not (row.minus or row.finding)


def _column_of(rows: list[Row]) -> Column:
    if len({row.printed for row in rows}) == 1:
        return Column(rows[0], {"printed": rows[0].printed})
    label = ", ".join(filter(None, [rows[0].experiment, *rows[0].where, rows[0].measure]))
    return Column(replace(rows[0], label=label), {row.label: row.printed for row in rows})


def rank_solvers(table: PublishedTable, solvers: Sequence[str], options: Options) -> Ranking:
    """Makes the runs that are missing, apart from the table's own, and writes the pages."""
    columns = columns_of(table)
    if not columns:
        raise InputError("it prints no figure that another solver can be ranked by", table.name)
    specs = list(map(parse_spec, solvers))
    folder = options.folder(table)
    require_free_pages(folder / "ranking.html")
    done = {}
    yardsticks = {}
    for name in dict.fromkeys(column.row.experiment or "" for column in columns):
        rows = [column.row for column in columns if column.row.experiment == name]
        needed = _yardsticks(table, name, rows, is_published=True)
        done[name] = carry_out(table, name, options, folder / "ranking", [*specs, *needed])
        is_published = bool(done[name].runs["best_known"].notna().any())
        if (more := _yardsticks(table, name, rows, is_published)) != needed:
            done[name] = carry_out(table, name, options, folder / "ranking", [*specs, *more])
        yardsticks[name] = {str(spec.label): _label_of(spec, done[name]) for spec in more}
    places: dict[str, list[Place]] = {}
    for index, column in enumerate(columns):
        name = column.row.experiment or ""
        for solver in done[name].solvers:
            if not solver.startswith(f"{_YARDSTICK} "):
                with faults_at(table, "columns", index):
                    basis = _alone(solver, done[name], yardsticks[name])
                    places.setdefault(solver, []).append(_place(solver, column, basis))
    ranking = Ranking(table, columns, places, done, folder / "ranking.html")
    write_pages(ranking)
    return ranking


def _yardsticks(
    table: PublishedTable, name: str, rows: list[Row], is_published: bool
) -> list[SolverSpec]:
    """The experiment's own solvers from whose values the figures of these rows are measured.

    Where the best of the runs is the reference, all are needed: alone, any solver is the best.
    """
    relative = {"best-of-run"} if is_published else {"best-of-run", "best-known"}
    against = {row.against for row in rows}
    needs_all = any(
        "best-of-run" in row.of or (row.measure in _DEVIATIONS and row.against in relative)
        for row in rows
    )
    with faults_at(table, "experiments", name):
        own = experiment_of(table.experiments[name], str(table.path.parent)).solvers
    return [
        spec._replace(label=f"{_YARDSTICK} {spec.label or spec.name}")
        for spec in own
        if needs_all or (spec.label or spec.name) in against
    ]


def _alone(solver: str, basis: Done, yardsticks: dict[str, str]) -> Done:
    """The runs of one solver and of the yardsticks, so that no other solver changes its rank."""
    runs = basis.runs
    parts = [runs[runs["solver"] == solver]]
    parts += [runs[runs["solver"] == ran].assign(solver=name) for name, ran in yardsticks.items()]
    return basis._replace(runs=pd.concat(parts, ignore_index=True))


def _label_of(yardstick: SolverSpec, basis: Done) -> str:
    """A yardstick that the user also named has run only once, under the user's name for it."""
    if yardstick.label in basis.solvers:
        return yardstick.label
    specs = basis.experiment.solvers
    with closing(Pool(1)) as pool:
        described = describe_all(specs, pool)
    labels = {solver.identity: solver.label for solver in enter(specs, described)}
    return labels[enter([yardstick], described)[0].identity]


def _place(solver: str, column: Column, basis: Done) -> Place:
    row = replace(column.row, solver=solver)
    if row.against not in REFERENCES:
        row = replace(row, against=f"{_YARDSTICK} {row.against}")
    measured = basis.measure(row)
    missing = measured.selected - measured.instances
    reasons = {
        row.not_comparable or "": bool(row.not_comparable),
        "Only the quick subset was run.": basis.is_subset,
        f"{solver} has no figure for {missing} of {measured.selected} instances.": missing > 0,
        f"{solver} has no figure.": measured.value is None,
        f"{solver} has runs that were suspended or starved of CPU.": measured.disturbed > 0,
        f"{solver} generated more schedules than the limit.": _is_over_budget(row, basis),
    }
    return Place(solver, column, measured, next((why for why in reasons if reasons[why]), ""))


def _is_over_budget(row: Row, basis: Done) -> bool:
    runs = basis.runs[basis.runs["solver"] == row.solver]
    return bool((runs["schedules"] > runs["schedule_limit"]).any())
