"""The command `djsp bench` runs a study, and prints its overview."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ..model import InputError, SolverError
from ..solving.methods import find_method
from .bench_progress import study_progress
from .declaring import Argument, Option
from .options import (
    FactoryCountsOption,
    IterationsOption,
    JsonOption,
    Reading,
    TimeLimitOption,
    comma_separated,
    factory_counts,
    pairs,
)
from .outputs import ForceOption, protect_inputs
from .parameters import method_parameters
from .searching import ObjectiveOption
from .terminal import note, say, say_json, table

if TYPE_CHECKING:
    from ..study import Study
    from ..study.design import Solver


def _where(metavar: str, text: str) -> Option:
    return Option(metavar=metavar, help=text, panel="Where runs go")


def bench(
    instances: Annotated[
        list[str],
        Argument(metavar="INSTANCE...", help="Files, globs, names or ranges: ta01-ta50."),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="The study's folder.")],
    reading: Reading,
    factories: FactoryCountsOption = None,
    method: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="A,B",
            help="Names, FILE.py:FUNCTION, or a command such as './solver {instance} {output}'. "
            "Each may have a LABEL= before it. Repeatable. Default: auto.",
        ),
    ] = None,
    published: Annotated[
        list[str] | None,
        Option(
            metavar="[LABEL=]FILE",
            help="Published values as a method: instance, factories, makespan. Repeatable.",
        ),
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Seeds for each case and method.")] = 1,
    seed: Annotated[int, Option(metavar="N", help="The first seed.")] = 0,
    time_limit: TimeLimitOption = None,
    iterations: IterationsOption = None,
    objective: ObjectiveOption = None,
    param: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE", help="For each method that has it, or as METHOD.NAME. Repeatable."
        ),
    ] = None,
    exact_time_limit: Annotated[
        float | None,
        Option(metavar="S", help="After the runs, seconds to prove each case's optimum."),
    ] = None,
    certify: Annotated[
        bool,
        Option(
            "--certify",
            help="Prove the optima, by default in 60 s, and confirm them as certify does.",
        ),
    ] = False,
    workers: Annotated[int, _where("N", "Threads for each run.")] = 1,
    processes: Annotated[
        int | None, _where("N", "Runs at once. Default: the usable CPUs over --workers.")
    ] = None,
    scheduler: Annotated[str | None, _where("ADDRESS", "Run on this Dask cluster.")] = None,
    timeout: Annotated[float | None, _where("S", "Kill a run that takes longer.")] = None,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Make the runs that failed again.")
    ] = False,
    report: Annotated[bool, Option(help="Write the page and the tables.")] = True,
    force: ForceOption = False,
    json: JsonOption = False,
) -> None:
    """Compare methods over many instances and seeds. A folder runs only what is new to it."""
    from ..study import bench as run_study

    protect_inputs([output], instances, force=force)
    if scheduler is not None:  # Dask would log tracebacks for what we report in one line.
        logging.getLogger("distributed.client").disabled = True
    methods = _methods(method or ([] if published else ["auto"]), published or [])
    try:
        with study_progress() as progress:
            study = run_study(
                instances,
                output,
                factories=factory_counts(factories),
                methods=methods,
                runs=runs,
                seed=seed,
                time_limit=time_limit,
                iterations=iterations,
                workers=workers,
                objective=objective,
                parameters=_parameters(methods, param),
                processes=processes,
                scheduler=scheduler,
                timeout=timeout,
                retry_failed=retry_failed,
                exact_time_limit=exact_time_limit,
                certify=certify,
                report=report,
                reader=reading.instance,
                progress=progress,
            )
    except KeyboardInterrupt:
        note("Stopped. Finished runs are kept, and the same command goes on from here.")
        raise
    _print(study, report, json, proves=certify or exact_time_limit is not None)
    if study.runs and len(study.failed) == len(study.runs):
        raise SolverError("every run failed. Once the cause is mended, add --retry-failed.")


def _methods(texts: Sequence[str], tables: Sequence[str]) -> dict[str, "Solver"]:
    from ..evaluation.command import is_command
    from ..study import Published
    from ..study.design import labelled

    # A command is one method, whatever commas it has.
    items = [
        one for text in texts for one in ([text] if is_command(text) else comma_separated([text]))
    ]
    named: list[tuple[str | None, Solver]] = [*map(_split_label, items)]
    named += [(label, Published(path)) for label, path in map(_split_label, tables)]
    methods = labelled(named)
    for method in methods.values():
        if isinstance(method, str):
            find_method(method)
    return methods


def _split_label(text: str) -> tuple[str | None, str]:
    """Split LABEL=REST. An = in a file's name or in a command's arguments makes no label."""
    label, sign, rest = text.partition("=")
    in_command = re.search(r"[{]|\s-", label)
    if not sign or in_command or os.path.exists(text.rpartition(":")[0] or text):
        return None, text
    return label.strip(), rest.strip()


def _parameters(solvers: Mapping[str, "Solver"], texts: Sequence[str] | None) -> dict[str, object]:
    """Return the parameters by label. A value for one method wins over a value for all."""
    methods = {label: name for label, name in solvers.items() if isinstance(name, str)}
    chosen: dict[str, dict[str, str]] = {label: {} for label in methods}
    given = pairs("--param", texts, "population=50")
    for key in sorted(given, key=lambda key: "." in key):
        label, _, typed = key.rpartition(".")
        name = typed.replace("-", "_")
        if not methods or (label in solvers and label not in methods):
            raise InputError(f"--param {key} fits no method: it is for djsp's own methods.")
        if label and label not in methods:
            raise InputError(f"--param {key} is for {label}, which --method does not list.")
        takers = [label] if label else [m for m in methods if name in _names(methods[m])]
        # With no taker, the first method's own check says what there is to choose from.
        for taker in takers or sorted(methods, key=lambda m: not _names(methods[m]))[:1]:
            chosen[taker][name] = f"{typed}={given[key]}"
    return {
        label: method_parameters(methods[label], list(values.values()))
        for label, values in chosen.items()
        if values
    }


def _names(method: str) -> list[str]:
    kind = find_method(method).parameter_class()
    return [] if kind is None else [field.name for field in fields(kind)]


def _print(study: "Study", report: bool, as_json: bool, *, proves: bool) -> None:
    from ..study import summarise
    from ..study.analysis import REFERENCES, case_results
    from ..study.ranking import ranking
    from ..study.results import latest
    from ..study.tables import overview_table

    best = ranking(study)
    if as_json:
        rpd = {name: list(map(asdict, summarise(study, name).values())) for name in REFERENCES}
        counts = {"runs": len(study.runs), "failed": len(study.failed)}
        figures = {"objective": study.objective, "rpd": rpd, "best": best.methods if best else []}
        say_json({"folder": str(study.folder), **counts, **figures})
        return
    overview = overview_table(study)
    unproven = sum("optimum" not in one.references for one in case_results(study))
    advice = "A longer --exact-time-limit may" if proves else "Add --exact-time-limit 60 to"
    files = ["results.csv", "report.html"] if report else ["results.csv"]
    say(
        overview.title,
        *table([overview.header, *overview.rows], indent=2),
        *filter(None, [overview.note, best and best.text]),
        *[f"Cases without a proven optimum: {unproven:,}. {advice} prove them."] * bool(unproven),
        f"Saved {' and '.join(str(latest(study.folder / name)) for name in files)}.",
    )
