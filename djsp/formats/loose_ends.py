"""Changeovers, calendars, resources and longest waits that a shop states to no effect."""

from collections.abc import Collection
from itertools import islice

from ..model import Instance
from ..model.features import Feature
from .labels import loosely, note_twins
from .messages import listed, quoted
from .source import Source

_WILDCARDS = {"*", "any", "all", "default", "null", "none"}
_MOST_COMPARED = 100


def note_loose_ends(source: Source, instance: Instance) -> None:
    if Feature.CHANGEOVERS in instance.features:
        _note_stray_families(source, instance)
    if Feature.SPARE_CALENDARS in instance.features:
        source.note(
            "no machine uses a calendar, so all are always open. Give a machine, or the whole "
            f"shop, one of these: {listed(instance.calendars)}."
        )
    if Feature.SPARE_RESOURCES in instance.features:
        names = listed(resource.name for resource in instance.resources)
        source.note(
            f'no operation needs a resource, so the plan holds none of {names}. Give "needs".'
        )
    note_limits_of_parts(source, instance)


def note_limits_of_parts(source: Source, instance: Instance) -> None:
    """A longest wait holds within a job, and not from a part to its assembly."""
    if not {Feature.LONGEST_WAITS, Feature.ASSEMBLIES} <= set(instance.features):
        return
    parts = {part for job in instance.jobs for part in job.after}
    routes = ((job.name, job.operations) for job in instance.jobs if job.name in parts)
    if names := [name for name, route in routes if route and route[-1].max_wait is not None]:
        source.note(
            f"the longest wait on the last operation of {listed(names)} does not hold for the job "
            "that comes after. To limit that wait, make the two one job."
        )


def _note_stray_families(source: Source, instance: Instance) -> None:
    """A pair that is left out takes no time, so a misspelt family would pass unseen."""
    pairs = (pair for machine in instance.machine_details for pair in machine.changeovers)
    named = dict.fromkeys(str(family) for pair in pairs for family in pair if family is not None)
    used = dict.fromkeys(job.family_of(step) for job in instance.jobs for step in job.operations)
    note_twins(source, used | named, "family", "families")
    stray = [family for family in named if family not in used]
    if used and len(stray) == len(named):
        source.note(
            f"no changeover applies: they name {listed(named, 3)}, but the operations' families "
            f"are {listed(used, 3)}. Give each job its family."
        )
    elif wildcard := next((family for family in stray if loosely(family) in _WILDCARDS), None):
        source.note(
            f"{quoted(wildcard)} in a changeover is read as a family's name, and no operation has "
            "it. List each pair of families."
        )
    elif slip := _misspelt(used, named) or _misspelt(named, used):
        source.note(
            f"no changeover applies to the family {quoted(slip[0])}. Did you mean "
            f"{quoted(slip[1])}?"
        )


def _misspelt(families: Collection[str], known: Collection[str]) -> tuple[str, str] | None:
    """A family that is not known, and a known one that is nearly the same."""
    from difflib import get_close_matches

    candidates = list(islice(known, _MOST_COMPARED))
    for family in islice((one for one in families if one not in known), _MOST_COMPARED):
        others = [one for one in candidates if _mark(one) == _mark(family)]
        if close := get_close_matches(family[:40], others, 1, 0.8):
            return family, close[0]
    return None


def _mark(name: str) -> list[str]:
    """What tells P1001 from P1002, and Type A from Type B: these are alike, and both are meant."""
    return [sign for sign in name[1:] if sign.isdigit() or sign.isupper()]
