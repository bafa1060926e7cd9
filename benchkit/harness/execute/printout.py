"""The standard output of a program that prints its schedules, and when each part came."""

from collections import deque
from typing import NamedTuple

from benchkit.harness.execute.log import without_colours
from benchkit.harness.worker.messages import frame

MOST_BYTES = 16 * 2**20


class Piece(NamedTuple):
    """What was read at one time. `is_end` says that the program has then ended normally."""

    seconds: float
    data: bytes
    is_end: bool


class Stage(NamedTuple):
    """Whole lines of a printout, the last of which had come after `seconds`."""

    seconds: float
    text: str


class Printout:
    """Keeps the last `MOST_BYTES` from before the limit, and the first as many from after it."""

    def __init__(self) -> None:
        self._pieces: deque[Piece] = deque()
        self._size = 0

    def add(self, piece: Piece, is_late: bool) -> None:
        """Takes the next piece."""
        if is_late and self._size > 2 * MOST_BYTES:
            return
        self._pieces.append(piece)
        self._size += len(piece.data)
        while not is_late and self._size > MOST_BYTES:
            self._size -= len(self._pieces.popleft().data)

    def report(self) -> bytes:
        """All that is kept as one report, or nothing for a solver that prints no answer."""
        return frame("printout", 0, None, list(self._pieces)) if self._pieces else b""


def whole_lines(pieces: list[Piece]) -> list[Stage]:
    """A line counts from when it was finished, since a number that is cut off is another number."""
    stages = []
    unfinished = bytearray()
    for seconds, data, is_end in pieces:
        lines, line_end, rest = (data + b"\n" * is_end).rpartition(b"\n")
        if line_end:
            text = (unfinished + lines + line_end).decode("utf-8-sig", "replace")
            unfinished.clear()
            text = without_colours(text).replace("\r\n", "\n").replace("\r", "\n")
            stages.append(Stage(seconds, text))
        unfinished += rest
    return stages
