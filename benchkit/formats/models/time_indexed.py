"""A time-indexed mixed-integer program, written as MPS or LP.

The model is that of Pritsker, Watters and Wolfe, "Multiproject scheduling with limited resources: a
zero-one programming approach", with the modes of Talbot. `x_A_M_T` is 1 if activity A starts at
time T in mode M; A and M are positions, from 0. Each lag is one row over the starts, which is
weaker than a row for each period but far smaller. A shop is written as its project.
"""

from typing import Any, NamedTuple

import numpy as np

from benchkit.analysis.windows import time_windows
from benchkit.formats.base import CannotHold, Format, Settings
from benchkit.formats.models.integer_program import IntegerProgram, lp_text, mps_text
from benchkit.model.parts.modes import Demands
from benchkit.model.project import Project
from benchkit.model.shop import Instance
from benchkit.model.table import NONE, Ints, expand_ranges, is_constant

MAX_ENTRIES = 20_000_000


class _Starts(NamedTuple):
    """A row for each binary variable. `mode` is a row of the project's modes."""

    activity: Ints
    mode: Ints
    time: Ints


def write_mps(instance: Instance, settings: Settings) -> str:
    """The option `horizon` is a makespan that is known to be enough. It shrinks the model."""
    return mps_text(_model(instance.project, settings))


def write_lp(instance: Instance, settings: Settings) -> str:
    """The same model in the LP format."""
    return lp_text(_model(instance.project, settings))


def _safe_horizon(project: Project) -> int:
    """If there is a schedule, there is one in which at any time some duration or lag is running."""
    lags = project.lags
    longest = np.maximum.reduceat(project.modes.duration, project.mode_offsets[:-1])
    reach = longest.copy()
    np.maximum.at(reach, lags.source, lags.length + lags.source_event * longest[lags.source])
    return sum(reach.tolist()) + int(project.windows[0].max())


def _starts(project: Project, horizon: int) -> _Starts:
    modes = project.modes
    windows = time_windows(project)
    earliest = project.windows[0] if windows is None else windows.earliest_start
    latest = np.minimum(project.windows[1], horizon)[modes.activity] - modes.duration
    if windows is not None and "deadlines" not in project.features:
        slack = horizon - windows.critical_path
        latest = np.minimum(latest, windows.latest_start[modes.activity] + slack)
    # A start too late is kept, so that the model says "infeasible" and has no empty row.
    counts = np.maximum(latest - earliest[modes.activity] + 1, 1)
    demands = np.bincount(project.demands.mode, minlength=len(modes))
    if (counts * (1.0 + modes.duration * demands)).sum() > MAX_ENTRIES:
        raise CannotHold(
            f"a horizon of {horizon:,}, for which the model has more than {MAX_ENTRIES:,} entries"
            " (state a shorter one with the option horizon=N)"
        )
    mode, step = expand_ranges(counts)
    return _Starts(modes.activity[mode], mode, earliest[modes.activity[mode]] + step)


def _model(project: Project, settings: Settings) -> IntegerProgram:
    from scipy import sparse

    lags = project.lags
    if not (is_constant(lags.source_mode, NONE) and is_constant(lags.target_mode, NONE)):
        raise CannotHold("time lags that depend on the modes")
    horizon = int(float(settings.options.get("horizon", _safe_horizon(project))))
    starts = _starts(project, horizon)
    count = len(starts.time)
    activities = len(project.activities)
    end_times = starts.time + project.modes.duration[starts.mode]

    def by_activity(values: Ints) -> Any:
        return sparse.csr_array((values, (starts.activity, np.arange(count))), (activities, count))

    ends = by_activity(end_times)
    events = sparse.vstack([by_activity(starts.time), ends], format="csr")
    distances = (
        events[lags.target_event * activities + lags.target]
        - events[lags.source_event * activities + lags.source]
    )
    totals = _demanded(project.nonrenewable_demands, len(project.nonrenewables), project, starts)
    usage, capacities = _usage(project, starts)
    # Each block is rows with their relation and right side. The last block bounds the makespan.
    blocks = [
        (by_activity(np.ones(count, np.int64)), "=", 1),
        (distances, ">=", lags.length),
        (totals, "<=", [resource.capacity for resource in project.nonrenewables]),
        (usage, "<=", capacities),
        (ends, "<=", 0),
    ]
    rows = sparse.vstack([block for block, _, _ in blocks])
    makespan = np.zeros((rows.shape[0], 1), np.int64)
    makespan[-activities:] = -1
    in_time = end_times <= np.minimum(project.windows[1], horizon)[starts.activity]
    numbers = starts.mode - project.mode_offsets[starts.activity]
    triples = zip(starts.activity.tolist(), numbers.tolist(), starts.time.tolist(), strict=True)
    return IntegerProgram(
        names=[*(f"x_{a}_{m}_{t}" for a, m, t in triples), "makespan"],
        upper_bounds=[*in_time.astype(int).tolist(), horizon],
        matrix=sparse.hstack([rows, sparse.coo_array(makespan)]),
        relations=[relation for block, relation, _ in blocks for _ in range(block.shape[0])],
        right_sides=[
            value
            for block, _, side in blocks
            for value in np.full(block.shape[0], side, np.int64).tolist()
        ],
    )


def _demanded(demands: Demands, resources: int, project: Project, starts: _Starts) -> Any:
    """A row a resource and a column a variable."""
    from scipy import sparse

    shape = (resources, len(project.modes))
    by_mode = sparse.csc_array((demands.amount, (demands.resource, demands.mode)), shape)
    return by_mode[:, starts.mode]


def _usage(project: Project, starts: _Starts) -> tuple[Any, Ints]:
    """A row for each resource and period in which it can be used, with its capacity."""
    from scipy import sparse

    needs = _demanded(project.demands, len(project.renewables), project, starts).tocoo()
    need, step = expand_ranges(project.modes.duration[starts.mode[needs.col]])
    column = needs.col[need]
    count = len(project.renewables)
    keys, row = np.unique(
        (starts.time[column] + step) * count + needs.row[need], return_inverse=True
    )
    usage = sparse.csr_array((needs.data[need], (row, column)), (len(keys), len(starts.time)))
    return usage, project.capacities[keys % max(count, 1)]


_FEATURES = frozenset(
    [
        *("project", "single-machine", "flow-shop", "job-shop", "open-shop", "flexible-shop"),
        *("multi-mode", "non-renewable", "time-lags", "release-dates", "deadlines"),
        *("no-wait", "operation-lags", "makespan"),
    ]
)
MPS = Format("mps", ".mps", _FEATURES, write_mps, options={"horizon": ()}, written_only=True)
LP = Format("lp", ".lp", _FEATURES, write_lp, options={"horizon": ()}, written_only=True)
