"""The headings of tables of results, bounds and claims. Every reader of such a table uses these.

Case, spaces and punctuation do not matter in a heading.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

Statistic = Literal["best", "mean", "median", "worst", "sd"]

_ID = r"(ids?|idx|index|nr|no|num|number|name)"
_FINAL = r"(best|final|optimal|opt|found)?"
_SECONDS = r"(s|secs?|seconds|ms|msecs?|milliseconds|min|mins|minutes|h|hours)?"

_OBJECTIVES = {
    "makespan": rf"{_FINAL}(makespan|cmax|schedulelength|projectduration)(value|found)?",
    "objective": rf"{_FINAL}(objective|obj)(function)?(value|val)?",
    "value": r"value|cost|totalcost|solutionvalue|fitness",
    "flow-time": r"(total)?flowtime|totalcompletiontime|tft",
    "tardiness": r"(total)?(weighted)?tardiness|twt",
}
# Whole headings, by role. Where a table has several for one role, an earlier pattern is preferred.
_ROLES: dict[str, tuple[str, ...]] = {
    "instance": (
        *("instance", "instancename", f"instance{_ID}", "instances|inst(name|id)?", "name"),
        *("(problem|model|benchmark)name", "file(name)?", "path", "digest", "problem"),
        *(f"(problem|file|benchmark){_ID}|benchmark", "id"),
    ),
    "set": ("set", "instanceset", "dataset", "benchmarkset"),
    "solver": ("solver", "method", "algorithm|algo?", "(solver|method|algorithm)name", "heuristic"),
    "seed": ("(random)?seed", "replication", "repetition", "trial", f"run{_ID}?"),
    "status": ("(solver|solve|solution)?status", "state"),
    "sense": ("sense",),
    "best_known": ("bks|bk|bestknown(value|solution|solutionvalue|makespan|ub|upperbound)?",),
    "optimum": ("opt|optimum|optimal|(opt|optimal|optimum)(value|makespan|objective|solution)",),
    "proved": ("(is)?(proved|proven)(optimal)?|(is|marked)optimal",),
    "lower_bound": ("(best)?(lowerbound|lb)|lower|lb(lit|value)|(best|bestknown|dual)?bound",),
    "upper_bound": ("(best)?(upperbound|ub)|upper|ub(lit|value)",),
    "objective": ("objective|makespan|value", "|".join([*_OBJECTIVES.values(), "result"])),
    "time": (
        *(
            "wallseconds",
            f"time{_SECONDS}",
            "seconds",
            f"(run(ning)?|solv(e|ing))time{_SECONDS}",
        ),
        *(f"wall(clock)?time{_SECONDS}", "elapsed(time)?|(actual|total|computation)time"),
        *(f"cputime{_SECONDS}|cpuseconds", "cpu"),
    ),
    "time_limit": (f"timelimit{_SECONDS}",),
    "kind": ("kind", "type"),
    "source": ("source", "authors?"),
    "date": ("date", "year", "submissiondate"),
    "size": ("[nmfjrk]|nx?m|nm?xm?|[nm](b|um)?(jobs|machines|ops|operations|activities|tasks)",),
}
# Words within a longer heading, such as "GA time". The first role that has a word in it counts.
_WORDS = {
    "gap": r"gaps?|a?rp[di]|a?prd|a?re|dev|deviation|err|error|diff|difference|improvement|impr?"
    r"|ratio|percent|pct",
    "time": r"(?<!flow )(?<!completion )(run|cpu|wall)?times?(?! indexed)|cpu|elapsed|ttb"
    r"|(?<!\d )(secs?|seconds|ms)|^t$",
    "other": r"nodes|iters?|iterations?|steps|fails|failures|branches|conflicts|propagations"
    r"|restarts|evals|evaluations|generations|schedules|solutions|runs|memory|mem|vars|variables"
    r"|constraints|workers|threads|cores|count|num|number|nr|^no$|index|rank|wins|hits|solved"
    r"|seed|year|initial|first sol|horizon|deadline|due date|budget|limit|found by|unnamed",
    "size": r"size|jobs|machines|operations|ops|activities|tasks|resources|factories|stages|modes",
    "status": r"status|proved|proven|certified",
    "best_known": r"bks|(best )?known|optimum|record|sota|reference|ref|literature|lit",
    "lower_bound": r"lb\d?|lower( bound)?|(?<!upper )(?<!and )bound|dual|cpm|critical path",
    "upper_bound": r"ub\d?|upper( bound)?",
    "objective": r"makespan|c ?max|(objective|obj|solution)( value)?|value|cost|primal|result"
    r"|fitness|(total )?(flow ?time|completion time|(weighted )?tardiness)|tft|twt",
}
_STATISTICS: dict[Statistic, str] = {
    "sd": r"(std?|standard) ?(dev|deviation)|std|sd|stdv|sigma",
    "best": r"best(?! (known|first|fit|bound))( found| of \d+)?|min|minimum",
    "mean": r"mean|avg|average|aver|ave|av",
    "median": r"median|med",
    "worst": r"worst|(?<!\bc )max|maximum",
}
_SECONDS_IN = {"ms|msecs?|milliseconds": 1e-3, "min|mins|minutes?": 60.0, "h|hrs|hours?": 3600.0}
_TIME_UNIT = re.compile(r"(?i)[(\[](in )?(s|secs?|seconds|ms|mins|minutes|h|hours)\.?[)\]]")
_OWN_RESULT = re.compile(r"best|ours?|result|found|proposed|claim(ed)?|new(ub|best)?|solution")
_SUMMARY = re.compile(r"(?i)\W*(average|avg|mean|median|total|sum|overall|all|min|max|a?rpd)\b.*")
_LONGEST = 200


class Heading(NamedTuple):
    """What a heading says about its column.

    `role` is one of the documented columns, such as `instance`, `objective`, `lower_bound` or
    `time`; or `size`, `gap` or `other` for figures that are no results; or None if the heading
    does not say. `solver` is the rest of the heading, without the role and the statistic.
    """

    role: str | None
    statistic: Statistic | None
    solver: str

    @property
    def may_be_objective(self) -> bool:
        """Whether the column can hold objective values that a solver reached."""
        return self.role in (None, "objective") and self.statistic != "sd"


def heading_key(heading: str) -> str:
    """What is left of a heading without its case, spaces, punctuation and unit."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", heading[:_LONGEST].lower())


