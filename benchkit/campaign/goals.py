"""What a campaign still wants of an instance, and which of a solver's findings are news."""

import logging

from benchkit.campaign.attempt import Attempt
from benchkit.claims.bounds import BestKnown, is_weaker
from benchkit.claims.judging import Claim, Evidence
from benchkit.claims.values import is_better
from benchkit.library.certificates.encoding import encode
from benchkit.library.certificates.lines import Credit, Line
from benchkit.library.entry import Entry
from benchkit.model.shop import Instance

_OTHER_PROGRESS = 0.05
"""What an improvement is worth that is neither a first schedule nor at a published value."""

_log = logging.getLogger("benchkit")


class Goal:
    """An instance is done at its best published value, or else when its optimum is proved.

    With `beyond`, one that is open is done only when it has beaten its published value.
    """

    def __init__(self, entry: Entry, known: BestKnown, has_own: bool, beyond: bool) -> None:
        assert entry.home is not None
        self.entry = entry
        self.home = entry.home
        self.sense = known.sense
        # A set that is built in should have its schedules without a download.
        needs_own = entry.home.is_embedded and entry.home.pack is None
        self.value = known.certified_bound if has_own or not needs_own else None
        self._evidence = Evidence.of(known)
        self._is_infeasible = known.infeasible is not None
        self._limit = known.limit.value if known.limit else None
        self._is_limit_backed = known.standing(known.limit) != "claimed"
        claims = [b for b in known.records if not b.checked and b not in known.set_aside]
        side = known.best.kind if known.best else None
        values = [b.value for b in claims if b.kind == side and b.value is not None]
        self._published = (min if self.sense == "min" else max)(values, default=None)
        self._beyond = beyond

    @property
    def target(self) -> float | None:
        """The value at which a solver can stop."""
        return self._limit if self._beyond or self._published is None else self._published

    @property
    def worth(self) -> float:
        """What a success would be worth now; 0 if the instance is done."""
        if self._is_infeasible or self._reaches(self._limit):
            return 0
        if self._published is None:
            return 1 if self.value is None else _OTHER_PROGRESS
        if self._beyond and self.value is not None:
            return 0 if is_better(self.value, self._published, self.sense) else 1
        return 0 if self._reaches(self._published) else 1

    def _reaches(self, value: float | None) -> bool:
        if value is None or self.value is None:
            return False
        return not is_better(value, self.value, self.sense)

    def take(self, attempt: Attempt, instance: Instance, by: Credit) -> tuple[list[Line], float]:
        """The lines for what is new in an attempt, and what that was worth."""
        had_none = self.value is None
        worth = self.worth
        lines = self._schedule(attempt, instance, by)
        if not attempt.failed:
            lines += self._proof(attempt, by)
        if lines and (had_none or not self.worth):
            return lines, worth
        return lines, worth * _OTHER_PROGRESS * bool(lines)

    def _schedule(self, attempt: Attempt, instance: Instance, by: Credit) -> list[Line]:
        best = attempt.best
        if best is None or best.objective is None or self._reaches(best.objective):
            return []
        word, self.value = encode(instance, best.schedule, best.objective)
        self._evidence = self._evidence.with_schedule(self.value, str(by))
        return [Line(self.entry.short_digest, "schedule", self.value, by, word)]

    def _proof(self, attempt: Attempt, by: Credit) -> list[Line]:
        """Only a proof that settles the instance, or tightens or backs its best bound."""
        checked = attempt.best.objective if attempt.best else None
        ruling = self._evidence.judge(Claim(None, attempt.bound, attempt.proved), checked)
        if ruling.findings:  # a solver that is wrong about an instance is not trusted with it
            _log.warning("%s: %s %s", self.entry.id, by, ruling.findings[0])
            return []
        if ruling.status == "infeasible":
            self._is_infeasible = True
            return [Line(self.entry.short_digest, "infeasible", None, by)]
        bound = ruling.value if ruling.status == "optimal" else ruling.bound
        if bound is None:
            return []
        if self._limit is not None:
            is_tighter = is_better(self._limit, bound, self.sense)
            if not is_tighter and (bound != self._limit or self._is_limit_backed):
                return []
        self._limit = bound
        self._is_limit_backed = True
        return [Line(self.entry.short_digest, "bound", bound, by)]


class HardeningGoal(Goal):
    """An instance whose best known value should be hard to beat. It is done only when it is closed.

    Every improvement of the best known value is a full success.
    """

    @property
    def target(self) -> float | None:
        return self._limit

    @property
    def worth(self) -> float:
        best = self._evidence.best
        if best is None or best.value is None or self._limit is None:
            return float(not self._is_infeasible)
        return float(is_better(self._limit, best.value, self.sense))

    def take(self, attempt: Attempt, instance: Instance, by: Credit) -> tuple[list[Line], float]:
        before = self._evidence.best
        lines, _ = super().take(attempt, instance, by)
        after = self._evidence.best
        is_improved = after is not None and (before is None or is_weaker(before, after))
        return lines, float(is_improved or not self.worth)
