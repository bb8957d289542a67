"""Beam search (Ow and Morton, 1988) extends many partial schedules, an operation at a time.

A partial schedule branches as in the rule of Giffler and Thompson (1960): on the jobs that compete
for the machine where an operation can end first. The cheapest candidates become the next step's
nodes, less those that another node dominates.

A node's value comes from the Lagrangian relaxation. It is what the jobs still cost, less the price
of all machine time that is still free. The functions that return a *rise* in that value change the
partial schedule only if they are to `keep` it.

These did no better in equal time: noise on the values, more width in the early steps, keeping
operations near their times in the best solution, and guidance by the factories' prices.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import Ints, Problem

from ..arrays import Ops, Records
from ..jit import entry, inlined, kernel
from ..parallel import MOST_MOVE_WORK
from ..references import by_reference
from .calendars import NO_GUESS, Calendars, start_at, time_work, worked
from .costs import cost_at
from .graph import changeover
from .lagrangian import Relaxation, interpolate, on_grid, part_share
from .parameters import GeneralParameters
from .precedence import arcs_between_jobs, arcs_out_of
from .shop import Shop

# Partial schedules.


NO_MACHINE, NO_END = 2**32 - 1, 2**63 - 1
JOB_STATE = np.dtype(
    [
        ("end", "i8"),  # The end of its next operation, on the machine where that costs least.
        ("free", "i8"),  # The same, in that machine's working time.
        ("ready", "i8"),
        ("cost", "f8"),  # Its cost to go from there.
        ("op", "u4"),
        ("mode", "u4"),
        ("machine", "u4"),  # NO_MACHINE if it is complete, or waits for parts.
        ("missing", "u4"),  # How many of its parts are not complete.
    ],
    align=True,
)
MACHINE_STATE = np.dtype(
    [
        ("free", "i8"),  # When it is free, in its working time.
        ("family", "i8"),
        ("cumulative", "f8"),  # The price of its time until then.
    ],
    align=True,
)


@by_reference
class Partials(NamedTuple):
    """A partial schedule is known by where each job and each machine stands."""

    jobs: Records
    """By partial schedule and job."""
    machines: Records
    """By partial schedule and machine."""


def partial_schedule(problem: Problem, nodes: Records, kept: NDArray[np.bool_]) -> Partials:
    """Make the partial schedule of a graph's `kept` operations. Their predecessors are kept too."""
    jobs, machines = np.zeros(problem.jobs, JOB_STATE), np.zeros(len(problem.ready), MACHINE_STATE)
    ops, first = nodes[: problem.operations], problem.first_op[:-1]
    jobs["op"] = first + np.add.reduceat(kept, first)
    jobs["machine"] = NO_MACHINE
    jobs["end"] = NO_END
    jobs["ready"] = np.maximum.reduceat(ops["done"] * kept, first)
    before, after = arcs_between_jobs(problem)
    np.add.at(jobs["missing"], problem.job[after], ~kept[before])
    np.maximum.at(jobs["ready"], problem.job[after], ops["done"][before] * kept[before])
    done = ops[kept & (ops["duration"] > 0)]
    latest = nodes[problem.operations : -1].copy()
    np.maximum.at(latest["free"], done["machine"], done["free"])
    done = done[done["free"] == latest["free"][done["machine"]]]
    latest[done["machine"]] = done
    machines["free"], machines["family"] = latest["free"], latest["family"]
    return Partials(jobs[None], machines[None])


# The beam.


CANDIDATE = np.dtype(
    [
        ("value", "f8"),
        ("completed_cost", "f8"),  # What its complete jobs cost.
        ("key", "i8"),  # A hash of its state, which is how far each job has come.
        ("previous", "u4"),  # What its bucket held before it.
        ("parent", "u4"),
        ("job", "u4"),
    ],
    align=True,
)
_HALVINGS = 12

LINK = np.dtype([("parent", "u4"), ("mode", "u4"), ("machine", "u4")])
ENTRY = np.dtype([("job", "i8"), ("step", "i8")])
PROGRESS = np.dtype(
    [
        ("step", "i8"),
        ("size", "i8"),  # The nodes of this step.
        ("entered", "i8"),  # The jobs that have entered.
        ("active", "i8"),  # The jobs in `Beam.active`.
        ("expanded", "i8"),  # The nodes of all steps.
        ("evaluations", "i8"),  # The calls of `_evaluate_next` for them.
        ("visits", "i8"),  # The machines that those calls looked at.
        ("margin", "i8"),  # A competitor must be ready so long before the soonest operation ends.
        ("most_comparisons", "i8"),  # This and the next are copied from the parameters.
        ("lead_value", "f8"),
    ],
    align=True,
)


