"""Work out each row's place in its job's route, however the schedule numbers its operations."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import repeat
from math import inf
from operator import lt

from ...model import Instance, Label, Time
from ..source import Source


def places_from_numbers(
    source: Source, instance: Instance | None, jobs: Sequence[Label], numbers: list[int]
) -> list[int]:
    """Turn operation numbers into places from 0, where they plainly count in some other way."""
    if instance is None or not numbers:
        return numbers
    lengths = {job.name: len(job.operations) for job in instance.jobs}
    if all(map(lt, numbers, map(lengths.get, jobs, repeat(inf)))):
        return numbers
    if ranks := _ranks(lengths, jobs, numbers):
        source.note(
            "its operation numbers are not places in the routes. They are read in that order, "
            "and reported from 0."
        )
        return ranks
    for step in (1, 10):
        counted = min(numbers) == step and all(number % step == 0 for number in numbers)
        ends = (lengths.get(job) == n // step for job, n in zip(jobs, numbers, strict=True))
        if counted and any(ends):
            source.note(f"its operations count from {step}. They are read, and reported, from 0.")
            return [number // step - 1 for number in numbers]
    return numbers


def _ranks(lengths: dict[Label, int], jobs: Sequence[Label], numbers: list[int]) -> list[int]:
    """Rank numbers that have gaps, or that run on from job to job. A mere slip gets no ranks."""
    own: dict[Label, set[int]] = {}
    for job, number in zip(jobs, numbers, strict=True):
        own.setdefault(job, set()).add(number)
    if any(len(used) != lengths.get(job, len(used)) for job, used in own.items()):
        return []
    odd = min(
        sum(used != set(range(first, first + step * len(used), step)) for used in own.values())
        for first, step in ((0, 1), (1, 1), (10, 10))
    )
    least = min(numbers)
    run_on = len(own) > 1 and sorted(numbers) == list(range(least, least + len(numbers)))
    if not run_on and (odd < 2 or (least < 1 and 2 * odd <= len(own))):
        return []
    rank = {job: {n: place for place, n in enumerate(sorted(used))} for job, used in own.items()}
    return [rank[job][number] for job, number in zip(jobs, numbers, strict=True)]


def rows_in_time(starts: Sequence[Time], ends: Sequence[Time]) -> list[int]:
    """Sort the rows by time, with one of no length first. `ends` may be empty."""
    times = list(zip(starts, ends if len(ends) == len(starts) else starts, strict=True))
    return sorted(range(len(times)), key=times.__getitem__)


def places_from_times(jobs: Sequence[Label], in_time: Sequence[int]) -> list[int]:
    """With nothing else to go by, a job's nth row in time is its nth operation."""
    places, seen = [0] * len(jobs), Counter[Label]()
    for row in in_time:
        places[row] = seen[jobs[row]]
        seen[jobs[row]] += 1
    return places


def places_from_machines(
    instance: Instance, jobs: Sequence[Label], machines: Sequence[Label], in_time: Sequence[int]
) -> list[int]:
    """Without operation numbers, a job's nth time on a machine is its route's nth visit there."""
    places = [0] * len(jobs)
    visits: dict[tuple[Label, Label], list[int]] = {}
    for job in instance.jobs:
        for place in reversed(range(len(job.operations))):
            for machine, _ in job.operations[place].choices:
                visits.setdefault((job.name, machine), []).append(place)
    of_copy = {copy: m.name for m in instance.machine_details for copy in m.numbered_copies}
    machines = [of_copy.get(str(name), name) for name in machines] if of_copy else machines
    strays, latest, claimed = [], {}, defaultdict[Label, set[int]](set)
    for row in in_time:
        waiting, taken = visits.get(key := (jobs[row], machines[row])), claimed[jobs[row]]
        while waiting and waiting[-1] in taken:  # On another of its choices.
            waiting.pop()
        if waiting:
            places[row] = latest[key] = waiting.pop()
            taken.add(places[row])
        else:
            strays.append(row)
    # A row left over is an operation on the wrong machine, a repeat, or one too many.
    lengths = {job.name: len(job.operations) for job in instance.jobs}
    unclaimed = {
        name: [
            place for place in reversed(range(lengths.get(name, 0))) if place not in claimed[name]
        ]
        for name in {jobs[row] for row in strays}
    }
    for row in strays:
        free, repeat = unclaimed.get(jobs[row]), latest.get((jobs[row], machines[row]))
        beyond = lengths.get(jobs[row], 0) if repeat is None else repeat
        places[row] = free.pop() if free else beyond
    return places
