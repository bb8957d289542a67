"""Results as a researcher's own program has them: rows as tuples, and chromosomes."""

import json
import random
import warnings
from collections import Counter, namedtuple
from contextlib import suppress
from dataclasses import make_dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import djsp
from djsp import InputError, Instance, Job, Operation, Schedule
from djsp.instances import generate

pytestmark = pytest.mark.filterwarnings("error::djsp.DjspWarning")

SHOP = Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
ROWS = [(0, 0, 0, 0, 0, 3), (0, 1, 0, 1, 4, 6), (1, 0, 0, 1, 0, 4), (1, 1, 0, 0, 4, 5)]
NAMES = "machine", "job", "end", "start"
REORDERED = [(machine, job, end, start) for job, _, _, machine, start, end in ROWS]


def decoded(shop, seed):
    """Return a random chromosome, and its rows as the usual decoder gives them."""
    draw = random.Random(seed)
    sequence = [job.name for job in shop.jobs for _ in job.operations]
    draw.shuffle(sequence)
    assignment = [draw.choice(shop.factories) for _ in shop.jobs]
    choices = [[draw.choice(step.choices) for step in job.operations] for job in shop.jobs]
    rows, seen, free = [], Counter(), Counter()
    for job in sequence:
        machine, duration = choices[job][seen[job]]
        where = assignment[job], machine
        start = max(free[job], free[where])
        free[job] = free[where] = start + duration
        rows.append((job, seen[job], *where, start, start + duration))
        seen[job] += 1
    return sequence, assignment, [[one.machine for one in row] for row in choices], rows


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [list(row) for row in ROWS],
        np.array(ROWS),
        np.array(ROWS, dtype=float),
        list(np.array(ROWS)),
        {"operations": ROWS, "makespan": 6},
        [row[:2] + row[3:] for row in ROWS],
        [NAMES, *REORDERED],
        [namedtuple("Row", NAMES)(*row) for row in REORDERED],
        [make_dataclass("Row", NAMES)(*row) for row in REORDERED],
    ],
)
def test_rows_of_any_kind_are_the_same_schedule(rows):
    assert djsp.read_schedule(rows, SHOP) == Schedule(ROWS)


def test_rows_need_no_instance_and_may_come_one_by_one():
    assert djsp.read_schedule(iter(ROWS)) == Schedule(ROWS)


def test_wrong_rows_reach_the_validator_or_get_a_clear_error():
    assert [v.code for v in djsp.validate(SHOP, ROWS[1:]).violations] == ["missing-operation"]
    with pytest.raises(InputError, match=r"its rows have 4 values\. Give job, operation"):
        djsp.validate(SHOP, REORDERED)
    with pytest.raises(InputError, match="row 4: it has 2 values"):
        djsp.validate(SHOP, [*ROWS, (0, 1)])


@pytest.mark.parametrize(("jobs", "machines"), [(6, 6), (5, 5), (1, 6), (2, 2), (2, 6), (6, 2)])
def test_rows_matrices_and_sequences_are_told_apart_at_every_shape(jobs, machines):
    shop = generate(jobs, machines, seed=3)
    sequence, assignment, _, rows = decoded(shop, 0)
    starts = [[row[4] for row in rows if row[0] == job] for job in range(jobs)]
    orders = [[row[0] for row in rows if row[3] == machine] for machine in range(machines)]
    for given in rows, starts, orders, sequence, (sequence, assignment):
        assert djsp.read_schedule(given, shop) == Schedule(rows)


def test_a_padded_matrix_is_not_taken_for_rows():
    shop = Instance.from_routes([[(m, 1) for m in range(6)], *[[(6 + n, 1)] for n in range(6)]])
    starts = np.full((7, 6), np.nan)
    starts[0], starts[1:, 0] = range(6), 20
    assert djsp.validate(shop, starts).makespan == 21


@pytest.mark.parametrize("seed", range(10))
def test_a_chromosome_gives_what_its_decoder_gives(seed):
    shop = generate(6, 4, 3, seed, routes="ragged")
    sequence, assignment, _, rows = decoded(shop, seed)
    for given in [
        {"sequence": sequence, "assignment": assignment},
        {"operation_sequence": np.array(sequence), "factories": np.array(assignment)},
    ]:
        assert djsp.read_schedule(given, shop) == Schedule(rows)
    assert djsp.read_schedule((sequence, assignment), shop, format="sequence") == Schedule(rows)
    shop = generate(6, 4, 2, seed, choices=True)
    sequence, assignment, machines, rows = decoded(shop, seed)
    given = {"sequence": sequence, "assignment": assignment, "machines": machines}
    assert djsp.read_schedule(given, shop) == Schedule(rows)


