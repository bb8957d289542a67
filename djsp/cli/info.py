"""`djsp info`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..model import Instance, Job
from ..model.objectives import OBJECTIVES
from ..validation.wording import listing, moment, number
from .options import FactoriesOption, InstanceArgument, JsonOption, Reading
from .real_shop_facts import real_shop_facts
from .real_shop_text import calendar_lines, feature_rows, machine_lines, resource_lines
from .route_sample import route_lines
from .terminal import say, say_json, table

_MOST_FOR_SUMS = 20_000
"""Operations. Beyond, each further bound would take seconds."""
_FEATURES = {
    "durations_by_factory": "durations by factory",
    "barred": "barred from a factory",
    "release": "release times",
    "delivery": "delivery times",
    "due": "due dates",
    "deadline": "hard deadlines",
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
        say(*table(_rows(instance, facts)))
        if instance.features:
            say(
                *machine_lines(facts),
                *resource_lines(facts),
                *calendar_lines(facts, instance.clock),
            )
        say("", "Read as:", *how, *route_lines(instance))


def _facts(instance: Instance) -> dict[str, Any]:
    from ..bounds import lower_bounds
    from ..instances import best_known

    jobs, clock, record = instance.jobs, instance.clock, best_known(instance)
    particular = [job for job in jobs if job.names_factories]
    held = *instance.machine_details, *instance.resources
    limited = jobs if any(one.names_factories for one in held) else particular
    dated = any(job.due is not None and job.operations for job in jobs)
    with_sums = bool(instance.features) and instance.operation_count <= _MOST_FOR_SUMS
    objectives = [
        name
        for name, one in OBJECTIVES.items()
        if (one.needs_due_dates and (with_sums or not one.summed))
        or (one.from_release and name == instance.objective)
    ]
    possible = [name for name in objectives if dated or not OBJECTIVES[name].needs_due_dates]
    bounds = lower_bounds(instance, ["makespan", *possible])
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
            "barred": sum(
                not all(instance.allows(job, f) for f in instance.factories) for job in limited
            ),
            "release": sum(job.release > 0 for job in jobs),
            "delivery": sum(bool(job.delivery) for job in jobs),
            "due": sum(job.due is not None for job in jobs),
            "deadline": sum(job.deadline is not None for job in jobs),
        },
        "time_unit": clock and clock.unit,
        "origin": clock.origin.isoformat() if clock and clock.origin else None,
        "time_zone": clock and clock.zone,
        "objective": instance.choose_objective(),
        "permutation": instance.permutation,
        "lower_bound": bounds["makespan"],
        **{_bound_key(name): bounds.get(name) for name in objectives},
        "best_known": record and asdict(record),
        **(real_shop_facts(instance) if instance.features else {}),
    }


def _bound_key(objective: str) -> str:
    return f"{objective.replace('-', '_')}_lower_bound"


def _has_durations_by_factory(job: Job) -> bool:
    choices = (choice for step in job.operations for choice in step.choices)
    return not all(isinstance(choice.duration, (int, float)) for choice in choices)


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
    rows += feature_rows(facts) if instance.features else ()
    rows.append(("permutation", "no job may overtake another" if instance.permutation else ""))
    rows += [("time unit", facts["time_unit"]), ("origin", facts["origin"])]
    rows += [("time zone", facts["time_zone"]), ("objective", instance.objective or "")]
    # Beside another objective, a bare "lower bound" would seem to be on that one.
    label = "lower bound" if instance.objective in (None, "makespan") else "bound on makespan"
    rows.append((label, moment(facts["lower_bound"], instance.clock)))
    for objective in OBJECTIVES:
        if (bound := facts.get(_bound_key(objective))) is not None:
            rows.append((f"bound on {objective}", number(bound)))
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
