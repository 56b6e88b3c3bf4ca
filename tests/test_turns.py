import threading
import time

import numpy as np

from satmap.goes.cells import remember
from satmap.turns import in_turn, waiting


def run_in_turns(jobs):
    """What each job gives. One that is stuck gives nothing."""
    turn, results = threading.Lock(), []

    def run(job):
        with in_turn(turn):
            results.append(job())

    threads = [threading.Thread(target=run, args=[job], daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(30)
    return results


def test_threads_wait_together_and_compute_alone():
    all_waiting, computing = threading.Barrier(4, timeout=20), []

    def job():
        with waiting():
            all_waiting.wait()
        computing.append(None)
        time.sleep(0.01)
        at_once = len(computing)
        computing.pop()
        return at_once

    assert run_in_turns([job] * 4) == [1] * 4


def test_an_index_that_is_built_from_fetched_bytes_does_not_lock_out_its_builder():
    """As with a GOES-8..15 file in a bucket, whose pixels' places have to be read."""
    key, building, second_asks = object(), threading.Event(), threading.Event()

    def build():
        with waiting():
            building.set()
            second_asks.wait(20)
        return np.arange(3)

    def second():
        with waiting():
            building.wait(20)
        second_asks.set()
        return remember(key, build)

    one, other = run_in_turns([lambda: remember(key, build), second])
    assert one is other
