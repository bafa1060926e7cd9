"""Watches one run: enforces its limits, measures it, and collects what the solver reports."""

import math
import time
from dataclasses import dataclass
from typing import IO

from benchkit.harness.execute.disturbance import Disturbance, sample
from benchkit.harness.execute.folder_watch import FolderWatch
from benchkit.harness.execute.printout import Piece, Printout
from benchkit.harness.execute.process import LOAD_SECONDS, RunProcess
from benchkit.harness.execute.usage import ProcessTree
from benchkit.harness.execute.used import Used
from benchkit.harness.plan.budget import Limits
from benchkit.harness.worker.messages import Done, Message, exit_text, frame

POLL_SECONDS = 0.025
_LONGEST_SEARCH_GAP = 0.25
_KILL_SECONDS = 10.0

ENFORCEMENT = {
    "time": "a program gets SIGTERM at the limit; the process tree is killed after the grace",
    "cpu": f"the tree's CPU time is polled every {POLL_SECONDS:g} s; then as for time",
    "memory": f"the tree's resident memory is polled every {POLL_SECONDS:g} s;"
    " above the limit it is killed",
    "schedules": "the solver counts them itself; a count above the limit is audited",
    "threads": "passed to the solver and set for numeric libraries; parallel runs are pinned",
}


@dataclass
class Ending:
    """How a run ended and what it took, under the names of the columns."""

    ended_by: str = "solver"
    error: str | None = None
    wall_seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_memory_bytes: int = 0
    schedules: int | None = None
    disturbed: str | None = None


