"""`djsp info`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..model import Instance, Job, Operation
from ..validation.wording import listing, moment, number
from .options import FactoriesOption, InstanceArgument, JsonOption, Reading
from .terminal import say, say_json, table

_SAMPLE_JOBS = 3
_SAMPLE_STEPS = 5
_FEATURES = {
    "durations_by_factory": "durations by factory",
    "barred": "barred from a factory",
    "release": "release times",
    "delivery": "delivery times",
    "due": "due dates",
}


def info(
    source: InstanceArgument,
    *,
    factories: FactoriesOption = None,
    as_json: JsonOption = False,
    reading: Reading,
) -> None:
    """Show what was read from an instance, its lower bound and its best known makespan."""
    understood = reading.understand(source, factories)
    instance = understood.instance
    facts = _facts(instance) | {
        **{name.replace(" ", "_"): fact for name, fact in understood.facts.items()},
        "columns": understood.columns,
    }
    if as_json:
        say_json(facts)
    else:
        columns = [
            (role.replace(":", " in "), f'"{text}"') for role, text in understood.columns.items()
        ]
        how = table([*understood.facts.items(), *columns], indent=2)
        say(*table(_rows(instance, facts)), "", "Read as:", *how, *_sample(instance))


def _facts(instance: Instance) -> dict[str, Any]:
    from ..bounds import lower_bound
    from ..instances import best_known

    jobs, clock, record = instance.jobs, instance.clock, best_known(instance)
    particular = [job for job in jobs if job.names_factories]
    dated = any(job.due is not None and job.operations for job in jobs)
    return {
        "instance": instance.name,
        "jobs": len(jobs),
        "machines": len(instance.machines),
        "factories": len(instance.factories),
        "operations": instance.operation_count,
        "factory_names": instance.factories,
        "machine_names": instance.machines,
        "jobs_with": {
            "durations_by_factory": sum(map(_has_durations_by_factory, particular)),
            "barred": sum(not all(map(job.may_use, instance.factories)) for job in particular),
            "release": sum(job.release > 0 for job in jobs),
            "delivery": sum(bool(job.delivery) for job in jobs),
            "due": sum(job.due is not None for job in jobs),
        },
        "time_unit": clock and clock.unit,
        "origin": clock.origin.isoformat() if clock and clock.origin else None,
        "lower_bound": lower_bound(instance),
        "lateness_lower_bound": lower_bound(instance, "lateness") if dated else None,
        "best_known": record and asdict(record),
    }


def _has_durations_by_factory(job: Job) -> bool:
    return not all(isinstance(step.duration, (int, float)) for step in job.operations)


def _rows(instance: Instance, facts: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        ("instance", instance.name),
        ("jobs", _counted([job.name for job in instance.jobs])),
        ("machines", _counted(instance.machines)),
        ("factories", _counted(instance.factories)),
        ("operations", f"{instance.operation_count:,}"),
    ]
    rows += [
        (_FEATURES[feature], f"{jobs:,} of the jobs")
        for feature, jobs in facts["jobs_with"].items()
        if jobs
    ]
    rows += [("time unit", facts["time_unit"]), ("origin", facts["origin"])]
    rows.append(("lower bound", moment(facts["lower_bound"], instance.clock)))
    if facts["lateness_lower_bound"] is not None:
        rows.append(("bound on lateness", number(facts["lateness_lower_bound"])))
    if record := facts["best_known"]:
        makespan, bound = record["makespan"], record["lower_bound"]
        proof = "proven optimal" if makespan == bound else f"best proven bound {bound}"
        rows.append(("best known", f"{makespan}, {proof} ({record['name']})"))
    return [(name, value) for name, value in rows if value]


def _counted(labels: Sequence[object]) -> str:
    """How many, and which, unless they are simply numbered from 0."""
    if list(labels) == list(range(len(labels))):
        return f"{len(labels):,}"
    return f"{len(labels):,} ({listing(labels)})"


def _sample(instance: Instance) -> list[str]:
    """The first routes as they were understood, to hold against the file."""
    rows = [(f"job {job.name}", _route(job)) for job in instance.jobs[:_SAMPLE_JOBS]]
    return ["", "The first routes, as machine (duration):", *table(rows, indent=2)] if rows else []


def _route(job: Job) -> str:
    steps = [_step(step) for step in job.operations[:_SAMPLE_STEPS]]
    if len(job.operations) > _SAMPLE_STEPS:
        steps.append(f"{len(job.operations) - _SAMPLE_STEPS:,} more")
    return " → ".join(steps) or "no operations"


def _step(step: Operation) -> str:
    if isinstance(step.duration, (int, float)):
        return f"{step.machine} ({number(step.duration)})"
    times = [f"{number(time)} in {factory}" for factory, time in step.duration.items()]
    return f"{step.machine} ({listing(times)})"
