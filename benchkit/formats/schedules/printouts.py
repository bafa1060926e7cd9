"""The last whole schedule in what a program printed while it searched."""

import re
from collections.abc import Iterator
from contextlib import suppress

from benchkit.formats.schedules.answer import Answer
from benchkit.formats.schedules.fitting.identities import real_activities
from benchkit.formats.schedules.hints import NO_HINTS, Hints
from benchkit.formats.schedules.reading import END_OF_SOLUTION, parse_answer
from benchkit.model.errors import InputError
from benchkit.model.schedule import MachineOrders, Permutation, Solution
from benchkit.model.shop import Instance, Shop

_ENDS_TRIED = 40
_RUN_OF_NUMBERS = re.compile(r"\d[^\w.]+\d")


def last_answer(text: str, source: str, instance: Instance, hints: Hints = NO_HINTS) -> Answer:
    """Log lines, earlier schedules and a half-written end are passed over.

    Only a schedule that lists everything counts as whole; whether it is feasible plays no part.
    Of several schedules, no claimed value is kept, since a log does not show whose it is.
    """
    if ends := list(END_OF_SOLUTION.finditer(text)):
        closing = [line for line in text[ends[-1].end() :].split("\n") if line.startswith("=====")]
        with suppress(InputError):
            whole = "\n".join([text[: ends[-1].end()], *closing])
            return parse_answer(whole, source, instance, hints)
    lines = text.split("\n")
    as_one: Answer | InputError
    try:
        as_one = parse_answer(text, source, instance, hints)
    except InputError as error:
        as_one = error
    if isinstance(as_one, Answer) and is_only_schedule(as_one, instance):
        return as_one
    for part in _last_parts(lines, instance):
        with suppress(InputError):
            answer = parse_answer(part, source, instance, hints)
            if answer.solution is not None and _is_whole(answer.solution, instance):
                return answer
    if isinstance(as_one, InputError):
        raise as_one
    return as_one


def is_only_schedule(answer: Answer, instance: Instance) -> bool:
    """Whether an answer is one whole schedule, with no other before it."""
    solution = answer.solution
    if solution is None or any("earlier" in phrase for phrase in answer.ignored):
        return False
    # As many improving permutations as there are machines look like an order a machine.
    is_permutation_shop = isinstance(instance, Shop) and instance.permutation
    if is_permutation_shop and isinstance(solution, MachineOrders):
        return False
    return _is_whole(solution, instance)


def _is_whole(solution: Solution, instance: Instance) -> bool:
    if isinstance(solution, Permutation):
        return isinstance(instance, Shop) and sorted(solution.jobs) == [*range(len(instance.jobs))]
    if isinstance(solution, MachineOrders):
        return sum(map(len, solution.orders)) == len(instance.project.activities)
    activities = instance.project.activities
    if solution.activities is None:
        return True
    needed = real_activities(instance)
    names = {activities.names[index] for index in needed[~activities.optional[needed]]}
    listed = set(solution.activities)
    return len(listed) == len(solution) and names <= listed


def schedule_lengths(instance: Instance) -> set[int]:
    """The numbers of lines that a printed schedule usually has."""
    count = len(instance.project.activities)
    real = len(real_activities(instance))
    lengths = {1, 2, 3, real, real + 1, count, count + 1}
    if isinstance(instance, Shop):
        machines = len(instance.machines)
        lengths |= {machines, 2 * machines, len(instance.jobs), instance.factories}
    return lengths


def _last_parts(lines: list[str], instance: Instance) -> Iterator[str]:
    """Runs of lines as long as a schedule can be, from the end of the text backwards."""
    lengths = schedule_lengths(instance)
    ends = [n for n, line in enumerate(lines, 1) if _RUN_OF_NUMBERS.search(line) or "}" in line]
    openers = [n for n, line in enumerate(lines) if line.startswith(("{", "["))]
    # A table that was cut off has up to a row an activity before the last whole one ends.
    is_last_of_run = {n for n in ends if n == len(lines) or not re.match(r"\W*\d", lines[n])}
    tried = sorted({*ends[-_ENDS_TRIED:], *sorted(is_last_of_run)[-_ENDS_TRIED:]}, reverse=True)
    for end in tried:
        begins = {end - length for length in lengths if length <= end}
        begins.update([opener for opener in openers if opener < end][-1:])
        for begin in sorted(begins, reverse=True):
            yield "\n".join(lines[begin:end])
