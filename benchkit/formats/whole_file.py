"""Reads a file of numbers to its end in one format, and accounts for every line of it."""

import re
from functools import lru_cache

import numpy as np

from benchkit.formats.base import Format, Parsed, RowReader, Settings
from benchkit.formats.text.ignored import THREE_NUMBERS, ignored_line, refuse_further_data
from benchkit.formats.text.tokens import Tokens
from benchkit.model.errors import InputError
from benchkit.model.parts.objective import MAKESPAN
from benchkit.model.shop import Instance, Shop


def read_whole(chosen: Format, read: RowReader, tokens: Tokens, settings: Settings) -> Parsed:
    """Numbers that are left over are an error, and so is a doubt that a reader has had."""
    tokens.rewind()
    found = read(tokens, settings)
    while not tokens.at_end and not _takes_optimum(tokens, found[-1], settings):
        start = tokens.position
        try:
            found += read(tokens, settings)
        except InputError as error:
            end = f"instance {len(found)} ends on line {tokens.lines[start - 1]}, but more follows"
            remedy = "remove it if it is no instance, such as a solution"
            raise InputError(
                f"{error.cause} ({end}; {remedy})", error.source, error.place
            ) from None
    if tokens.doubt is not None:
        raise tokens.doubt
    ignored = [*_unused_lines(chosen, tokens), *tokens.ignored]
    return Parsed(found, tuple(ignored), tuple(dict.fromkeys(tokens.notes)))


def _takes_optimum(tokens: Tokens, instance: Instance, settings: Settings) -> bool:
    """Many collections end a file with its best known value. That is a claim, and no data."""
    if tokens.position != len(tokens) - 1 or not tokens.opens_line[tokens.position]:
        return False
    value = int(tokens.values[-1])
    if value < 0 or not (_may_be_makespan(value, instance) or settings.is_known(instance)):
        return False
    tokens.ignored.append(f"line {tokens.lines[-1]} ({value}), taken for a claimed optimum")
    tokens.position += 1
    return True


def _may_be_makespan(value: int, instance: Instance) -> bool:
    if not isinstance(instance, Shop) or instance.objective[0].kind != MAKESPAN[0].kind:
        return False
    options = instance.options
    shortest = np.full(len(instance.operations), options.duration.max())
    np.minimum.at(shortest, options.operation, options.duration)
    longest_job = np.bincount(instance.operations.job, shortest).max()
    mean_load = shortest.sum() / (len(instance.machines) * instance.factories)
    return bool(max(longest_job, mean_load) <= value <= options.duration.sum())


def _unused_lines(chosen: Format, tokens: Tokens) -> list[str]:
    """A comment is meant to be passed over, so it is named only if it looks like data."""
    prose = [label for label in tokens.labels if not _is_heading(label.text, chosen.headings)]
    for label in prose:
        is_last = label.position == len(tokens)
        refuse_further_data(label.text, is_last, chosen.name, tokens.source, label.line)
    comments = [label for label in tokens.comments if THREE_NUMBERS.search(label.text)]
    unused = sorted([*prose, *comments], key=lambda label: label.line)
    return [
        ignored_line(label.line, label.text) for label in unused if re.search(r"\w", label.text)
    ]


@lru_cache(maxsize=256)  # the files of a set repeat their headings
def _is_heading(text: str, headings: re.Pattern[str] | None) -> bool:
    words = " ".join(re.sub(r"[,;\"]", " ", text.lower()).split())
    return headings is not None and headings.fullmatch(words) is not None
