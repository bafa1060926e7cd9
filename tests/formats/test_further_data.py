"""Data that changes the problem is read or refused, and a refusal states only what is true."""

import json
import random
import re

import pytest

import benchkit
from benchkit import InputError, Schedule, check_schedule
from tests.support import samples
from tests.support.build import parse

RCPSP = "n_tasks = 2; n_res = 1;\nd = [3, 2]; rc = [1]; rr = [| 1, 1 |]; suc = [{}, {}];\n"
WET = RCPSP + "t_max = 8;\ndeadline = array2d(1..2, 1..3, [2, 5, 7, 3, 11, 13]);\n"
JOB_SHOP = "n_jobs = 1; n_machines = 1; job_task_machine = [| 0 |]; job_task_duration = [| 3 |];\n"
SKILLS = (
    "nActs = 3; dur = [3, 2, 0]; nSkills = 2; sreq = [| 1, 0 | 0, 1 | 0, 0 |]; nResources = 2;\n"
    "mastery = [| true, false | true, true |]; nPrecs = 0; pred = []; succ = [];\n"
)


@pytest.mark.parametrize(
    ("starts", "objective"),
    [([0, 3], 2 * 5), ([2, 5], 2 * 13), ([3, 1], 7 + 2 * 11), ([2, 7], 4 * 13), ([2, 8], None)],
)
def test_rcpsp_wet_costs_early_and_late_starts(starts, objective):
    """It was read as a makespan problem. All starts must be before `t_max`."""
    verdict = check_schedule(parse(WET), Schedule(starts))
    assert (verdict.objective if verdict.feasible else None) == objective


@pytest.mark.parametrize(
    "text",
    [
        RCPSP + "release = [4, 0];",
        RCPSP + "t_max = 4;",
        RCPSP + 'objective = "flowtime";',
        JOB_SHOP + "no_wait = true;",
        SKILLS + "loc_cap = [1];",
        "due dates: 20 30 40\n" + samples.JOB_SHOP,
        samples.JOB_SHOP + "deadline = 40\n",
        "Deadline: 9\nJob,M1,M2\nJ1,3,2\nJ2,1,4\n",
    ],
)
def test_data_without_a_place_is_refused(text):
    """With only a warning, every result was for a simpler problem than the file's."""
    with pytest.raises(InputError, match="state the whole problem in JSON"):
        parse(text)


def test_remarks_in_minizinc_data_change_nothing():
    """Collections add a name, the optimum or a loose horizon."""
    assert parse(RCPSP + 'name = "a"; optimum = 5; horizon = 5;').digest == parse(RCPSP).digest


def test_a_message_that_counts_the_numbers_of_a_line_is_right():
    """A header that was read across two lines was once reported as one line of seven numbers."""
    draw = random.Random(1)
    counted = 0
    for text in [samples.JOB_SHOP, samples.PATTERSON, samples.FLEXIBLE, samples.INVENTORY] * 30:
        lines = text.splitlines()
        place = draw.choice([len(lines), draw.randrange(len(lines))])
        lines[place:place] = [" ".join("2" * draw.randint(1, 7)) for _ in range(2)]
        try:
            parse("\n".join(lines) + "\n")
        except InputError as error:
            if found := re.search(r"but (?:the line|it) has (\d+)", error.cause):
                assert int(found[1]) == len(lines[error.place - 1].split()), error
                counted += 1
    assert counted > 10


@pytest.fixture
def printout(tmp_path):
    def check(text):
        (tmp_path / "out.txt").write_text(text)
        project = parse(SKILLS)
        return check_schedule(project, benchkit.read_schedule(tmp_path / "out.txt", project))

    return check


GIVES = [[[True, False], [False, False]], [[False, False], [False, True]], [[False] * 2] * 2]
FLAT = json.dumps([truth for activity in GIVES for worker in activity for truth in worker])


@pytest.mark.parametrize(
    "text",
    [
        f"start = [0, 0, 0]\ncontribution = {FLAT}\n----------\n",
        f"start = [0, 0, 0];\ncontrib = array3d(1..3, 1..2, 1..2, {FLAT});\n",
        json.dumps({"start": [0, 0, 0], "contrib": GIVES}),
    ],
)
def test_workers_as_minizinc_prints_them(printout, text):
    """Such a file was said to assign no workers."""
    assert printout(text).objective == 3
    assert not printout(text.replace("true", "false", 1)).feasible


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ("contrib = [true, false]", "'contrib' should have 12 values"),
        (f"contrib = {FLAT}\nassign = {json.dumps([False] * 6)}", "'assign' does not assign"),
        ("staff = [1, 2, 0]", "no workers were found .*not understood: the list 'staff'"),
    ],
)
def test_workers_that_cannot_be_read_get_no_verdict(printout, lists, message):
    """The error names the list, and does not deny that it is there."""
    with pytest.raises(InputError, match=message):
        printout(f"start = [0, 0, 0]\n{lists}\n")