@by_reference
class Beam(NamedTuple):
    """A beam is many partial schedules of equal length, and the way back from each to the root."""

    progress: Records
    partials: Partials
    """There is room for twice the greatest width, and steps take turns at the two halves."""
    root: Records
    """By job: where it stands when it enters."""
    active: Ops
    """These jobs have entered, and are not complete in every node. No others are looked at."""
    nodes: Records
    """By partial schedule of this step: its candidate. A dominated one has an infinite value."""
    candidates: Records
    buckets: Ops
    """By hashed key: one more than the index of the latest node that has it."""
    entries: Records
    """These are the jobs with work left, and the step from which each takes part."""
    keys: Ints
    """By job: a random number, which a node's key adds for each of the job's operations."""
    competitors: Ops
    history: Records
    """By step and node: its parent, and the mode and machine that it added."""


def new_entries(problem: Problem, root: Partials, queue: Ints, window: float) -> Records:
    """Let the jobs enter in the order of `queue`, so that about `window` operations are active.

    An assembly enters with the first of its parts, and competes when they are complete.
    """
    jobs, entries = root.jobs[0, queue], np.zeros(len(queue), ENTRY)
    left, step = problem.first_op[queue + 1] - jobs["op"], np.full(problem.jobs, NO_END)
    step[queue] = np.cumsum(left) - left - window
    for job in queue[jobs["missing"] > 0].tolist():
        step[job] = min(step[part] for part in problem.parts[job])
    entries["job"], entries["step"] = queue, step[queue]
    return np.sort(entries, order="step")


def new_beam(
    root: Partials,
    entries: Records,
    steps: int,
    width: int,
    keys: Ints,
    margin: int,
    parameters: GeneralParameters,
) -> Beam:
    partials = Partials(*(np.zeros((2 * width, rows.shape[1]), rows.dtype) for rows in root))
    partials.machines[:1] = root.machines
    return Beam(
        np.array(
            [(0, 1, 0, 0, 0, 0, 0, margin, parameters.most_comparisons, parameters.lead_value)],
            PROGRESS,
        ),
        partials,
        root.jobs[0],
        np.zeros(len(keys), np.uint32),
        np.zeros(width, CANDIDATE),
        np.zeros(2 * width, CANDIDATE),
        np.zeros(1 << width.bit_length(), np.uint32),
        entries,
        keys,
        np.zeros(len(keys), np.uint32),
        np.zeros((steps, width), LINK),
    )


# The search.


_STEPS_TO_A_SWEEP = 8


@entry
def extend_beam(
    shop: Shop,
    relaxation: Relaxation,
    costs: Records,
    beam: Beam,
    width: int,
    stop: int,
    step_visits: int,
) -> None:
    """Extend the beam up to the step `stop`, and keep up to `width` nodes at each step.

    Where many jobs compete for one machine, a step's work grows with the square of their number.
    So it branches no further after `step_visits`, and the call may return before `stop`.
    """
    beam.progress[0].visits = 0
    progress, partials, half = beam.progress[0], beam.partials, len(beam.nodes)
    for step in range(progress.step, stop):
        if progress.visits > MOST_MOVE_WORK:
            break
        old, new = step % 2 * half, (step + 1) % 2 * half
        if not step % _STEPS_TO_A_SWEEP:
            _drop_complete_jobs(beam, old)
        _activate_jobs(shop, relaxation, beam, old)
        selected = _branch(shop, relaxation, costs, beam, old, width, progress.visits + step_visits)
        progress.step, progress.expanded, progress.size = step + 1, progress.expanded + selected, 0
        _clear_buckets(beam)
        for at in range(selected):
            index = progress.size
            beam.nodes[index] = candidate = beam.candidates[at]
            partial, link = np.uint64(new + index), beam.history[step, index]
            _copy_partial(beam, np.uint64(old + candidate.parent), partial)
            scheduled = partials.jobs[partial, candidate.job]
            link.parent = candidate.parent
            link.mode = scheduled.mode
            link.machine = scheduled.machine
            competitors = _find_competitors(beam, partial, scheduled.machine)
            _move(
                shop, relaxation, costs, beam, partial, candidate.job, competitors, math.inf, True
            )
            if scheduled.end == NO_END:
                beam.nodes[index].completed_cost += scheduled.cost
            progress.size += _is_undominated(beam, new, index)


