from types import SimpleNamespace

import pytest

from djsp.heuristics.legs import WORK_A_SECOND
from djsp.heuristics.plants import pace

SECOND = pace.USUAL_PACE * WORK_A_SECOND


@pytest.mark.parametrize(
    ("iterations", "seconds", "share"), [(None, 4, 0.25), (None, 0.5, 1), (100, 4, 1)]
)
def test_only_a_slow_kernel_under_a_time_limit_is_given_less_work(
    monkeypatch, iterations, seconds, share
):
    monkeypatch.setattr(pace, "time", SimpleNamespace(thread_time=iter([7, 7 + seconds]).__next__))
    kernel = pace.Pace(SimpleNamespace(iterations=iterations))
    assert kernel.run(lambda work: work, SECOND) == pytest.approx(SECOND / share, rel=0.01)
    assert kernel.share == pytest.approx(share, rel=0.01)
