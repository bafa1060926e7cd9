"""Notices a solver whose seeds all give the same result, although it draws random numbers."""

import logging
from collections import defaultdict

from benchkit.harness.plan.runs import PlannedRun
from benchkit.harness.store.folder import RunFolder

_log = logging.getLogger("benchkit")


def warn_of_idle_seeds(runs: list[PlannedRun], folder: RunFolder) -> bool:
    """Warn if the seed changed none of these runs of one solver. Returns whether it warned."""
    outcomes = defaultdict(list)
    for run in runs:
        if (recorded := folder.runs.get(run.key)) and recorded.outcome:
            outcomes[run.entry.id, run.view, run.limits].append(recorded.outcome)
    repeated = [own for own in outcomes.values() if len(own) > 1]
    if not repeated or any(len(set(own)) > 1 for own in repeated):
        return False
    solver = runs[0].solver
    if solver.target.kind == "manifest":
        remedy = "check that the program uses the {seed} that it is given"
    else:
        remedy = "check that every generator is seeded with run.seed inside the solver's function"
    _log.warning(
        "%s draws random numbers, but all %d seeds gave the same schedule%s, so the runs may be"
        " copies of one run; %s",
        solver.label,
        max(map(len, repeated)),
        " on every instance" * (len(repeated) > 1),
        remedy,
    )
    return True