@lru_cache(4096)
def ranked_role(heading: str) -> tuple[str, int] | None:
    """The role that the whole heading names, and how usual that name is for it (0 is the most)."""
    key = heading_key(heading)
    for role, patterns in _ROLES.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, key):
                return None if _is_derived(heading, role) else (role, rank)
    return None


def _is_derived(heading: str, role: str) -> bool:
    """Whether a note makes it another figure, as in "UB (%)", "Cmax (gap)" or "LB (time)"."""
    note = re.search(r"[(\[]([^()\[\]]*)[)\]]", heading[:_LONGEST])
    if note and role in ("objective", "best_known", "optimum", "lower_bound", "upper_bound"):
        is_time = role_of(note[1]) == "time" and not _TIME_UNIT.fullmatch(note[0])
        if is_time or _find_words(_WORDS["gap"], note[1]):
            return True
    return "%" in heading


def role_of(heading: str) -> str | None:
    """The role that the whole heading names. For a heading with more in it, see `read_heading`.

    >>> role_of("Best known"), role_of("Time (ms)"), role_of("GA time")
    ('best_known', 'time', None)
    """
    found = ranked_role(heading)
    return found[0] if found else None


@lru_cache(4096)
def read_heading(heading: str, sense: str = "min") -> Heading:
    """Splits a heading into its role, its statistic and the solver's name.

    With the `sense` "max", the maximum is the best value and the minimum the worst.

    >>> read_heading("GA best")
    Heading(role=None, statistic='best', solver='GA')
    >>> read_heading("Avg (TS)")
    Heading(role=None, statistic='mean', solver='TS')
    >>> read_heading("cplex_time")
    Heading(role='time', statistic=None, solver='cplex')
    """
    text = heading[:_LONGEST]
    role = role_of(text)
    if role not in (None, "objective"):
        note = re.search(r"[(\[](.*)[)\]]", _TIME_UNIT.sub("", text))
        inner = read_heading(note[1], sense) if note else Heading(None, None, "")
        return Heading(role, None if role == "time" else inner.statistic, inner.solver)
    statistic, text = _without_statistic(text, sense)
    if "%" in text or "#" in text:
        role = "gap" if "%" in text else "other"
    elif _TIME_UNIT.search(text) and role is None:
        role = "time"
    text = re.sub("[%#]", "", _TIME_UNIT.sub("", text))
    if whole := role_of(re.sub(r"[()\[\]]", " ", text)):
        return Heading(role or whole, statistic, "")
    for name, pattern in _WORDS.items():
        if span := _find_words(pattern, text):
            return Heading(role or name, statistic, _tidy(text[: span[0]] + text[span[1] :]))
    return Heading(role, statistic, _tidy(text))


