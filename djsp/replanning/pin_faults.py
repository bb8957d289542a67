"""Name the pin that is to blame where no plan was found."""

from ..model import InputError, Label
from ..model.working_time import NEVER
from ..validation.wording import moment
from .encoded_remainder import EncodedRemainder
from .pins import pin_error
from .timetable import Timetable


def pin_at_fault(encoded: EncodedRemainder, plan: Timetable) -> InputError | None:
    """Return the error for a `plan` that misses a pin, or misses a longest wait because of one."""
    shop, old = plan.shop, encoded.rest.old

    def key(op: int) -> tuple[Label, int]:
        return encoded.steps[op][0].name, encoded.steps[op][1]

    if broken := plan.broken_pins():
        pin = min(broken, key=plan.start.__getitem__)
        pins = [key(op) for op in (plan.pin_behind(pin), pin) if op is not None]
        earliest = moment(encoded.time(plan.could_start(pin)), old.instance.clock)
        job, place = key(pin)
        found = f"no plan was found that has job {job} operation {place} ready before {earliest}."
        return pin_error(old, pins, found)
    for op in plan.waiting_too_long(range(len(plan.start))):
        chain = shop.chain(op)
        near = [one for one in (op, chain[0] - 1, chain.stop) if shop.pins.get(one)]
        near = [one for one in near if shop.job[one] == shop.job[op]]
        if shop.latest_start[chain[0]] < NEVER:  # It would have room without pins.
            there = [
                one
                for one in shop.pins
                if plan.factory[shop.job[one]] == plan.factory[shop.job[op]]
            ]
            near += sorted(there, key=shop.release.__getitem__)
        if near:
            job, place = key(op)
            found = f"no plan was found that begins job {job} operation {place} within its"
            return pin_error(old, [key(near[0])], f"{found} longest wait.")
    return None
