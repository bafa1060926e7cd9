"""Checks a schedule against every constraint, and computes its objective."""

from collections.abc import Callable, Iterable

from benchkit.check.allocation import check_allocation
from benchkit.check.calendars import check_calendars
from benchkit.check.changeovers import check_changeovers
from benchkit.check.durations import check_durations
from benchkit.check.lags import check_lags
from benchkit.check.nonrenewables import check_nonrenewables
from benchkit.check.objective import check_term_bounds, term_value
from benchkit.check.orders import expand
from benchkit.check.pieces import check_pieces, check_work_contents
from benchkit.check.placement import empty_timetable, place
from benchkit.check.plain_starts import PlainStarts, as_solution
from benchkit.check.renewables import check_renewables
from benchkit.check.setups import check_setups
from benchkit.check.shops import check_factories, check_permutation
from benchkit.check.skills import check_skills
from benchkit.check.storage import check_storage
from benchkit.check.swaps import check_swaps
from benchkit.check.synchronization import check_synchronization
from benchkit.check.timetable import Timetable
from benchkit.check.verdict import Verdict, Violation
from benchkit.check.windows import check_windows
from benchkit.model.schedule import Schedule, Solution
from benchkit.model.shop import Instance

CONSTRAINTS: tuple[Callable[[Timetable], Iterable[Violation]], ...] = (
    check_windows,
    check_durations,
    check_lags,
    check_calendars,
    check_renewables,
    check_nonrenewables,
    check_storage,
    check_changeovers,
    check_allocation,
    check_synchronization,
    check_permutation,
    check_factories,
    check_setups,
    check_swaps,
    check_pieces,
    check_work_contents,
    check_skills,
)


def check_schedule(instance: Instance, solution: Solution | PlainStarts) -> Verdict:
    """Checks a schedule against every constraint of its instance.

    Args:
        instance: The problem.
        solution: Anything that a solver may return: a `Schedule`, for a shop a `Permutation` or
            `MachineOrders`, or plain start times. Those are a list or an array in the order of the
            activities, a row of starts for each job of a shop, or a dict by activity name.

    Returns:
        Every violation; or, if there is none, the objective value.

    Raises:
        InputError: If the solution has the wrong shape for the instance, such as too few starts or
            a permutation for a job shop. Also if the check would pass a limit, such as 2,000,000
            breaks of a calendar.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3], [4]])
        >>> benchkit.check_schedule(shop, benchkit.Schedule([0, 3])).objective
        7
        >>> benchkit.check_schedule(shop, benchkit.Schedule([0, 2])).reason
        'machine 1 has 2 operations at once from 2 to 3: job 1 and job 2'
    """
    table, violations = _timetable(instance, as_solution(solution, instance))
    for constraint in CONSTRAINTS:
        violations.extend(constraint(table))
    if table.is_complete:
        changeovers_hold = all(violation.kind != "changeover" for violation in violations)
        violations.extend(check_term_bounds(table, changeovers_hold))
    if violations:
        return Verdict(tuple(violations), None, (), table.to_schedule(), instance)
    terms = table.project.objective
    values = tuple(term_value(table, term) for term in terms)
    objective = sum(int(term.weight) * value for term, value in zip(terms, values, strict=True))
    return Verdict((), objective, values, table.to_schedule(), instance)


def _timetable(instance: Instance, solution: Solution) -> tuple[Timetable, list[Violation]]:
    schedule = solution if isinstance(solution, Schedule) else expand(instance, solution)
    if isinstance(schedule, list):
        return empty_timetable(instance), schedule
    return place(instance, schedule)
