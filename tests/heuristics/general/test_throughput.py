from types import SimpleNamespace

import pytest

from djsp.heuristics.general import throughput
from djsp.heuristics.parallel import WORK_A_SECOND

SECOND = throughput.USUAL_THROUGHPUT * WORK_A_SECOND


@pytest.mark.parametrize(
    ("iterations", "work", "seconds", "share"),
    [(None, SECOND, 4, 0.25), (None, SECOND, 0.5, 1), (100, SECOND, 4, 1), (None, 100, 4, 1)],
    ids=["slow", "quick", "counted", "too short to tell"],
)
def test_only_a_slow_kernel_under_a_time_limit_is_given_less_work(
    monkeypatch, iterations, work, seconds, share
):
    monkeypatch.setattr(
        throughput, "time", SimpleNamespace(thread_time=iter([7, 7 + seconds]).__next__)
    )
    kernel = throughput.Throughput(SimpleNamespace(iterations=iterations))
    assert kernel.run(lambda asked: asked, work) == pytest.approx(work / share, rel=0.01)
    assert kernel.share == pytest.approx(share, rel=0.01)
