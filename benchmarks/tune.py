"""Choose the defaults of mbga, ga, sa and hsa by Optuna, with the same effort for each.

    pip install --constraint constraints.txt --editable '.[tune]'
    python benchmarks/tune.py [--trials 16] [--finalists 3] [--seconds 1.5] [METHOD ...]

A trial runs once on each of eight generated shops, on one thread, for so many seconds of CPU time.
Its score is the mean gap to the lower bound, in percent. The best trial is partly the luckiest, so
the finalists run again on other shops, and the two scores count alike. About 4 minutes a method.
"""

import argparse
from collections.abc import Callable
from statistics import fmean

import optuna
from budgets import makespan_within

from djsp.bounds import lower_bound
from djsp.instances import generate
from djsp.solving.methods import find_method

# Jobs, machines and factories. With more factories, most runs end at the longest job.
SIZES = [(20, 15, 2), (20, 20, 2), (30, 15, 3), (30, 20, 3), *[(30, 15, 2), (30, 20, 2)] * 2]
TRIAL_SEED, FINAL_SEED = 200, 300


def _mbga(trial: optuna.trial.BaseTrial) -> dict[str, float]:
    """What the paper states is not tuned, and no step may be tuned away."""
    return {
        "population": trial.suggest_int("population", 50, 1500, log=True),
        "model_interval": trial.suggest_int("model_interval", 1, 20, log=True),
        "injection_interval": trial.suggest_int("injection_interval", 1, 20, log=True),
        "artificial_share": trial.suggest_float("artificial_share", 0.1, 1, step=0.1),
    }


def _ga(trial: optuna.trial.BaseTrial) -> dict[str, float]:
    return {
        "population": trial.suggest_int("population", 50, 1500, log=True),
        "tournament": trial.suggest_int("tournament", 1, 8, log=True),
        "crossover_rate": trial.suggest_float("crossover_rate", 0.1, 1, step=0.1),
        "mutation_rate": trial.suggest_float("mutation_rate", 0.1, 1, step=0.1),
    }


def _sa(trial: optuna.trial.BaseTrial) -> dict[str, float]:
    first = trial.suggest_float("first_temperature", 0.1, 1.5, log=True)
    return {
        "first_temperature": round(first, 2),
        "last_temperature": round(first * trial.suggest_float("cooling", 0.1, 1, log=True), 2),
        "swap_share": trial.suggest_float("swap_share", 0, 1, step=0.1),
    }


def _hsa(trial: optuna.trial.BaseTrial) -> dict[str, float]:
    return _sa(trial) | {"reinsertions": trial.suggest_int("reinsertions", 1, 50, log=True)}


SPACES: dict[str, Callable[[optuna.trial.BaseTrial], dict[str, float]]] = {
    "mbga": _mbga,
    "ga": _ga,
    "sa": _sa,
    "hsa": _hsa,
}


def score(method: str, settings: dict[str, float], seconds: float, first_seed: int) -> float:
    """Every trial has the same shops, and the same seed on each."""
    parameters = find_method(method).parameter_class()(**settings)
    gaps = []
    for seed, size in enumerate(SIZES, first_seed):
        shop = generate(*size, seed)
        makespan = makespan_within(seconds, shop, method, parameters, seed)
        gaps.append(100 * (makespan / lower_bound(shop) - 1))
    return fmean(gaps)


def tune(method: str, trials: int, finalists: int, seconds: float) -> None:
    def objective(trial: optuna.Trial) -> float:
        settings = {name: round(value, 2) for name, value in SPACES[method](trial).items()}
        trial.set_user_attr("settings", settings)
        gap = score(method, settings, seconds, TRIAL_SEED)
        print(f"{method} trial {trial.number:2}: {gap:.2f} {settings}", flush=True)
        return gap

    sampler = optuna.samplers.TPESampler(seed=0, n_startup_trials=max(1, trials * 2 // 5))
    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, n_trials=trials)
    results = []
    for trial in sorted(study.trials, key=lambda trial: trial.value)[:finalists]:
        settings = trial.user_attrs["settings"]
        gap = score(method, settings, seconds, FINAL_SEED)
        print(f"{method} final: {trial.value:.2f}, then {gap:.2f} {settings}", flush=True)
        results.append((trial.value + gap, settings))
    print(f"{method} chosen: {min(results, key=lambda result: result[0])[1]}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("methods", nargs="*", default=list(SPACES))
    parser.add_argument("--trials", type=int, default=16)
    parser.add_argument("--finalists", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=1.5)
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    for method in options.methods:
        tune(method, options.trials, options.finalists, options.seconds)


if __name__ == "__main__":
    main()