@inlined
def _activate_jobs(shop: Shop, relaxation: Relaxation, beam: Beam, first: int) -> None:
    """Add the jobs whose step has come to every partial schedule."""
    progress, entries = beam.progress[0], beam.entries
    while progress.entered < len(entries) and entries[progress.entered].step <= progress.step:
        beam.active[progress.active] = job = entries[progress.entered].job
        progress.entered, progress.active = progress.entered + 1, progress.active + 1
        for index in range(progress.size):
            partial = np.uint64(first + index)
            beam.partials.jobs[partial, job] = beam.root[job]
            beam.nodes[index].value += _complete_parts(
                shop, relaxation, beam.partials, partial, job, 0, 0, True
            )


@inlined
def _drop_complete_jobs(beam: Beam, first: int) -> None:
    """Forget the jobs that are complete in every partial schedule."""
    progress, count = beam.progress[0], 0
    for at in range(progress.active):
        beam.active[count] = job = beam.active[at]
        for partial in range(first, first + progress.size):
            if (
                beam.partials.jobs[partial, job].end != NO_END
                or beam.partials.jobs[partial, job].missing
            ):
                count += 1
                break
    progress.active = count


@inlined
def _branch(
    shop: Shop,
    relaxation: Relaxation,
    costs: Records,
    beam: Beam,
    first: int,
    width: int,
    until: int,
) -> int:
    """Leave the best children of this step's nodes in `beam.candidates`. Return their number."""
    progress = beam.progress[0]
    partials = beam.partials
    candidates = beam.candidates
    count = 0
    cutoff = math.inf
    for index in range(progress.size):
        partial, parent = np.uint64(first + index), beam.nodes[index]
        if parent.value == math.inf:
            continue
        soonest = _soonest(beam, partial)
        competitors = _find_competitors(beam, partial, soonest.machine)
        machine = partials.machines[partial, soonest.machine]
        before = machine.free, machine.family, machine.cumulative
        for at in range(competitors):
            if count and progress.visits > until:
                break
            job, limit = beam.competitors[at], cutoff - parent.value
            competitor = partials.jobs[partial, job]
            if competitor.ready + progress.margin >= soonest.end and competitor.end > soonest.end:
                continue
            rise = _move(shop, relaxation, costs, beam, partial, job, competitors, limit, False)
            machine.free, machine.family, machine.cumulative = before
            if rise < limit:
                candidate, count = candidates[np.uint64(count)], count + 1
                candidate.value, candidate.key = parent.value + rise, parent.key + beam.keys[job]
                candidate.completed_cost = parent.completed_cost
                candidate.parent = index
                candidate.job = job
                if count == 2 * width:
                    count, cutoff = width, keep_cheapest(candidates, count, width)
    if count > width:
        keep_cheapest(candidates, count, width)
    return min(count, width)


@inlined
def _move(
    shop: Shop,
    relaxation: Relaxation,
    costs: Records,
    beam: Beam,
    partial: Any,
    job: Any,
    competitors: int,
    limit: float,
    keep: bool,
) -> float:
    """Schedule a job's next operation, evaluate its competitors anew, and return the rise.

    This stops short once the rise reaches `limit`.
    """
    following = beam.partials.jobs[partial, job].op + 1
    if following <= shop.jobs[job].last_op:
        visits = shop.operations[following].machines
    else:
        arcs = arcs_out_of(shop.precedence, job)
        visits = arcs.stop - arcs.start
    rise, at = _schedule_next(shop, relaxation, costs, beam.partials, partial, job, keep), 0
    while at < competitors and rise < limit:
        if beam.competitors[at] != job:
            competitor = beam.partials.jobs[partial, beam.competitors[at]]
            visits += shop.operations[competitor.op].machines
            rise += _evaluate_next(
                shop,
                relaxation,
                beam.partials,
                partial,
                competitor,
                competitor.op,
                competitor.ready,
                keep,
            )
        at += 1
    beam.progress[0].evaluations += at + 1
    beam.progress[0].visits += visits
    return rise


@inlined
def _soonest(beam: Beam, partial: Any) -> Any:
    """Return the state of the job whose next operation can end first."""
    least, chosen = NO_END, beam.active[0]
    for at in range(beam.progress[0].active):
        job = beam.active[at]
        end = beam.partials.jobs[partial, job].end
        least, chosen = min(least, end), job if end < least else chosen
    return beam.partials.jobs[partial, chosen]


