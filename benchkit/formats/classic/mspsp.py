"""Multi-skill projects as MiniZinc data, in the layout of Young, Feydy and Schutt's library.

`sreq` has a row an activity and `mastery` a row a worker; both have a column a skill. The arcs are
`pred` and `succ`, from 1. The library's other fields follow from these, and serve only its model.
"""

import re

import numpy as np

from benchkit.formats.base import CannotHold, Format, Parsed, Settings, lines_of
from benchkit.formats.classic.dzn_reader import Assignments
from benchkit.model import limits
from benchkit.model.parts.items import Activities, numbered
from benchkit.model.parts.labour import Skills
from benchkit.model.parts.lags import Lags
from benchkit.model.parts.modes import Modes
from benchkit.model.project import Project
from benchkit.model.shop import Instance

_MARK = re.compile(r"(?im)(?:^|;)[ \t]*(?:nSkills|sreq|mastery)\s*=")
_DERIVED = ("mint", "maxt", "nunrels", "unpred", "unsucc", "useful_res", "potential_act")


def read(text: str, source: str, settings: Settings) -> Parsed | None:
    """None if the text assigns no skills."""
    if "=" not in text or not _MARK.search(text):
        return None
    truths = re.sub(r"(?i)\bfalse\b", "0", re.sub(r"(?i)\btrue\b", "1", text))
    data = Assignments(truths, source, "a multi-skill project needs it")
    count = data.count("nacts", limits.MAX_ACTIVITIES)
    skills = data.count("nskills", limits.MAX_RESOURCES)
    workers = data.count("nresources", limits.MAX_RESOURCES)
    arcs = data.count("nprecs", limits.MAX_MODE_PAIRS, 0)
    ends = [data.positions(name, data.array(name, arcs), count) for name in ("pred", "succ")]
    durations = data.array("dur", count)
    mastery = data.array("mastery", workers, skills)
    needs = data.array("sreq", count, skills)
    with data.building():
        project = Project(
            activities=Activities(numbered(count)),
            modes=Modes(np.arange(count), durations),
            lags=Lags(ends[0], ends[1]),
            skills=Skills(numbered(skills, 1, "S"), numbered(workers, 1, "W"), mastery, needs),
        )
    derived = [data.text(name) for name in _DERIVED if name in data]
    notes = ("ignored the fields that follow from the others",) if derived else ()
    return Parsed([project], data.unused(project), notes)


def write(instance: Instance, settings: Settings) -> str:
    """The fields that define the problem, without the derived ones."""
    project = instance.project
    if project.skills is None:
        raise CannotHold("no skills")
    if project.renewables:
        raise CannotHold("renewable resources beside its workers")
    mastery = np.where(project.skills.mastery == 1, "true", "false")
    data = {
        "nActs": len(project.activities),
        "dur": project.modes.duration.tolist(),
        "nSkills": len(project.skills.names),
        "sreq": _matrix(project.skills.needs.tolist()),
        "nResources": len(project.skills.workers),
        "mastery": _matrix(mastery.tolist()),
        "nPrecs": len(project.lags),
        "pred": (project.lags.source + 1).tolist(),
        "succ": (project.lags.target + 1).tolist(),
    }
    return "".join(f"{name} = {value};\n" for name, value in data.items())


def _matrix(rows: list[list[object]]) -> str:
    return "[| " + lines_of(rows, ",").rstrip().replace("\n", "\n  | ") + " |]"


MSPSP = Format("mspsp", ".dzn", frozenset(["project", "skills", "makespan"]), write, read_text=read)
