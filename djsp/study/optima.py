"""Prove the optima of a study's cases after its runs, as `gap` does, and certify them."""

import warnings
from dataclasses import dataclass, replace

from ..evaluation.certificate import certify
from ..evaluation.gap import gap
from ..files.read import read_schedule
from ..model import DjspWarning, InputError, Schedule, SolverError, Time
from .analysis import CaseResults, case_results
from .cases import Case
from .folder import Folder
from .results import CaseProof


@dataclass(frozen=True)
class Proving:
    """This says how optima are proven. Proving and certifying each get `time_limit` for a case."""

    time_limit: float
    certifies: bool
    workers: int | None
    scheduler: str | None


def cases_to_prove(store: Folder, proving: Proving) -> list[CaseResults]:
    """Return the cases that have a schedule, and for which this time limit may still gain."""
    return [
        results
        for results in case_results(store.study())
        if results.case in store.design.cases
        and _best_schedule(results)
        and (_needs_search(results, proving) or _needs_certificate(results, proving))
    ]


def prove(store: Folder, results: CaseResults, proving: Proving) -> None:
    """Prove and certify one case as far as its time allows. Each step is saved as it ends."""
    case, best = results.case, _best_schedule(results)
    assert best is not None
    instance, objective = store.design.cases[case], store.design.objective
    schedule = read_schedule(store.path / best[1], instance)
    proof = results.proof or CaseProof(value=best[0], schedule=best[1])
    if best[0] < proof.value:
        proof = replace(proof, value=best[0], schedule=best[1], certificate_limit=0)
    if _needs_search(results, proving):
        found = gap(
            instance,
            schedule=schedule,
            objective=objective,
            exact_time_limit=proving.time_limit,
            workers=proving.workers,
            scheduler=proving.scheduler,
        )
        schedule = found.best_schedule
        proof = replace(
            proof,
            value=found.best_value,
            schedule=store.save_best_schedule(case, schedule, found.best_value),
            lower_bound=max(b for b in (found.lower_bound, proof.lower_bound) if b is not None),
            time_limit=proving.time_limit,
        )
        store.add_proof(case, proof)
    bounds = (results.references.get("lower_bound"), proof.lower_bound)
    if proving.certifies and any(bound is not None and proof.value <= bound for bound in bounds):
        _certify(store, case, schedule, proof, proving.time_limit)


def _certify(
    store: Folder, case: Case, schedule: Schedule, proof: CaseProof, seconds: float
) -> None:
    title, folder = f"{case.name} with f={case.factories}", store.certificate_folder(case)
    try:
        found = certify(
            store.design.cases[case],
            schedule,
            objective=store.design.objective,
            folder=store.path / folder,
            time_limit=seconds,
        )
    except InputError as refusal:
        warnings.warn(f"{title} is not certified: {refusal}", DjspWarning, stacklevel=2)
        return
    if found.status not in ("optimal", "undecided"):
        raise SolverError(f"the SAT solver contradicts the proof of {title}: {found}")
    certificate = folder.as_posix() if found.optimal else None
    store.add_proof(case, replace(proof, certificate=certificate, certificate_limit=seconds))


def _best_schedule(results: CaseResults) -> tuple[Time, str] | None:
    """Return the value and the file of the best schedule that the folder has for a case."""
    found = [run for runs in results.runs.values() for run in runs]
    stored = [(one.value, one.schedule) for one in filter(None, [results.proof, *found])]
    return min(((v, file) for v, file in stored if v is not None and file), default=None)


def _has_optimal_schedule(results: CaseResults) -> bool:
    best, optimum = _best_schedule(results), results.references.get("optimum")
    return best is not None and optimum is not None and best[0] <= optimum


def _needs_search(results: CaseResults, proving: Proving) -> bool:
    """A record may give the optimum, but a certificate needs a schedule that reaches it."""
    known = _has_optimal_schedule(results) if proving.certifies else "optimum" in results.references
    return not known and (results.proof.time_limit if results.proof else 0) < proving.time_limit


def _needs_certificate(results: CaseResults, proving: Proving) -> bool:
    tried = results.proof.certificate_limit if results.proof else 0
    wanted = proving.certifies and "certified" not in results.references
    return wanted and _has_optimal_schedule(results) and tried < proving.time_limit
