"""Calls a solver for one run, in the process that the run has to itself."""

import contextlib
import os
import random
import sys
import traceback

import numpy as np

from benchkit.harness.plan.manifest import Manifest
from benchkit.harness.worker.live_run import LiveRun
from benchkit.harness.worker.memory import peak_memory, reset_peak_memory
from benchkit.harness.worker.messages import Done, Job, Send, exit_text
from benchkit.harness.worker.program import Program
from benchkit.harness.worker.warm_up import WarmUp
from benchkit.plugins.discovery import describe
from benchkit.plugins.solver import Solver, Unsupported


def solve(
    solver: Solver | Manifest, job: Job, send: Send, warm_up: WarmUp, in_foreground: bool = False
) -> Done:
    """Whatever the solver raises ends the run as a crash, with the traceback in its output."""
    if isinstance(solver, Manifest):
        return _run_program(solver, job, send, in_foreground)
    return _call_function(solver, job, send, warm_up)


def _call_function(solver: Solver, job: Job, send: Send, warm_up: WarmUp) -> Done:
    pid = os.getpid()
    random.seed(job.seed)
    np.random.seed(job.seed)
    reset_peak_memory()
    run = LiveRun(send, job.problem, job.limits, job.seed)
    warm_up.begin_run(run.clock, send)
    arguments = (job.problem, run) if solver.takes_run else (job.problem,)
    failure = None
    try:
        result = solver.solve(*arguments, **job.options)
        if result is not None and os.getpid() == pid:
            run.report(result)
    except Unsupported as refusal:
        run.hand_in("unsupported", str(refusal)[:500])
    except BaseException as error:
        failure = error
    if os.getpid() != pid:  # a fork of the solver's has run out of it
        os._exit(0)
    done = Done("solver", None, run.clock.wall, run.clock.cpu, peak_memory(pid), run.counted)
    run.look_for_draws()
    if failure is not None:
        run.clock.pause()
        own_frames = failure.__traceback__ and failure.__traceback__.tb_next
        with contextlib.suppress(Exception):  # the solver may have closed the stream
            traceback.print_exception(type(failure), failure, own_frames)
        ended_by = "memory" if isinstance(failure, MemoryError) else "crash"
        done = done._replace(ended_by=ended_by, error=describe(failure))
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(Exception):
            stream.flush()
    return done


def _run_program(manifest: Manifest, job: Job, send: Send, in_foreground: bool) -> Done:
    program = Program(manifest, job, in_foreground)
    run = LiveRun(send, job.problem, job.limits, job.seed, is_program=True)
    ended_by = "solver"
    error = None
    try:
        status = program.run(run)
    except OSError as failure:
        ended_by = "crash"
        error = f"the program cannot be started: {describe(failure)}"
    else:
        if program.was_terminated:
            ended_by = "time"
        elif status not in manifest.exit_codes:
            ended_by = "crash"
            error = f"the program {exit_text(status)}"
    return Done(ended_by, error, run.clock.wall, run.clock.cpu, program.peak_memory_bytes, None)
