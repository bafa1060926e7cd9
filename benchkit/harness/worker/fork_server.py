"""The process that loads one solver, and forks a process for each of its runs.

The solver never runs here, so every run starts from the same state: that after the import.
"""

import contextlib
import faulthandler
import gc
import os
import resource
import shutil
import signal
import socket
import sys
import tempfile
import time
import traceback

import numpy as np

from benchkit.harness.plan.manifest import Manifest
from benchkit.harness.plan.solvers import Target
from benchkit.harness.worker.file_access import FileAccess
from benchkit.harness.worker.fork_safety import fork_hazards
from benchkit.harness.worker.imports import ImportHook
from benchkit.harness.worker.loading import load, own_packages
from benchkit.harness.worker.messages import Channel, Done, Job
from benchkit.harness.worker.reaper import adopt_orphans, end_descendants, has_children
from benchkit.harness.worker.solving import solve
from benchkit.harness.worker.warm_up import Step, WarmUp
from benchkit.model.errors import BenchkitError
from benchkit.plugins.discovery import describe
from benchkit.plugins.solver import Solver


class _ForkServer:
    def __init__(self, control: Channel, target: Target) -> None:
        self._control = control
        self._target = target
        self._solver: Solver | Manifest | None = None
        self._access = FileAccess()
        self._warm_up = WarmUp()
        self._scratch = tempfile.gettempdir()
        self._own_hazards = fork_hazards()
        ImportHook(self._warm_up.importing, own_packages(target))

    def load(self) -> None:
        """Answers with the solver's description, and whether it can be forked."""
        self._control.send("began", time.time_ns())
        if self._target.kind != "manifest":  # which is read by our code alone
            self._access.send_to(self._control.send)
        try:
            self._solver, description = load(self._target)
        except BenchkitError as error:
            self._control.send("broken", str(error))
        except BaseException as error:
            cause = f"{self._target.location} cannot be loaded: {describe(error)}"
            self._control.send("broken", cause)
        else:
            self._access.send_to(None)
            self._control.send("ready", description, fork_hazards() <= self._own_hazards)

    def warm_up(self, steps: list[Step]) -> None:
        """Answers whether it can still be forked."""
        self._access.send_to(self._control.send)
        self._warm_up.repeat(steps)
        self._access.send_to(None)
        self._control.send("ready", None, fork_hazards() <= self._own_hazards)

    def fork(self, number: int, channel: int, output: int) -> None:
        """Answers when the run and all that it started have ended, with their CPU time."""
        scratch = os.path.join(self._scratch, f"run-{number}")
        os.makedirs(scratch, exist_ok=True)
        cpu_before = _children_cpu()
        gc.freeze()  # a collection in the fork would copy every page
        if (pid := os.fork()) == 0:
            try:
                self._run(channel, output, scratch)
            except (EOFError, ConnectionError):  # the harness needs no further run
                pass
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        os.close(channel)
        os.close(output)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        end_descendants(pid)
        self._control.send("exited", number, status, _children_cpu() - cpu_before)
        shutil.rmtree(scratch, ignore_errors=True)

    def _run(self, handle: int, output: int, scratch: str) -> None:
        self._control.socket.close()
        os.setpgid(0, 0)
        os.set_inheritable(handle, False)
        for stream in (1, 2):
            os.dup2(output, stream)
        os.close(output)
        os.environ["TMPDIR"] = tempfile.tempdir = scratch
        channel = Channel(socket.socket(fileno=handle))
        job: Job = channel.wait()[0][0]
        if job.cpus:
            with contextlib.suppress(OSError):
                os.sched_setaffinity(0, job.cpus)
        channel.send("started", os.getpid())
        self._access.send_to(channel.send)
        try:
            solver = self._solver or load(self._target)[0]
        except BenchkitError as error:
            channel.send("done", Done("crash", str(error), 0, 0, 0, None), False)
            return
        done = solve(solver, job, channel.send, self._warm_up)
        channel.send("done", done, has_children())


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def serve(handle: int) -> None:
    """Carries out the harness's requests until it closes the channel."""
    adopt_orphans()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    faulthandler.enable()
    np.random.seed(0)  # NumPy imports its generators on first use, which no run should wait for
    control = Channel(socket.socket(fileno=handle))
    with contextlib.suppress(EOFError, ConnectionError):
        target, search_path = control.wait()[0]
        sys.path[:] = dict.fromkeys([*search_path, *sys.path])
        server = _ForkServer(control, target)
        while True:
            (request, *arguments), handles = control.wait()
            getattr(server, request)(*arguments, *handles)
