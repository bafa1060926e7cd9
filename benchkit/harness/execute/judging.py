"""Checks everything that a solver reported in one run."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from benchkit.check.timing import gains_by_waiting
from benchkit.claims.answers import check_claimed
from benchkit.claims.judging import false_value
from benchkit.claims.values import Scale, is_better
from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.hints import NO_HINTS, Hints
from benchkit.formats.schedules.printouts import last_answer
from benchkit.formats.schedules.reading import parse_answer
from benchkit.formats.text.decoding import decode
from benchkit.harness.execute.printed_trace import printed_answers
from benchkit.harness.execute.printout import Piece, Stage, whole_lines
from benchkit.harness.worker.messages import Message
from benchkit.model.errors import InputError
from benchkit.model.schedule import Permutation, Solution
from benchkit.model.shop import Instance

_PRINTOUT = "its standard output"


def _for_a_manifest(error: InputError) -> str:
    """The reader names the flags of `check`, which `run` takes from the manifest."""
    flags = dict.fromkeys(re.findall(r"--(columns|layout|count-from)\b", str(error)))
    keys = " or ".join(flags).replace("-", "_")
    return f"{error} (in the manifest, the key is {keys})" if keys else str(error)


@dataclass
class Judgement:
    """`trace` has a point `[seconds, schedules, objective, bound]` for each improvement.

    `fault` is what is wrong with the solver's last word; `rejected` is that word, if it could be
    read. A program's output that was seen while it still ran may be half written, and counts
    against it only if it never gave anything better. `unread` says why a printout gave no answer.
    """

    instance: Instance
    hints: Hints = NO_HINTS
    best: Solution | None = None
    objective: float | None = None
    bound: float | None = None
    claim: str | None = None
    refusal: str | None = None
    reported: int = 0
    fault: str | None = None
    rejected: Solution | None = None
    trace: list[list[float | None]] = field(default_factory=list)
    is_late: bool = False
    unread: str | None = None
    _last_file: bytes | None = None
    _faults: list[str] = field(default_factory=list)
    _false_values: list[str] = field(default_factory=list)
    _was_skipped: bool = False

    def judge(self, reports: Iterable[Message], deadline: float = math.inf) -> None:
        """Reports after the deadline count only if no schedule and no proof came before it."""
        is_past_deadline = False
        for kind, seconds, count, *content in reports:
            if seconds > deadline and not is_past_deadline:
                if self._has_answer:
                    continue
                is_past_deadline = True
            if kind == "printout":
                self._judge_printout(content[0], deadline)
            else:
                self._take(kind, content)
                self._add_point(seconds, count)
        self.is_late |= is_past_deadline and self._has_answer

    @property
    def _has_answer(self) -> bool:
        return self.best is not None or self.claim is not None

    def _add_point(self, seconds: float, count: int | None) -> None:
        before = self.trace[-1][2:] if self.trace else [None, None]
        if before != [self.objective, self.bound]:
            self.trace.append([round(seconds, 6), count, self.objective, self.bound])

    def _judge_printout(self, pieces: list[Piece], deadline: float) -> None:
        """The last whole schedule counts. Those before it only make the trace."""
        stages = whole_lines(pieces)
        in_time = [stage for stage in stages if stage.seconds <= deadline]
        self._read_printout(in_time)
        if not self._has_answer and len(stages) > len(in_time):
            self._read_printout(stages)
            self.is_late = self._has_answer

    def _read_printout(self, stages: list[Stage]) -> None:
        text = "".join(stage.text for stage in stages)
        try:
            answer = last_answer(text, _PRINTOUT, self.instance, self.hints)
        except InputError as error:
            self.unread = _for_a_manifest(error) if text.strip() else f"{_PRINTOUT} is empty"
            return
        self.unread = None
        self._take_answer(answer, final=True)
        if self.objective is not None and answer.solution is not None:
            self._trace_printout(stages, answer.solution, self.objective)
        self._add_point(stages[-1].seconds, None)

    def _trace_printout(self, stages: list[Stage], solution: Solution, last: float) -> None:
        """Up to where the value that counts was first reached."""
        earlier = Judgement(self.instance, self.hints)
        for seconds, answer in printed_answers(stages, self.instance, self.hints, solution):
            earlier._take_answer(answer, final=False)
            value = earlier.objective
            if value is not None and not is_better(last, value, self.instance.sense):
                self.trace = [*earlier.trace, [round(seconds, 6), None, last, earlier.bound]]
                return
            earlier._add_point(seconds, None)
        self.trace = earlier.trace

    def _take(self, kind: str, content: list[Any]) -> None:
        if kind == "solution":
            self._check(content[0], content[1], final=True)
        elif kind == "garbage":
            self.reported += 1
            self._reject(f"no schedule: {content[0]}", None, final=True)
        elif kind == "file" and (content[0] != self._last_file or self._was_skipped):
            self._read(*content)
            self._last_file = content[0]
        elif kind == "bound":
            self._tighten_bound(content[0])
        elif kind == "proved":
            self.claim = content[0]
        elif kind == "unsupported":
            self.refusal = content[0]

    @property
    def findings(self) -> list[str]:
        """What the audit must say, whatever the bounds and the other runs are."""
        found = self._false_values[-1:]
        if self.fault:
            return [self.fault, *found]
        if self._faults:
            count = f"{len(self._faults)} of {self.reported} reported schedules"
            found.append(f"{count} were rejected, first for {self._faults[0]}")
        return found

    def _tighten_bound(self, value: float | None) -> None:
        if value is not None and (
            self.bound is None or is_better(self.bound, value, self.instance.sense)
        ):
            self.bound = value

    def _read(self, content: bytes, final: bool) -> None:
        try:
            answer = parse_answer(decode(content, "output"), "output", self.instance, self.hints)
        except InputError as error:
            self._reject(f"unreadable {_for_a_manifest(error)}", None, final)
        else:
            self._take_answer(answer, final)

    def _take_answer(self, answer: Answer, final: bool) -> None:
        self._tighten_bound(answer.bound)
        self.claim = answer.status if answer.status in ("optimal", "infeasible") else None
        if answer.solution is not None:
            self._check(answer.solution, answer.objective, final)
        elif self.best is None:
            self.fault = None

    def _check(self, solution: Solution, claimed: float | None, final: bool) -> None:
        self.reported += 1
        try:
            verdict = check_claimed(self.instance, solution, claimed)
        except InputError as error:
            self._reject(f"a schedule that cannot be checked: {error}", None, final)
            return
        if verdict.objective is None:
            self._reject(f"an infeasible schedule: {verdict.reason}", solution, final)
            return
        self.fault = None
        self.rejected = None
        self._was_skipped = False
        scale = Scale.of(self.instance.features)
        self._false_values += false_value("objective", claimed, verdict.objective, scale)
        if self.objective is None or is_better(
            verdict.objective, self.objective, self.instance.sense
        ):
            self.objective = verdict.objective
            is_short = isinstance(solution, Permutation) and not gains_by_waiting(self.instance)
            self.best = solution if is_short else verdict.schedule

    def _reject(self, fault: str, solution: Solution | None, final: bool) -> None:
        self._was_skipped = not final
        if final:
            self._faults.append(fault)
        if final or self.best is None:
            self.fault = fault
            self.rejected = solution
