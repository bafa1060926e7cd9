"""How instances and verdicts show in a notebook.

The model and the checker cannot import the report, so their displays are attached from here.
"""

from html import escape

from benchkit.check.verdict import Verdict
from benchkit.model.project import Project
from benchkit.model.shop import Instance, Shop

_ROWS_SHOWN = 10
_MOST_BARS_INLINE = 5_000


def attach_displays() -> None:
    """Give the classes the method that notebooks call to display an object."""
    for kind, display in ((Project, _instance), (Shop, _instance), (Verdict, _verdict)):
        setattr(kind, "_repr_html_", display)  # noqa: B010


def _instance(instance: Instance) -> str:
    if isinstance(instance, Shop):
        count = len(instance.jobs)
        header = ["job", "operations, as machine: time"]
        rows = [_job(instance, job) for job in range(min(count, _ROWS_SHOWN))]
    else:
        count = len(instance.activities)
        header = ["activity", "durations", "demands", "lags to"]
        rows = [_activity(instance, activity) for activity in range(min(count, _ROWS_SHOWN))]
    table = "".join(
        f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
        for tag, row in [("th", header), *(("td", row) for row in rows)]
    )
    more = f"<p>and {count - len(rows):,} more</p>" * (count > len(rows))
    features = ", ".join(sorted(instance.features))
    return f"<p><b>{escape(repr(instance)[1:-1])}</b><br>{features}</p><table>{table}</table>{more}"


def _job(shop: Shop, job: int) -> list[str]:
    operations = shop.operations_of(job)
    steps = [
        " or ".join(f"{shop.machines[machine]}: {time}" for machine, time in options.items())
        for options in operations[:_ROWS_SHOWN]
    ]
    return [shop.jobs.names[job], ", ".join(steps + ["..."] * (len(operations) > len(steps)))]


def _activity(project: Project, activity: int) -> list[str]:
    names = project.activities.names
    modes = project.modes_of(activity)
    demands = project.demands
    needs = [
        ", ".join(
            f"{project.renewables[demands.resource[row]].name}: {demands.amount[row]}"
            for row in (demands.mode == mode).nonzero()[0]
        )
        for mode in modes
    ]
    targets = sorted(set(project.lags.target[project.lags.source == activity].tolist()))
    return [
        names[activity],
        " or ".join(str(project.modes.duration[mode]) for mode in modes),
        " or ".join(needs),
        ", ".join(names[target] for target in targets),
    ]


def _verdict(verdict: Verdict) -> str:
    from vl_convert import vegalite_to_svg

    from benchkit.report.gantt import gantt

    broken = verdict.violations
    headline = f"Feasible, with the objective {verdict.objective}" if not broken else "Infeasible"
    lines = [violation.message for violation in broken[:_ROWS_SHOWN]]
    lines += [f"and {len(broken) - len(lines):,} more"] * (len(broken) > len(lines))
    chart = ""
    if verdict.instance is not None and 0 < len(verdict.schedule) <= _MOST_BARS_INLINE:
        chart = vegalite_to_svg(gantt(verdict.instance, verdict))
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<p><b>{headline}</b></p><ul>{items}</ul>{chart}"
