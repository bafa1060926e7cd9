"""Short ways to write instances and to call the product."""

import json
import subprocess
import sys

import benchkit
from benchkit.formats.json.instance_form import from_document
from benchkit.formats.reading import parse_instances
from benchkit.harness.execute.judging import Judgement
from benchkit.harness.plan.budget import Limits
from benchkit.harness.worker.live_run import LiveRun


def instance(**document):
    return from_document(json.loads(json.dumps({"format_version": 1, **document})), "test")


def activity(name, duration, **more):
    return {"name": name, "duration": duration, **more}


def parse(text, spec=None):
    (only,) = parse_instances(text, "sample.txt", spec)
    return only


def kinds(verdict):
    return sorted(violation.kind for violation in verdict.violations)


def nested_names():
    """The public calls within namespaces, such as `bounds.audit`."""
    return [
        f"{name}.{member}"
        for name in benchkit.__all__
        for member in getattr(getattr(benchkit, name), "__all__", ())
    ]


def benchkit_command(*arguments, status=0, **options):
    done = subprocess.run(
        [sys.executable, "-m", "benchkit", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert status in (None, done.returncode), done.stdout + done.stderr
    return done


def solve(solver, problem, seconds=None, schedules=None, seed=1, **options):
    """In this process, with every report checked."""
    messages = []
    run = LiveRun(
        lambda *message: messages.append(message),
        problem,
        Limits(seconds, 0, schedules, None, 1),
        seed,
    )
    if (result := solver(problem, run, **options)) is not None:
        run.report(result)
    judgement = Judgement(problem)
    judgement.judge(message for message in messages if message[0] != "clock")
    assert judgement.findings == []
    judgement.counted = run.counted
    return judgement
