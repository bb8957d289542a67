"""What must come before and after each operation, even if its job has a factory to itself."""

from typing import NamedTuple

import numpy as np

from ..model.problem import Ints, Problem

NEVER = 2**60
"""Stands for every time of a job in a factory that may not take it."""


class Windows(NamedTuple):
    head: Ints
    """By kind and operation: the earliest start."""
    duration: Ints
    tail: Ints
    """By kind and operation: the rest of the route, and the delivery."""
    alone: Ints
    """By kind and job: the earliest completion."""

    @classmethod
    def of(cls, problem: Problem) -> "Windows":
        job, first, last = problem.job, problem.first_op[:-1], problem.first_op[1:] - 1
        duration = problem.duration.copy()
        before = np.cumsum(duration, axis=1) - duration
        before -= before[:, first][:, job]
        tail = (problem.work + problem.delivery)[:, job] - before - duration
        head = before + _earliest_job_start(problem, before)
        alone = head[:, last] + duration[:, last] + tail[:, last]
        if not problem.allowed.all():
            barred = ~problem.allowed[:, job]
            head[barred] = duration[barred] = tail[barred] = alone[~problem.allowed] = NEVER
        return cls(head, duration, tail, alone)


def tightest_first(problem: Problem) -> Ints:
    """The jobs, by falling earliest completion."""
    return np.argsort(-Windows.of(problem).alone.min(axis=0), kind="stable")


def _earliest_job_start(problem: Problem, before: Ints) -> Ints:
    """By operation: when its job could start and then reach it without waiting for a machine."""
    job = problem.job
    if not problem.machine_ready.any():
        return problem.release[job]
    ready = np.where(problem.duration > 0, problem.machine_ready[:, problem.machine], 0)
    start: Ints = np.maximum(problem.release[job], ready - before)
    # A running maximum along each route, over twice the distance in each pass.
    step = 1
    while (same_job := job[step:] == job[:-step]).any():
        start[:, step:] = np.maximum(start[:, step:], start[:, :-step] * same_job)
        step *= 2
    return start
