"""Finds every schedule in what a program printed, from the first line on, for the anytime trace."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

from benchkit.check.checker import check_schedule
from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.fitting.identities import real_activities
from benchkit.formats.schedules.hints import Hints
from benchkit.formats.schedules.printouts import is_only_schedule, schedule_lengths
from benchkit.formats.schedules.reading import END_OF_SOLUTION, parse_answer
from benchkit.harness.execute.printout import Stage
from benchkit.model.errors import InputError
from benchkit.model.schedule import Solution
from benchkit.model.shop import Instance, Shop

_NUMBER = re.compile(r"\d+")
_SPACE = re.compile(r"\s+")
_MAX_FAILURES_PER_SHAPE = 50
_MAX_FAILED_LINES = 100_000


def printed_answers(
    stages: list[Stage], instance: Instance, hints: Hints, last: Solution
) -> Iterator[tuple[float, Answer]]:
    """Yield each answer with the time at which its last line came. `last` is the one that counts.

    No line belongs to two answers, so the rows of two schedules are never mixed.
    """
    timed = [(seconds, line) for seconds, text in stages for line in text.split("\n")[:-1]]
    lines = [line for _, line in timed]
    ends = [end for end, line in enumerate(lines, 1) if END_OF_SOLUTION.match(line)]
    if ends:
        for begin, end in zip([0, *ends], ends, strict=False):
            with suppress(InputError):
                text = "\n".join(lines[begin:end])
                yield timed[end - 1][0], parse_answer(text, "output", instance, hints)
        return
    reader = _Reader(lines, instance, hints, type(last))
    pauses = set(accumulate(text.count("\n") for _, text in stages))
    for end, (seconds, _) in enumerate(timed, 1):
        if answer := reader.answer_ending_at(end, is_pause=end in pauses):
            yield seconds, answer


class _Reader:
    """Tries the runs of lines that could be a schedule.

    A log may have a million lines, and reading is slow. The shape of a text is the text without
    its numbers, and a shape that has often failed and never been a schedule is not tried again.
    """

    def __init__(self, lines: list[str], instance: Instance, hints: Hints, kind: type) -> None:
        self._lines = lines
        self._instance = instance
        self._hints = hints
        self._kind = kind
        self._lengths = sorted(schedule_lengths(instance))
        real = real_activities(instance)
        activities = int((~instance.project.activities.optional[real]).sum())
        self._least_numbers = len(instance.jobs) if isinstance(instance, Shop) else activities
        shapes = [_NUMBER.subn("0", _SPACE.sub(" ", line.strip())) for line in lines]
        self._numbers = [0, *accumulate(count for _, count in shapes)]
        self._shapes = [0, *accumulate(hash(shape) for shape, _ in shapes)]
        self._failures: Counter[int] = Counter()
        self._failed_lines = 0
        self._good_shapes: set[int] = set()
        self._begin = 0
        self._opener = 0
        self._inside_rejected = range(0)

    def answer_ending_at(self, end: int, is_pause: bool) -> Answer | None:
        """Call it for every line in turn. After a pause, all unread lines are tried as well."""
        line = self._lines[end - 1]
        if line.startswith(("{", "[")):
            self._opener = end - 1
        begins: set[int] = set()
        if self._numbers[end] > self._numbers[end - 1]:
            begins.update(end - length for length in self._lengths)
        if line.startswith(("{", "[", "}", "]")) or line.rstrip().endswith("}"):
            begins.add(self._opener)
        if is_pause:
            begins.add(self._begin)
        for begin in sorted(begins, reverse=True):
            is_free = self._begin <= begin < end and begin not in self._inside_rejected
            if is_free and (answer := self._read(begin, end)):
                if self._is_feasible(answer):
                    self._begin = end
                    return answer
                # It may only lack its last rows or its modes, so it can still grow.
                self._inside_rejected = range(begin + 1, end)
        return None

    def _read(self, begin: int, end: int) -> Answer | None:
        if self._numbers[end] - self._numbers[begin] < self._least_numbers:
            return None
        shape = self._shapes[end] - self._shapes[begin]
        if shape not in self._good_shapes and (
            self._failures[shape] > _MAX_FAILURES_PER_SHAPE
            or self._failed_lines > _MAX_FAILED_LINES
        ):
            return None
        with suppress(InputError):
            text = "\n".join(self._lines[begin:end])
            answer = parse_answer(text, "output", self._instance, self._hints)
            if type(answer.solution) is self._kind and is_only_schedule(answer, self._instance):
                self._good_shapes.add(shape)
                return answer
        self._failures[shape] += 1
        self._failed_lines += end - begin
        return None

    def _is_feasible(self, answer: Answer) -> bool:
        with suppress(InputError):
            solution = answer.solution
            return solution is not None and check_schedule(self._instance, solution).feasible
        return False
