"""Judges the rows of a paper's table by the schedules that were submitted with it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from statistics import fmean, median

from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale, is_better, rounds_to, shown
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError
from benchkit.validation.attribution import Attribution
from benchkit.validation.claims_table import ClaimedValue, ClaimsTable
from benchkit.validation.naming import Names
from benchkit.validation.outcome import Judged, JudgedClaim, JudgedTable

# `benchkit report` prints means with two decimals, and leaves out zeros at the end.
_DECIMALS_OF_REPORTS = 2
_UNSUPPORTED = "without a schedule"


def judge_table(
    table: ClaimsTable, names: Names, attribution: Attribution, evidence: Mapping[Entry, Evidence]
) -> JudgedTable:
    """Give each row its verdict. `evidence` includes the submission's own schedules."""
    rows = []
    for claim in attribution.claims:
        row = JudgedClaim(claim.name, claim.line, claim.value, _UNSUPPORTED)
        try:
            entry = names.find(claim.name)
        except InputError as error:
            rows.append(row._replace(reason=str(error)))
            continue
        statistic = attribution.statistic(evidence[entry].scale.sense)
        row = row._replace(
            instance=entry.id,
            solver=claim.solver or attribution.solver_of_files,
            statistic=None if statistic == "run" else statistic,
        )
        entries = attribution.entries_for(claim, entry.id)
        rows.append(_judge_row(row, claim, statistic, entries, evidence[entry]))
    return JudgedTable(table.source, table.column, rows, table.ignored)


def _judge_row(
    row: JudgedClaim,
    claim: ClaimedValue,
    statistic: str | None,
    entries: list[Judged],
    evidence: Evidence,
) -> JudgedClaim:
    scale = evidence.scale
    values: dict[tuple[str | None, str | None], list[float]] = defaultdict(list)
    for entry in entries:
        if entry.objective is not None:
            values[entry.solver, entry.budget].append(entry.objective)
    compared = [
        _compare(row._replace(solver=solver or row.solver), claim, statistic, own, scale)
        for (solver, _), own in values.items()
    ]
    for one in compared:
        if one.verdict == "confirmed":
            return one
    outcomes = {entry.outcome: entry for entry in entries}
    impossible = evidence.impossibility(scale.cleaned(claim.value))
    # A file that was not understood may be the schedule that the claim rests on.
    if "unreadable" in outcomes:
        row = row._replace(reason="a file for it cannot be read")
    elif compared:
        row = min(compared, key=lambda one: abs((one.checked or 0) - claim.value))
    elif "infeasible" in outcomes:
        reason = f"its schedule is infeasible: {outcomes['infeasible'].reason}"
        row = row._replace(verdict="false", reason=reason)
    elif claim.solver:
        row = row._replace(reason=f"the submission has no schedule of {claim.solver} for it")
    if impossible and row.verdict != "false":
        return row._replace(verdict="false", reason=impossible, is_impossible=True)
    return row


def _compare(
    row: JudgedClaim, claim: ClaimedValue, statistic: str | None, values: list[float], scale: Scale
) -> JudgedClaim:
    """Compare a claim with the values of one solver's schedules."""
    if statistic in (None, "run"):
        for value in values:
            if scale.matches(claim.value, value):
                return row._replace(verdict="confirmed", checked=value)
    is_fraction = not scale.is_fractional and scale.cleaned(claim.value) % 1 != 0
    decimals = claim.decimals
    if statistic is None:
        decimals = decimals or _DECIMALS_OF_REPORTS
        is_mean = is_fraction or rounds_to(fmean(values), claim.value, decimals)
        statistic = "mean" if is_mean else "run"
    summaries: dict[str, Callable[[list[float]], float]]
    summaries = {"mean": fmean, "median": median, "worst": scale.worst}
    value = summaries.get(statistic, scale.best)(values)
    row = row._replace(checked=value, statistic=None if statistic == "run" else statistic)
    is_rounded = statistic in ("mean", "median") and rounds_to(value, claim.value, decimals)
    if is_rounded or scale.matches(claim.value, value):
        return row._replace(verdict="confirmed")
    if statistic in summaries and len(values) == 1:
        return row._replace(reason=f"the {statistic} of several runs needs all of their schedules")
    what = "its schedule has"
    if len(values) > 1:
        what = f"the {row.statistic or 'best'} of its {len(values)} schedules is"
    side = "better" if is_better(value, claim.value, scale.sense) else "worse"
    printed = shown(round(value, max(decimals, _DECIMALS_OF_REPORTS) + 2))
    return row._replace(verdict="false", reason=f"{what} {printed}, which is {side}")
