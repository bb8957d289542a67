"""The validator against a pairwise checker that is too plain to be wrong in the same way."""

from collections import Counter
from itertools import combinations
from unittest.mock import patch

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from djsp import Schedule
from djsp.validation import check, disjunctive_graph, find_violations, rules
from support.schedules import random_schedule
from support.shops import feature_mix, random_shop

NOISE = 1e-9


def naive(instance, operations):
    """How often each code is due, and the overlapping pairs of rows."""
    jobs, found, kept = {job.name: job for job in instance.jobs}, Counter(), {}
    for row, op in enumerate(operations):
        if op.job not in jobs or op.operation not in range(len(jobs[op.job].operations)):
            found["unknown-operation"] += 1
        elif any(op[:2] == other[:2] for other in kept.values()):
            found["duplicate-operation"] += 1
        else:
            kept[row] = op
    found["missing-operation"] = instance.operation_count - len(kept)
    for job in instance.jobs:
        own = sorted((op for op in kept.values() if op.job == job.name), key=lambda op: op[1])
        found.update(naive_job(instance, job, own))

    def place(op):
        return op.factory, jobs[op.job].operations[op.operation].machine

    pairs = {
        frozenset([row, other_row])
        for (row, op), (other_row, other) in combinations(kept.items(), 2)
        if place(op) == place(other) and min(op.end, other.end) - max(op.start, other.start) > NOISE
    }
    found["overlap"] = len(pairs)
    return +found, pairs


def naive_job(instance, job, own):
    used = {op.factory for op in own}
    yield from ["split-job"] * (len(used) > 1)
    for factory in used:
        if factory not in instance.factories:
            yield "unknown-factory"
        elif job.factories is not None and factory not in job.factories:
            yield "barred-factory"
    for index, op in enumerate(own):
        machine, duration = job.operations[op.operation]
        due = duration.get(op.factory) if hasattr(duration, "get") else duration
        faults = {
            "wrong-machine": op.machine != machine,
            "wrong-duration": due is not None and abs(op.end - op.start - due) > NOISE,
            "negative-start": op.start < -NOISE,
            "before-release": job.release > 0 and op.start < job.release - NOISE,
            "precedence": index > 0 and op.start < own[index - 1].end - NOISE,
        }
        yield from (code for code, broken in faults.items() if broken)


DAMAGE = ["shift"] * 4 + ["drop", "copy", "start", "end", "job", "operation", "factory", "machine"]


@st.composite
def damaged(draw):
    seed = draw(st.integers(0, 10_000))
    instance = random_shop(seed, jobs=6, route=4, features=feature_mix(seed))
    rows = list(random_schedule(instance, seed, idle=seed % 2).operations)
    for _ in range(draw(st.integers(0, 5))):
        if not rows:
            break
        row, kind = draw(st.integers(0, len(rows) - 1)), draw(st.sampled_from(DAMAGE))
        op, amount = rows[row], draw(st.integers(-12, 12))
        if kind == "drop":
            del rows[row]
        elif kind == "copy":
            rows.append(op)
        elif kind == "shift":
            rows[row] = op._replace(start=op.start + amount, end=op.end + amount)
        else:
            rows[row] = op._replace(**{kind: getattr(op, kind) + amount // 4})
    return instance, Schedule(draw(st.permutations(rows)))


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(damaged())
def test_the_validator_finds_what_a_pairwise_checker_finds(case):
    instance, schedule = case
    expected, pairs = naive(instance, schedule.operations)
    report = check(instance, schedule)
    found = [violation for violation in report.violations if violation.code != "cycle"]
    assert Counter(violation.code for violation in found) == expected
    assert {frozenset(v.rows) for v in found if v.code == "overlap"} == pairs
    assert report.valid == (not expected)
    acyclic = nx.is_directed_acyclic_graph(disjunctive_graph(instance, schedule))
    assert acyclic == (len(found) == len(report.violations))

    with patch.object(rules, "MAX_LISTED_PAIRS", 0):
        summary = [v for v in find_violations(instance, schedule) if v.code == "overlap"]
    assert {frozenset(v.rows) for v in summary} <= pairs
    assert sum(1 + v.unlisted for v in summary) == len(pairs)
    assert {row for v in summary for row in v.rows} == set().union(*pairs)
