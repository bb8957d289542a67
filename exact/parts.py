"""Split a problem into parts that can be refuted independently."""

from dataclasses import replace

import numpy as np

from djsp.bounds.windows import Windows, tightest_first
from djsp.model.problem import Problem
from djsp.model.proof import Choice, Part

_MOST_RIVALS = 40


def split(problem: Problem, part: Part) -> list[Part]:
    """Parts that hold all of this one's solutions, up to the naming of alike factories.

    Jobs are given factories, the tightest first. Once all have one, operations are given an order.
    The list is empty if nothing is left to choose.
    """
    narrowed = placed(problem, part)
    options = np.bincount(narrowed.kind) @ narrowed.allowed
    job = next((int(job) for job in tightest_first(problem) if options[job] > 1), None)
    if job is None:
        return [(*part, choice) for choice in _both_orders(narrowed, part)]
    one_of_each_kind = np.unique(narrowed.kind, return_index=True)[1]
    factories = sorted(one_of_each_kind[narrowed.allowed[:, job]].tolist())
    parts = [(*part, Choice("place", job, factory)) for factory in factories]
    return parts if len(parts) > 1 else split(problem, parts[0])


def placed(problem: Problem, part: Part) -> Problem:
    """The problem with the part's jobs tied down. A factory that has one is a kind of its own."""
    places = [(job, factory) for kind, job, factory in part if kind == "place"]
    if not places:
        return problem
    labels = problem.kind.copy()
    for _, factory in places:
        labels[factory] = problem.kinds + factory
    _, sample, kind = np.unique(labels, return_index=True, return_inverse=True)
    was = problem.kind[sample]
    allowed = problem.allowed[was]
    for job, factory in places:
        allowed[:, job] &= np.arange(len(was)) == kind[factory]
    return replace(
        problem,
        kind=kind,
        duration=problem.duration[was],
        delivery=problem.delivery[was],
        allowed=allowed,
        machine_ready=problem.machine_ready[was],
    )


def orders(part: Part) -> list[tuple[int, int]]:
    return [(one, other) for kind, one, other in part if kind == "order"]


def _both_orders(problem: Problem, part: Part) -> list[Choice]:
    """Of two long operations that want one busy machine at about the same time.

    Every job has its factory. Whole numbers and a fixed order make the pair the same everywhere.
    """
    head, duration, tail, _ = (table.min(axis=0).tolist() for table in Windows.of(problem))
    kind = problem.allowed.argmax(axis=0)[problem.job].tolist()
    job, taken = problem.job.tolist(), {frozenset(pair) for pair in orders(part)}
    rivals: dict[tuple[int, int], list[int]] = {}
    for op in sorted(range(problem.operations), key=lambda op: -duration[op]):
        if duration[op]:
            rivals.setdefault((kind[op], int(problem.machine[op])), []).append(op)
    best, pair = (False, 0), None
    for ops in rivals.values():
        load = sum(duration[op] for op in ops)
        for rank, one in enumerate(ops[:_MOST_RIVALS]):
            for other in ops[:rank]:
                # The less room the easier of the two orders has, the more each of them decides.
                ends = min(head[one] + tail[other], head[other] + tail[one])
                score = True, load + ends + 4 * (duration[one] + duration[other])
                if score > best and job[one] != job[other] and {one, other} not in taken:
                    best, pair = score, (one, other)
    return [] if pair is None else [Choice("order", *pair), Choice("order", *pair[::-1])]
