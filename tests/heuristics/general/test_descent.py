"""How a descent shares out its budget."""

from djsp.heuristics.general.strategies import Descent
from djsp.heuristics.parallel import WORK_A_SECOND, Budget
from djsp.instances import generate
from support.general_workers import loaded_worker


def test_a_long_run_begins_with_short_rebuilds_so_that_ctrl_c_finds_a_good_plan():
    _, worker = loaded_worker(generate(6, 3, 1, seed=1, tightness=0.9), "tardiness", 0)
    descent = Descent(worker.parameters, worker.current(), Budget(3600 * WORK_A_SECOND, 2), 1000)
    seconds = [descent.next_task(0).work / WORK_A_SECOND for _ in range(8)]
    assert seconds == [0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 10, 10]