def _without_statistic(text: str, sense: str) -> tuple[Statistic | None, str]:
    for statistic, pattern in _STATISTICS.items():
        if span := _find_words(pattern, text):
            word = text[span[0] : span[1]].lower()
            if word == "min" and re.search(r"(?i)(\d|time|cpu)[\W_]*$", text[: span[0]]):
                continue  # minutes
            if sense == "max" and word.startswith(("min", "max")):
                statistic = "best" if word.startswith("max") else "worst"
            return statistic, text[: span[0]] + text[span[1] :]
    return None, text


def _find_words(pattern: str, text: str) -> tuple[int, int] | None:
    """Where the pattern matches whole words. A capital after a small letter begins a word."""
    letters = []
    positions: list[int] = []
    for word in re.finditer(r"[^\W_](?:(?![A-Z])[^\W_]|(?<![a-z])[A-Z])*", text):
        letters += [*(letter.lower()[0] for letter in word[0]), " "]
        positions += range(word.start(), word.end() + 1)
    found = re.search(rf"\b(?:{pattern})\b", "".join(letters).rstrip())
    return (positions[found.start()], positions[found.end()]) if found else None


def _tidy(name: str) -> str:
    """Removes the brackets and separators that are left when words are cut out of a heading."""
    name = " ".join(re.sub(r"[(\[][\W_]*[)\]]", "", name).split()).strip(" _-/.,:")
    return name[1:-1].strip(" _-/.,:") if re.fullmatch(r"[(\[][^()\[\]]*[)\]]", name) else name


@lru_cache(4096)
def objective_named(heading: str) -> str | None:
    """`makespan`, `flow-time` or `tardiness`; `objective` or `value` if it does not say which."""
    key = heading_key(heading)
    return next((name for name, words in _OBJECTIVES.items() if re.fullmatch(words, key)), None)


def is_own_result(heading: str) -> bool:
    """Whether this is what authors write over their own values, such as "Ours" or "New UB"."""
    return _OWN_RESULT.fullmatch(heading_key(heading)) is not None


def seconds_per_unit(heading: str) -> float:
    """The unit of a column of times, as in "Time (ms)" or "time_ms". The default is seconds."""
    for unit, seconds in _SECONDS_IN.items():
        if re.search(rf"(?i)(?<!\d)([(\[](in )?({unit})\.?[)\]]|[ _/]({unit})$)", heading):
            return seconds
    return 1.0


def is_summary(name: str) -> bool:
    """Whether a row of this name sums up the others, and is about no instance."""
    return _SUMMARY.fullmatch(name) is not None
