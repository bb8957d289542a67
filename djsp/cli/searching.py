"""What `solve` and `replan` share: their options, and the way from a search to saved files."""

import signal
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from click.exceptions import Exit

from ..model import Interrupted, Objective, Result, Schedule
from ..model.objectives import OBJECTIVES
from ..solving.methods import METHODS
from ..solving.settings import Settings
from .declaring import Option
from .earlier_plans import outputs_aside
from .interrupts import Interrupts
from .live import live_line
from .options import (
    IterationsOption,
    JsonOption,
    ParametersOption,
    SeedOption,
    TimeLimitOption,
    WorkersOption,
)
from .outputs import ForceOption, Inputs, check_outputs, rescue, write_all
from .parameters import method_parameters
from .terminal import Status, note, say, say_json
from .warning_log import WARNINGS

_OBJECTIVES = "; ".join(f"{name}: {measure.summary}" for name, measure in OBJECTIVES.items())

ObjectiveOption = Annotated[
    Objective | None,
    Option(
        metavar="NAME",
        help=f"What to minimise. {_OBJECTIVES}. Default: what the files state, else makespan.",
    ),
]
StartOption = Annotated[
    Path | None,
    Option(metavar="SCHEDULE", help="A valid schedule. The result is never worse."),
]


@dataclass(frozen=True)
class Searching:
    """How to search, and where the result goes."""

    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the schedule: .json, .csv, .xlsx, .html, .png, .svg or .pdf. Repeatable.",
        ),
    ] = None
    force: ForceOption = False
    as_json: JsonOption = False
    method: Annotated[
        str,
        Option(
            "--method",
            "-m",
            metavar="NAME",
            help=f"{', '.join(METHODS)}. auto searches and proves, exact puts the proof first, and "
            "hybrid only searches. The others are the paper's.",
        ),
    ] = "auto"
    objective: ObjectiveOption = None
    time_limit: TimeLimitOption = None
    iterations: IterationsOption = None
    seed: SeedOption = 0
    workers: WorkersOption = None
    parameters: ParametersOption = None
    _began: float = field(default_factory=time.thread_time, init=False)
    """Before any file is read. In processor time, so that waiting for a pipe does not count."""

    def check(self, inputs: Inputs, plans: Inputs) -> None:
        """Refuse bad options and outputs before the work. Only the `plans` may be replaced."""
        Settings(**self._settings)
        check_outputs(self.outputs or (), "schedule", inputs, plans=plans, force=self.force)

    def run(
        self,
        search: Callable[..., Result],
        describe: Callable[[Any], Sequence[str]],
        document: Callable[[Any], Mapping[str, object]],
        prepare: Callable[[Objective], object],
        objective: Objective,
        *,
        logged: bool = False,
        is_feasible: Callable[[Schedule], bool] = lambda _: True,
    ) -> None:
        """Call `search` with the options as keywords. Save and print its result, even on Ctrl-C.

        `prepare` does what `search` does first, so that `--strict` hears its warnings in time.
        `is_feasible` tells whether a valid schedule could be this search's result.
        """
        if WARNINGS.strict:
            prepare(objective)
            WARNINGS.enforce()
        paths, settings, stopped = list(dict.fromkeys(self.outputs or ())), self._settings, False
        if limit := Settings(**settings).seconds:
            # Reading a large file counts against the limit, but must leave half of it.
            settings["time_limit"] = max(limit - (time.thread_time() - self._began), limit / 2)
        with Interrupts() as interrupts:
            with live_line(objective, limit, logged) as progress:
                try:
                    result = search(**settings, objective=objective, progress=progress)
                except Interrupted as interruption:
                    result, stopped = interruption.result, True
                interrupts.saving = True
            aside, why = outputs_aside(result, paths, is_feasible) if stopped else ({}, "")
            written = write_all(result, [aside.get(path, path) for path in paths])
            if len(written) < len(paths) and not self.as_json:
                rescue(result, written)
        if self.as_json:
            say_json(document(result))
        else:
            say(*describe(result), *_saved(written, bool(paths)))
        if stopped:
            note("Interrupted. This is the best schedule up to then.")
        if elsewhere := [str(path) for path in aside.values() if path in written]:
            note(f"{why}, and was kept. This run's plan is in {', '.join(elsewhere)}.")
        if len(written) < len(paths):
            raise Exit(Status.BAD_INPUT)
        if stopped or interrupts.received:
            raise Exit(128 + (interrupts.received or signal.SIGINT))

    @property
    def _settings(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "seed": self.seed,
            "workers": self.workers,
            "parameters": method_parameters(self.method, self.parameters),
        }


def _saved(written: Sequence[Path], wanted: bool) -> list[str]:
    if not wanted:
        return ["", "Add -o plan.xlsx (or .csv, .json, .html, .png) to save the schedule."]
    return ["", f"Saved {', '.join(map(str, written))}."] if written else []