class Supervision:
    """Reports go to `reports` unread: they are checked when the solver's clock has stopped.

    `deadline` is the time on the run's clock at which its first limit, wall or CPU, is reached.
    """

    def __init__(
        self, run: RunProcess, limits: Limits, reports: IO[bytes], watch: FolderWatch
    ) -> None:
        self.deadline = limits.wall_seconds or math.inf
        self.used: Used = set()
        self.is_random = False
        self._run = run
        self._limits = limits
        self._reports = reports
        self._watch = watch
        self._printout = Printout()
        self._ending = Ending()
        self._tree: ProcessTree | None = None
        self._disturbance = Disturbance(limits)
        self._begun = time.monotonic()
        self._wall_origin = self._begun
        self._cpu_origin: float | None = None
        self._paused_at: float | None = 0.0
        self._next_poll = self._begun + POLL_SECONDS
        self._next_search = self._begun
        self._is_announced = False
        self._done: Done | None = None
        self._left_children = False
        self._exit: Message | None = None

    def watch(self) -> Ending:
        """Returns when the run has ended, by itself or not."""
        while self._done is None and self._exit is None:
            next_event = self.deadline + (self._limits.grace if self._is_announced else 0)
            wait = min(self._next_poll - time.monotonic(), next_event - self._elapsed())
            self._receive(max(wait, 0.001))
            if self._done is None and self._exit is None and (broken := self._broken_limit()):
                return self._finish(broken)
        return self._finish(None)

    def _elapsed(self) -> float:
        if self._paused_at is None:
            return time.monotonic() - self._wall_origin
        return self._paused_at

    def _receive(self, timeout: float) -> None:
        for message in self._run.receive(timeout):
            self._note(message)

    def _note(self, message: Message) -> None:
        worker = self._run.worker
        match message:
            case ("started", pid):
                self._tree = ProcessTree(worker.server, pid, worker.target.kind == "manifest")
            case ("clock", wall_origin, cpu_origin):
                self._wall_origin = wall_origin
                self._cpu_origin = cpu_origin
                self._paused_at = None
            case ("pause", seconds):
                self._paused_at = seconds
                self._disturbance.skip()
            case ("expired", seconds):
                self.deadline = min(self.deadline, math.nextafter(seconds, 0))
            case ("used", how, name):
                self.used.add((how, name))
            case ("random", *_):
                self.is_random = True
            case ("step", step):
                worker.steps.append(step)
            case ("done", done, left_children):
                self._done = done
                self._left_children = left_children
            case ("exited", *_):
                self._exit = message
            case (_, seconds, *_) if seconds > self.deadline + self._limits.grace:
                pass
            case ("printed", seconds, _, data, is_end):
                self._printout.add(Piece(seconds, data, is_end), seconds > self.deadline)
                self._run.log.add(data, is_answer=True)
            case (kind, _, count, *_):
                self._ending.schedules = count
                if kind != "count":
                    self._reports.write(frame(*message))

    def _broken_limit(self) -> str | None:
        """`time` or `memory`, if the run must be killed now."""
        now = time.monotonic()
        if now >= self._next_poll:
            self._poll(now)
        if self._ending.peak_memory_bytes > (self._limits.memory or math.inf):
            return "memory"
        # Not even a compiler may stop the clock for ever.
        elapsed = max(self._elapsed(), now - self._begun - LOAD_SECONDS)
        if elapsed >= self.deadline and not self._is_announced:
            self._is_announced = True
            if self._tree is not None:
                self._tree.refresh()
                self._tree.announce_limit()
        return "time" if elapsed > self.deadline + self._limits.grace else None

    def _poll(self, now: float) -> None:
        self._next_poll = now + POLL_SECONDS
        self._run.log.save()
        self._watch.collect()
        if (tree := self._tree) is None:
            return
        if now >= self._next_search:
            self._next_search = now + min((now - self._begun) / 2, _LONGEST_SEARCH_GAP)
            tree.refresh()
            self.used.update(tree.open_files())
        self._ending.peak_memory_bytes = tree.peak_memory(self._ending.peak_memory_bytes)
        cpu = tree.cpu_seconds() - (self._cpu_origin or 0)
        origin = self._wall_origin
        self._receive(0)  # a pause may have begun, whose CPU time is not the solver's
        if self._paused_at is None and self._wall_origin == origin:
            wall = self._elapsed()
            self._ending.cpu_seconds = max(self._ending.cpu_seconds, cpu)
            self._disturbance.add(sample(tree.members, wall, cpu))
            if cpu > (limit := self._limits.cpu_seconds or math.inf):
                reached = wall - (cpu - limit) / max(cpu / wall, self._limits.threads)
                self.deadline = min(self.deadline, reached)

    def _kill(self) -> None:
        """Also reads what was reported in time, but not yet received."""
        if self._tree is not None:
            self._tree.refresh()
            self._tree.kill()
        give_up = time.monotonic() + _KILL_SECONDS * (self._tree is not None)
        while self._exit is None:
            if time.monotonic() > give_up:
                self._run.worker.cut()
            self._receive(POLL_SECONDS)

    def _finish(self, broken: str | None) -> Ending:
        ending = self._ending
        ending.wall_seconds = self._elapsed()
        if self._done is None or self._left_children:
            self._kill()
        # The server's figure has the children that no one waited for, and a run that was killed.
        if self._exit and self._exit[2] is not None and self._cpu_origin is not None:
            is_own = self._run.worker.target.kind != "manifest" and self._paused_at is None
            if is_own and (self._done is None or self._left_children):
                ending.cpu_seconds = self._exit[2] - self._cpu_origin
        if self._done is not None and broken != "memory":
            self._take_over(self._done)
        elif broken or self._is_announced:
            ending.ended_by = broken or "time"
        elif self._exit is not None:
            ending.ended_by = "crash"
            ending.error = f"the solver {exit_text(self._exit[1])}"
        self._reports.write(self._printout.report())
        ending.disturbed = self._disturbance.reason(ending.wall_seconds, ending.cpu_seconds)
        return ending

    def _take_over(self, done: Done) -> None:
        """The run's own account, as far as it kept to the limits."""
        ending = self._ending
        ending.ended_by = done.ended_by
        ending.error = done.error
        ending.wall_seconds = done.wall_seconds
        ending.cpu_seconds = max(ending.cpu_seconds, done.cpu_seconds)
        ending.peak_memory_bytes = max(ending.peak_memory_bytes, done.peak_memory_bytes)
        if done.wall_seconds > self.deadline + self._limits.grace:
            ending.ended_by = "time"
            return
        ending.schedules = done.schedules
        if ending.peak_memory_bytes > (self._limits.memory or math.inf):
            ending.ended_by = "memory"
        elif self._is_announced and (done.error or "").startswith("SystemExit"):
            ending.ended_by = "time"  # how a handler of SIGTERM ends
            ending.error = None
