"""Runs a campaign, and keeps what it finds."""

import logging
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from benchkit.campaign.agenda import Agenda, Task
from benchkit.campaign.attempt import Attempt
from benchkit.campaign.goals import Goal
from benchkit.campaign.journal import Journal, Try
from benchkit.campaign.plan import Step
from benchkit.interrupts import uninterrupted
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.model.errors import BenchkitError, InputError

_SECONDS_BETWEEN_SAVES = 30
_log = logging.getLogger("benchkit")


def run_campaign(
    entries: list[Entry],
    steps: list[Step],
    folder: Path,
    *,
    seconds: float = math.inf,
    longest_try: float = 60,
    beyond: bool = False,
) -> Counter[str]:
    """Adds certificates to a folder until nothing is left to try, or `seconds` have passed.

    No instance gets a try of more than `longest_try` CPU seconds. The result counts the `tries`,
    the new lines by kind, and the instances that are `left` to do.
    """
    deadline = time.monotonic() + seconds
    journal = Journal()
    try:
        with FileLock(journal.folder / "lock", timeout=0):
            goals = list(_goals(entries, folder, beyond))
            campaign = _Campaign(goals, steps, folder, journal, longest_try)
            try:
                campaign.run(deadline)
            finally:
                campaign.save()
    except Timeout:
        raise BenchkitError(f"another campaign is using {journal.folder}") from None
    return campaign.counts + Counter(left=sum(goal.worth > 0 for goal in goals))


def _goals(entries: list[Entry], folder: Path, beyond: bool) -> Iterator[Goal]:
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
            yield Goal(entry, best, any(bound.checked for bound in extra[digest]), beyond)


class _Campaign:
    def __init__(
        self, goals: list[Goal], steps: list[Step], folder: Path, journal: Journal, longest: float
    ) -> None:
        self.counts: Counter[str] = Counter()
        self._goals = goals
        self._folder = folder
        self._journal = journal
        self._longest = longest
        self._agenda = Agenda()
        self._found: dict[InstanceSet, list[Line]] = defaultdict(list)
        self._scales = {goal.entry.short_digest: goal.entry.summary.scale for goal in goals}
        tried = journal.read()
        # In the publisher's order, a pool's first tries would all be of one class of the design.
        for goal in sorted(goals, key=lambda goal: goal.entry.short_digest):
            features = frozenset(goal.entry.summary.features)
            for step in (step for step in steps if step.suits(features)):
                tries = tried.get((goal.entry.short_digest, str(step.credit)), [])
                for made in tries:
                    task = Task(goal, step, made.level)
                    self._agenda.charge(task, goal.worth or 1, made.seconds, made.gain)
                if not any(made.final for made in tries):
                    level = max((made.level + 1 for made in tries), default=0)
                    self._agenda.add(Task(goal, step, level))

    def run(self, deadline: float) -> None:
        next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES
        while time.monotonic() < deadline and (task := self._agenda.pop()):
            self._try(task)
            if time.monotonic() > next_save:
                self.save()
                left = sum(goal.worth > 0 for goal in self._goals)
                _log.info("%s tries; %s instances left", f"{self.counts['tries']:,}", f"{left:,}")
                next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES

    def _try(self, task: Task) -> None:
        goal, step, level = task
        began = time.process_time()
        instance = goal.entry.load()
        activities = len(instance.project.activities)
        seconds = step.seconds(activities, level)
        if activities > step.max_activities or (level and seconds > self._longest):
            return
        name = str(step.credit)
        self._journal.begin(goal.entry.short_digest, name, level)
        attempt = Attempt(instance, goal.target)
        attempt.make(step.solver, step.options, min(seconds, self._longest), level)
        worth = goal.worth
        credit = step.credit._replace(seed=level, date=date.today().isoformat())
        lines, gain = goal.take(attempt, instance, credit)
        self._found[goal.home] += lines
        spent = time.process_time() - began - attempt.seconds_compiling
        final = step.once or attempt.failed or bool(attempt.proved)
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
            self._journal.write()
