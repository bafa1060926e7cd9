"""Activities that run in pieces: pre-emptive ones, and those with a work content.

Idea: each is cut into periods. Those of a pre-emptive activity are a chain of intervals of length
1. Those of a work content follow its start without a gap, and each has a variable demand.
"""

from itertools import pairwise

from benchkit import Unsupported
from benchkit_solvers.cpsat.model import MAX_PIECES, Expression, Model, Period, Task
from benchkit_solvers.structure import most_periods


def add_pieces(model: Model) -> None:
    """Fills `model.periods`, and adds the tasks of work contents to their resources."""
    project = model.project
    counts = most_periods(project).tolist()
    if sum(counts) > MAX_PIECES:
        raise Unsupported("the activities that run in pieces last too many periods")
    for activity in sorted(set(project.preemptive)):
        for mode in model.modes_of[activity]:
            model.check_time_limit()
            model.periods[mode] = _chain(model, activity, mode, counts[mode])
    for row, activity in enumerate(project.work_contents.activity.tolist()):
        model.check_time_limit()
        modes = model.modes_of[activity]
        periods = _profile(model, row, max(counts[mode] for mode in modes))
        model.periods.update(dict.fromkeys(modes, periods))


def _chain(model: Model, activity: int, mode: int, count: int) -> list[Period]:
    """The first period lies at the activity's start, and the last that is worked at its end."""
    cp = model.cp
    chosen = model.chosen[mode]
    duration = int(model.project.modes.duration[mode])
    periods = []
    for index in range(count):
        start = model.new_time() if index else model.starts[activity]
        worked = chosen if index < duration else model.new_literal()
        periods.append(Period(start, worked, model.new_interval(start, 1, start + 1, worked)))
    for one, following in pairwise(periods):
        cp.add(following.start > one.start).only_enforce_if(following.worked)
    worked = [chosen, *(period.worked for period in periods), ~model.true]
    ends = [model.starts[activity], *(period.start + 1 for period in periods)]
    for end, (this, following) in zip(ends, pairwise(worked), strict=True):
        if following is not this:
            cp.add_implication(following, this)
            cp.add(model.ends[activity] == end).only_enforce_if([this, ~following])
    return periods


def _profile(model: Model, row: int, count: int) -> list[Period]:
    cp = model.cp
    contents = model.project.work_contents
    activity = int(contents.activity[row])
    least = int(contents.least[row])
    most = int(contents.most[row])
    present = model.present[activity]
    periods = []
    for index in range(count):
        start = model.starts[activity] + index
        worked = model.new_literal()
        units = model.new_integer(0, most)
        cp.add(units >= least).only_enforce_if(worked)
        cp.add(units == 0).only_enforce_if(~worked)
        cp.add(model.spans[activity] > index).only_enforce_if(worked)
        cp.add(model.spans[activity] <= index).only_enforce_if([~worked, present])
        periods.append(
            Period(start, worked, model.new_interval(start, 1, start + 1, worked), units)
        )
    cp.add(model.spans[activity] <= count).only_enforce_if(present)
    cp.add(sum(period.units for period in periods) == int(contents.work[row]) * present)
    _keep_blocks(model, [period.units for period in periods], int(contents.min_block[row]))
    tasks = [Task(period.interval, period.units) for period in periods]
    model.add_other_use(int(contents.resource[row]), tasks, most)
    return periods


def _keep_blocks(model: Model, units: list[Expression], min_block: int) -> None:
    """Two changes of the units, the first rise and the last fall among them, lie a block apart."""
    if min_block == 1 or not units:
        return
    changes = [~model.literal_for(before == after) for before, after in pairwise([0, *units, 0])]
    for first in range(max(len(changes) - min_block, 0) + 1):
        model.cp.add_at_most_one(changes[first : first + min_block])