@inlined
def _find_competitors(beam: Beam, partial: Any, machine: Any) -> int:
    """List the jobs whose next operation would go to the machine. Return their number."""
    count = 0
    for at in range(beam.progress[0].active):
        beam.competitors[np.uint64(count)] = job = beam.active[at]
        count += beam.partials.jobs[partial, job].machine == machine
    return count


@inlined
def _copy_partial(beam: Beam, source: Any, target: Any) -> None:
    jobs, machines = beam.partials.jobs, beam.partials.machines
    for at in range(beam.progress[0].active):
        jobs[target, beam.active[at]] = jobs[source, beam.active[at]]
    for machine in range(machines.shape[1]):
        machines[target, machine] = machines[source, machine]


@kernel
def keep_cheapest(candidates: Records, count: int, width: int) -> float:
    """Bring nearly the `width` cheapest to the front, and return a value that none exceeds."""
    low, high = math.inf, -math.inf
    for index in range(count):
        low, high = min(low, candidates[index].value), max(high, candidates[index].value)
    room = width
    for _ in range(_HALVINGS):
        middle, cheaper = (low + high) / 2, 0
        for index in range(count):
            cheaper += candidates[index].value < middle
        if cheaper <= width:
            low, room = middle, width - cheaper
        else:
            high = middle
    kept = 0
    for index in range(count):
        value = candidates[index].value
        borderline = (value >= low) & (value <= high) & (room > 0)
        candidates[np.uint64(kept)] = candidates[index]
        kept += (value < low) | borderline
        room -= borderline
    return high


# The value of a step.


_WAITING_COST = 1e-3
"""The cost of a tick of waiting, which only breaks ties between machines."""


@inlined
def _schedule_next(
    shop: Shop,
    relaxation: Relaxation,
    costs: Records,
    partials: Partials,
    partial: Any,
    job: Any,
    keep: bool,
) -> float:
    """Schedule a job's next operation, and return the rise.

    The machine's state changes in any case, for the evaluation of the job's competitors.
    """
    scheduled, route = partials.jobs[partial, job], shop.jobs[job]
    local, machine = relaxation.modes[scheduled.mode], partials.machines[partial, scheduled.machine]
    done, rise = scheduled.end + local.lag, 0.0
    if local.duration:
        cumulative = interpolate(
            relaxation.cumulative,
            local.centre,
            _grid_position(relaxation, local, scheduled.end - 1, scheduled.free),
        )
        rise = (cumulative - machine.cumulative) * relaxation.centres[local.centre].efficiency
        machine.free, machine.family, machine.cumulative = scheduled.free, local.family, cumulative
    if scheduled.op < route.last_op:
        return rise + _evaluate_next(
            shop, relaxation, partials, partial, scheduled, scheduled.op + 1, done, keep
        )
    cost = cost_at(costs[job], done)
    rise += cost - scheduled.cost
    if keep:
        scheduled.cost, scheduled.machine, scheduled.end = cost, NO_MACHINE, NO_END
    for arc in arcs_out_of(shop.precedence, job):
        successor = shop.operations[shop.precedence.ends[arc]].job
        rise += _complete_parts(shop, relaxation, partials, partial, successor, 1, done, keep)
    return rise  # type: ignore[no-any-return]


@kernel
def _complete_parts(
    shop: Shop,
    relaxation: Relaxation,
    partials: Partials,
    partial: Any,
    job: int,
    parts: int,
    moment: int,
    keep: bool,
) -> float:
    """Note that so many more of a job's parts are complete at `moment`, and return the rise."""
    about = partials.jobs[partial, job]
    ready, missing, before = max(about.ready, moment), about.missing - parts, about.cost
    if keep:
        about.ready, about.missing = ready, missing
    if not missing:
        return _evaluate_next(shop, relaxation, partials, partial, about, about.op, ready, keep)
    cost = (1 - missing * part_share(shop, job)) * interpolate(
        relaxation.job_to_go, job, on_grid(relaxation, ready)
    )
    if keep:
        about.cost = cost
    return cost - before  # type: ignore[no-any-return]


