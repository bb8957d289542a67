"""frePPLe's setup rules as changeovers.

A rule is a regular expression for "FROM to TO", in which an empty side fits any setup. The rule
with the lowest priority number that fits gives the time. Between equal setups there is none.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import permutations

from ....messages import quoted
from ...records import Record, Records
from ..preset import with_records

_MOST_SETUPS = 1000


def with_changeovers(records: Records) -> Records:
    """Where a step's load names no setup, its item stands for one."""
    rules: dict[str, list[Record]] = {}
    for rule in sorted(records["rules"], key=lambda rule: rule.priority or 0):
        rules.setdefault(rule.matrix, []).append(rule)
    machines = [row for row in records["machines"] if row.matrix]
    if rules and not any("matrix" in row.table for row in records["machines"]):
        problem = 'no machine has this matrix. Name it in a column "setup matrix" of the resources.'
        raise records["rules"][0].fault("matrix", problem)
    setups = _setups(records) if machines else {}
    found = list(records["changeovers"])
    for machine in machines:
        if machine.matrix not in rules:
            problem = (
                f'the matrix {quoted(machine.matrix)} has no rules. Add the sheet "setup rule"'
            )
            raise machine.fault("matrix", f'{problem}, or give --column "setup matrix=-".')
        found += _changeovers(machine, rules[machine.matrix], list(setups.get(machine.machine, ())))
    return with_records(records, changeovers=found)


def _setups(records: Records) -> dict[str, dict[str, None]]:
    """Return the families that may run on each machine."""
    of_orders: dict[str, dict[str, None]] = {}
    for order in records["orders"]:
        family = order.family or order.product or order.job
        of_orders.setdefault(order.routing or order.product or order.job, {})[family] = None
    setups: dict[str, dict[str, None]] = {}
    for step in (*records["routings"], *records["routes"]):
        owner = step.routing or step.job or step.product
        families = [step.family] if step.family else of_orders.get(owner, [owner])
        for machine in step.machine or ():
            setups.setdefault(machine, {}).update(dict.fromkeys(families))
    return setups


def _changeovers(
    machine: Record, rules: Sequence[Record], setups: Sequence[str]
) -> Iterator[Record]:
    if len(setups) > _MOST_SETUPS:
        problem = f"rules are limited to {_MOST_SETUPS:,} setups on a resource. Group the items by"
        raise machine.fault("matrix", f'{problem} a column "setup" of the operation resources.')
    patterns = [(_pattern(rule), rule) for rule in rules]
    # Each is the family before, its setup, and the next. The first has the resource's own setup.
    changes: list[tuple[str | None, str, str]] = [(a, a, b) for a, b in permutations(setups, 2)]
    if machine.setup:
        changes += [(None, machine.setup, after) for after in setups if after != machine.setup]
    for family, before, after in changes:
        fitting = (rule for pattern, rule in patterns if pattern.fullmatch(f"{before} to {after}"))
        if rule := next(fitting, None):
            yield rule.replace(machine=machine.machine, from_family=family, to_family=after)
        elif "priority" in rules[0].table:  # Rules without their key are no export of frePPLe's.
            raise rules[-1].fault(
                "",
                f"no rule allows the change from {quoted(before)} to {quoted(after)}, and djsp "
                "cannot forbid one. Add a last rule with both setups empty, and a long duration.",
            )


def _pattern(rule: Record) -> re.Pattern[str]:
    text = f"(?:{rule.from_family or '.*'}) to (?:{rule.to_family or '.*'})"
    try:
        return re.compile(text)
    except (re.error, RecursionError, OverflowError) as error:
        raise rule.fault("", f"the rule is no regular expression: {error}. Correct it.") from None