def test_a_chromosome_in_a_file_passes_under_strict(cli):
    sequence, assignment, _, rows = decoded(djsp.read("ta01", 2), 0)
    makespan = max(row[-1] for row in rows)
    document = {"sequence": sequence, "assignment": assignment, "makespan": makespan}
    Path("a.json").write_text(json.dumps(document))
    Path("b.json").write_text(json.dumps([assignment, sequence]))
    Path("c.txt").write_text("\n".join(" ".join(map(str, row)) for row in (sequence, assignment)))
    status, out, _ = cli("validate", "ta01", "a.json", "b.json", "c.txt", "-f", "2", "--strict")
    assert status == 0 and out.count(f"valid, makespan {makespan}\n") == 3
    Path("a.json").write_text(json.dumps(document | {"makespan": 1}))
    assert "wrong-makespan" in cli("validate", "ta01", "a.json", "-f", "2")[1]


@pytest.mark.parametrize(
    ("sequence", "assignment", "code"),
    [
        ([0, 1, 0], [0, 1], "missing-operation"),
        ([0, 1, 0, 1, 1], [0, 1], "duplicate-operation"),
        ([0, 1, 0, 1, 7], [0, 1], "unknown-operation"),
        ([0, 1, 0, 1], [0, 5], "unknown-factory"),
    ],
)
def test_a_faulty_chromosome_is_invalid(sequence, assignment, code):
    report = djsp.validate(SHOP, {"sequence": sequence, "assignment": assignment}, factories=2)
    assert [violation.code for violation in report.violations] == [code]


def test_what_a_sequence_leaves_open_is_asked_for():
    with pytest.raises(InputError, match="which of the 2 factories"):
        djsp.validate(SHOP, [0, 1, 0, 1], factories=2)
    with pytest.raises(InputError, match="2 jobs need a factory each, and it gives 1"):
        djsp.validate(SHOP, {"sequence": [0, 1, 0, 1], "assignment": [0]})
    with pytest.raises(InputError, match='Add "machines"'):
        djsp.validate(Instance([Job(0, [Operation(choices={0: 1, 1: 2})])]), [0])


def test_a_permutation_flow_shop_takes_an_order_of_whole_jobs():
    shop = Instance.from_routes([enumerate(times) for times in [(1, 4, 4, 1), (4, 1, 1, 4)]])
    assert djsp.validate(replace(shop, permutation=True), [1, 0]).makespan == 14
    assert not djsp.validate(shop, [1, 0])


def test_the_json_of_job_shop_lib_passes_under_strict(cli):
    instance = {"duration_matrix": [[3, 2], [4, 1]], "machines_matrix": [[0, 1], [1, 0]]}
    document = {"instance": instance, "job_sequences": [[0, 1], [1, 0]], "metadata": {}}
    Path("plan.json").write_text(json.dumps(document))
    djsp.write(SHOP, "shop.txt")
    for more in ["shop.txt"], ["plan.json"], ["--schedule-format", "orders", "shop.txt"]:
        assert cli("validate", *more, "plan.json", "--strict")[0] == 0


def damaged(value, junk):
    """Yield the value with each of its parts in turn replaced by junk."""
    yield junk
    if isinstance(value, dict):
        for key, part in value.items():
            yield from (value | {key: other} for other in damaged(part, junk))
    elif isinstance(value, list):
        for at, part in enumerate(value[:2]):
            yield from ([*value[:at], other, *value[at + 1 :]] for other in damaged(part, junk))


@pytest.mark.parametrize("junk", [None, "x", -1, 1.5, 10**30, [], [[]], [None], {}, True])
def test_any_damage_gives_a_report_or_a_clear_error(junk):
    tasks = [{"mode": 0, "resources": [m], "start": s, "end": e} for *_, m, s, e in ROWS]
    flexible = Instance([Job(n, [Operation(choices={0: 1, 1: 1})] * 2) for n in range(2)])
    for document in [
        [list(row) for row in ROWS],
        [list(NAMES), *map(list, REORDERED)],
        [[0, 1, 0, 1], [0, 0]],
        {
            "sequence": [0, 1, 0, 1],
            "assignment": [0, 0],
            "machines": [[0, 1], [1, 0]],
            "makespan": 6,
        },
        {"tasks": tasks},
        {"instance": {"duration_matrix": [[3, 2], [4, 1]]}, "job_sequences": [[0, 1], [1, 0]]},
    ]:
        for given, shop in product(damaged(document, junk), (SHOP, flexible)):
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                assert str(djsp.validate(shop, given)).startswith(("valid", "invalid"))