@inlined
def _evaluate_next(
    shop: Shop,
    relaxation: Relaxation,
    partials: Partials,
    partial: Any,
    job: Any,
    op: Any,
    ready: Any,
    keep: bool,
) -> float:
    """Find the machine on which an operation costs its job least, and return the rise.

    `job` is the job's record in the partial schedule.
    """
    operation, before, least, least_cost = shop.operations[op], job.cost, math.inf, 0.0
    for mode in range(operation.first_mode, operation.first_mode + operation.modes):
        local = relaxation.modes[np.uint64(mode)]
        for index in range(local.count):
            machine = np.uint64(local.first_machine + index)
            about, start = partials.machines[partial, machine], max(ready, local.release)
            begin = about.free + changeover(shop, machine, about.family, local.family)
            if local.calendar:
                start, end, begin = _span_when_free(shop.calendars, local, start, begin)
            else:
                start = begin = max(start, begin) if local.duration else start
                end = start + local.duration
            cost = interpolate(
                relaxation.to_go, mode, _grid_position(relaxation, local, start, begin)
            )
            if cost + _WAITING_COST * (start - ready) < least:
                least, least_cost = cost + _WAITING_COST * (start - ready), cost
                if keep:
                    job.mode, job.machine = mode, machine
                    job.end, job.free = end, begin + local.duration
    if keep:
        job.op, job.cost = op, least_cost
        job.ready = max(ready, relaxation.modes[job.mode].release)
    return least_cost - before  # type: ignore[no-any-return]


@kernel
def _span_when_free(
    calendars: Calendars, local: Any, ready: int, free: int
) -> tuple[int, int, int]:
    """Return the start, the end, and the start in working time.

    Unlike `working_span` it takes the point at which the machine is `free`, which saves a lookup.
    """
    begin, period = worked(calendars, local.calendar, ready, NO_GUESS)
    begin, end, period = time_work(
        calendars, local.calendar, max(begin, free), local.duration, local.pause, period
    )
    return start_at(calendars, local.calendar, begin, period)[0], end, begin


@inlined
def _grid_position(relaxation: Relaxation, local: Any, moment: Any, working: Any) -> float:
    """Return a moment's position on the grid. Within its cell, only working time counts."""
    if not local.calendar:
        return on_grid(relaxation, working)
    point = np.int64(min(on_grid(relaxation, moment), relaxation.worked.shape[1] - 2))
    before = relaxation.worked[local.calendar, point]
    after = relaxation.worked[local.calendar, point + 1]
    return max(0.0, point + (working - before) / max(1.0, after - before))


# Dominance.


@inlined
def _clear_buckets(beam: Beam) -> None:
    for slot in range(len(beam.buckets)):
        beam.buckets[slot] = 0


@inlined
def _is_undominated(beam: Beam, first: int, index: int) -> bool:
    """Test a new node against the latest others in the same state, and drop those it dominates.

    Their values alone cannot tell which is of no use. The multipliers are rough, and near the end a
    beam that trusts them loses the best solution at any width.
    """
    new = beam.nodes[index]
    slot = np.uint64(new.key & (len(beam.buckets) - 1))
    previous = new.previous = beam.buckets[slot]
    for _ in range(beam.progress[0].most_comparisons):
        if not previous:
            break
        old = beam.nodes[np.uint64(previous - 1)]
        if old.key == new.key and old.value < math.inf:
            better_index, worse_index = (
                (previous - 1, index) if old.value <= new.value else (index, previous - 1)
            )
            if _dominates(beam, first, better_index, worse_index):
                if worse_index == index:
                    return False
                old.value = math.inf
        previous = old.previous
    beam.buckets[slot] = index + 1
    return True


@inlined
def _dominates(beam: Beam, first: int, better_index: Any, worse_index: Any) -> bool:
    """Tell whether the better node dominates the worse.

    It does if its complete jobs cost no more, and it saves what the other's lead in time could be
    worth.

    Going by the value alone loses the best solution, however wide the beam is.
    """
    progress, jobs, machines = beam.progress[0], beam.partials.jobs, beam.partials.machines
    better, worse = beam.nodes[np.uint64(better_index)], beam.nodes[np.uint64(worse_index)]
    if better.completed_cost > worse.completed_cost:
        return False
    one, other = np.uint64(first + better_index), np.uint64(first + worse_index)
    lead, outweighed = 0.0, (worse.value - better.value) / progress.lead_value
    progress.evaluations += 1  # It takes about as long as one.
    for machine in range(machines.shape[1]):
        lead += max(0, machines[one, machine].free - machines[other, machine].free)
    for at in range(progress.active if lead <= outweighed else 0):
        lead += max(0, jobs[one, beam.active[at]].end - jobs[other, beam.active[at]].end)
    return lead <= outweighed  # type: ignore[no-any-return]
