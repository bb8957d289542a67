"""Name a study's best method, and say whether the tests bear its lead out."""

from typing import NamedTuple

from .analysis import REFERENCES, Deviations, Reference, case_results
from .results import Study
from .statistics import CONFIDENCE, paired_tests, summaries

_STRONGEST_FIRST: tuple[Reference, ...] = ("certified", "optimum", "best_compared")


class Ranking(NamedTuple):
    """These `methods` have the least mean deviation, and `text` says so in a sentence or two."""

    methods: list[str]
    text: str


def ranking(study: Study) -> Ranking | None:
    """Rank by the strongest reference that every case has. One method alone has no rank."""
    results = case_results(study)
    reference = next(r for r in _STRONGEST_FIRST if all(r in one.references for one in results))
    deviations = Deviations(study, results, reference)
    means = {
        m: round(one.mean, 10) for m, one in summaries(deviations).items() if one.mean is not None
    }
    if len(means) < 2:
        return None
    least = min(means.values())
    best = [method for method, mean in means.items() if mean == least]
    figure = (
        f"a mean {deviations.name if deviations.relative else 'excess'} of {least:z,.2f}"
        f"{'' if deviations.relative else f' {deviations.unit}'} against {REFERENCES[reference]}"
    )
    if len(best) > 1:
        return Ranking(best, f"The best methods are {' and '.join(best)}, tied at {figure}.")
    (winner,) = best
    # The signed ranks can favour the other side than the mean does, so the wins must agree too.
    beaten = {
        test.second if test.first == winner else test.first
        for test in paired_tests(deviations)
        if winner in (test.first, test.second)
        and test.adjusted_p is not None
        and test.adjusted_p < 1 - CONFIDENCE
        and (test.wins > test.losses) == (test.first == winner)
    }
    close = [method for method in means if method != winner and method not in beaten]
    lead = f"over {', '.join(close)} is not" if close else "over every other is"
    test = f"Wilcoxon's test with Holm's correction, at {1 - CONFIDENCE:.0%}"
    text = f"The best method is {winner}, with {figure}. Its lead {lead} significant ({test})."
    return Ranking(best, text)
