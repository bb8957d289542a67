"""What the writers of text have in common: it holds routes, numbered, and little else."""

import warnings
from collections.abc import Collection, Iterable

from ...model import DjspWarning, InputError, Instance, Label
from ...model.features import Feature
from ..messages import either


def machine_numbers(
    instance: Instance, form: str, holds: Collection[Feature] = ()
) -> dict[Label, int]:
    """Refuses to write another problem than the one given, and says which names are lost."""
    if lost := _features(instance, holds):
        others = ".json, .csv or .xlsx"
        if instance.features:
            others = ".fjs or .json" if lost == [Feature.CHOICES] else ".json"
        raise InputError(f"{form} cannot hold {either(lost)}. Write {others} instead.")
    if instance.objective is not None:
        raise InputError(f"{form} cannot hold an objective. Write .json, .csv or .xlsx instead.")
    if lost := _names(instance):
        warnings.warn(
            f"{form} cannot hold {either(lost)}: everything is numbered from 0. "
            "Write .json, .csv or .xlsx to keep them.",
            DjspWarning,
            stacklevel=3,
        )
    machines = sorted(instance.machines) if _numbered(instance) else instance.machines
    return {machine: index for index, machine in enumerate(machines)}


def text_bytes(instance: Instance, header: str, rows: Iterable[str]) -> bytes:
    factories = [f"# factories: {len(instance.factories)}"] if len(instance.factories) > 1 else []
    return "\n".join([*factories, header, *rows, ""]).encode()


def _numbered(instance: Instance) -> bool:
    return set(instance.machines) == set(range(len(instance.machines)))


def _features(instance: Instance, held: Collection[Feature]) -> list[str]:
    jobs = instance.jobs
    present = {
        "release times": any(job.release for job in jobs),
        "due dates": any(job.due is not None for job in jobs),
        "delivery times": any(job.delivery for job in jobs),
        "factories that differ": instance.names_factories,
        **{str(feature): feature not in held for feature in instance.features},
    }
    return [feature for feature, found in present.items() if found]


def _names(instance: Instance) -> list[str]:
    present = {
        "job names": any(job.name != number for number, job in enumerate(instance.jobs)),
        "machine names": not _numbered(instance),
        "factory names": instance.factories != tuple(range(len(instance.factories))),
        "the origin and time unit": instance.clock is not None,
        "the time zone": bool(instance.clock and instance.clock.zone),
    }
    return [name for name, found in present.items() if found]
