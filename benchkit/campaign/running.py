"""Runs a campaign, and keeps what it finds."""

import logging
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from benchkit.campaign.agenda import Agenda, Task
from benchkit.campaign.attempt import Attempt
from benchkit.campaign.goals import Goal, HardeningGoal
from benchkit.campaign.journal import Journal, Try
from benchkit.campaign.plan import Step
from benchkit.interrupts import uninterrupted
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.effort import SUFFIX, Effort, Efforts, add_efforts, efforts_of
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.model.errors import BenchkitError, InputError

_SECONDS_BETWEEN_SAVES = 30
# Other tries count their seeds from 0, and the same seed would repeat their search.
_SEED_OF_FIXED_TRIES = 100
_log = logging.getLogger("benchkit")


def run_campaign(
    entries: list[Entry],
    steps: list[Step],
    folder: Path,
    *,
    seconds: float = math.inf,
    longest_try: float = 60,
    beyond: bool = False,
    each: float | None = None,
) -> Counter[str]:
    """Adds certificates to a folder until nothing is left to try, or `seconds` have passed.

    No instance gets a try of more than `longest_try` CPU seconds. With `each`, every provisional
    instance gets one try of that length instead, or with `beyond` every open one. The result
    counts the `tries`, the new lines by kind, and the instances that are `left` to do.
    """
    deadline = time.monotonic() + seconds
    journal = Journal()
    if each is not None:
        steps = [replace(step, fixed_seconds=each) for step in steps]
        longest_try = each
    try:
        with FileLock(journal.folder / "lock", timeout=0):
            goals = list(_goals(entries, folder, beyond, hardens=each is not None))
            campaign = _Campaign(goals, steps, folder, journal, longest_try)
            try:
                campaign.run(deadline)
            finally:
                campaign.save()
    except Timeout:
        raise BenchkitError(f"another campaign is using {journal.folder}") from None
    return campaign.counts + Counter(left=campaign.left)


def _goals(entries: list[Entry], folder: Path, beyond: bool, hardens: bool) -> Iterator[Goal]:
    by_set: dict[InstanceSet, dict[str, Entry]] = defaultdict(dict)
    for entry in entries:
        if entry.home is None:
            raise InputError("is a local file; `benchkit collection` makes a set of it", entry.id)
        by_set[entry.home].setdefault(entry.short_digest, entry)
    for home, own in by_set.items():
        ensure_schedules(home)
        held = shelf.lines_in(shelf.own_files(home) + shelf.files_of(home, [folder]))
        extra = {
            digest: [line.bound(entry.summary.sense) for line in held.get(digest, ())]
            for digest, entry in own.items()
        }
        known = best_known_of(own.values(), extra=extra)
        for (digest, entry), best in zip(own.items(), known, strict=True):
            has_own = any(bound.checked for bound in extra[digest])
            if not hardens:
                yield Goal(entry, best, has_own, beyond)
            elif beyond or best.is_provisional or best.best is None:
                yield HardeningGoal(entry, best, has_own, beyond)


class _Campaign:
    def __init__(
        self, goals: list[Goal], steps: list[Step], folder: Path, journal: Journal, longest: float
    ) -> None:
        self.counts: Counter[str] = Counter()
        self._goals = goals
        self._steps = steps
        self._folder = folder
        self._journal = journal
        self._longest = longest
        self._agenda = Agenda()
        self._found: dict[InstanceSet, list[Line]] = defaultdict(list)
        self._scales = {goal.entry.short_digest: goal.entry.summary.scale for goal in goals}
        self._efforts = {home: efforts_of(home, [folder]) for home in {g.home for g in goals}}
        self._new_efforts: dict[InstanceSet, Efforts] = defaultdict(lambda: defaultdict(dict))
        tried = journal.read()
        # In the publisher's order, a pool's first tries would all be of one class of the design.
        for goal in sorted(goals, key=lambda goal: goal.entry.short_digest):
            features = frozenset(goal.entry.summary.features)
            for step in (step for step in steps if step.suits(features)):
                if step.fixed_seconds is not None and self._has_had(goal, step):
                    continue
                tries = tried.get((goal.entry.short_digest, step.name), [])
                for made in tries:
                    task = Task(goal, step, made.level)
                    self._agenda.charge(task, goal.worth or 1, made.seconds, made.gain)
                if not any(made.final for made in tries):
                    level = max((made.level + 1 for made in tries), default=0)
                    self._agenda.add(Task(goal, step, level))

    def _effort(self, goal: Goal, step: Step) -> Effort:
        return self._efforts[goal.home][goal.entry.short_digest].get(step.credit.solver, Effort())

    def _has_had(self, goal: Goal, step: Step) -> bool:
        """Whether the instance has had a try of the step's fixed length, on any machine."""
        return self._effort(goal, step).longest_try >= (step.fixed_seconds or math.inf)

    @property
    def left(self) -> int:
        """The number of instances that are not done."""
        return sum(
            goal.worth > 0 and not all(self._has_had(goal, step) for step in self._steps)
            for goal in self._goals
        )

    def run(self, deadline: float) -> None:
        next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES
        while time.monotonic() < deadline and (task := self._agenda.pop()):
            self._try(task)
            if time.monotonic() > next_save:
                self.save()
                tries = self.counts["tries"]
                _log.info("%s tries; %s instances left", f"{tries:,}", f"{self.left:,}")
                next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES

    def _try(self, task: Task) -> None:
        goal, step, level = task
        began = time.process_time()
        instance = goal.entry.load()
        activities = len(instance.project.activities)
        seconds = step.seconds(activities, level)
        if activities > step.max_activities or (level and seconds > self._longest):
            return
        name = step.name
        seconds = min(seconds, self._longest)
        seed = level if step.fixed_seconds is None else _SEED_OF_FIXED_TRIES + round(seconds)
        self._journal.begin(goal.entry.short_digest, name, level)
        attempt = Attempt(instance, goal.target)
        attempt.make(step.solver, step.options, seconds, seed)
        worth = goal.worth
        credit = step.credit._replace(seed=seed, date=date.today().isoformat())
        lines, gain = goal.take(attempt, instance, credit)
        self._found[goal.home] += lines
        spent = time.process_time() - began - attempt.seconds_compiling
        final = step.once or attempt.failed or bool(attempt.proved) or bool(step.fixed_seconds)
        if not attempt.failed:
            effort = self._effort(goal, step).after_try(spent, seconds)
            for efforts in (self._efforts, self._new_efforts):
                efforts[goal.home][goal.entry.short_digest][step.credit.solver] = effort
        self._journal.add(Try(goal.entry.short_digest, name, level, spent, gain, final))
        self.counts["tries"] += 1
        self._agenda.charge(task, worth, spent, gain)
        if not final:
            self._agenda.add(Task(goal, step, level + 1))

    def save(self) -> None:
        with uninterrupted():
            for home, lines in self._found.items():
                if lines:
                    added = shelf.add_lines(self._folder / f"{home.id}.tsv", lines, self._scales)
                    self.counts.update(line.kind for line in added)
            self._found.clear()
            for home, efforts in self._new_efforts.items():
                add_efforts(self._folder / f"{home.id}{SUFFIX}", efforts)
            self._new_efforts.clear()
            self._journal.write()
