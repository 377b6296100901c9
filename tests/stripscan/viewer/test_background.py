import threading
from itertools import count

from fhrcore.errors import InputError
from stripscan.viewer.background import Background


def test_stopping_ends_the_task_under_way_and_drops_those_that_wait():
    background, started, done = Background(), threading.Event(), []

    def endless(progress):
        for number in count():
            progress("Reading", number, 0)
            started.set()

    background.ask("read", endless)
    background.ask("share", done.append)
    started.wait()
    assert [activity.task for activity in background.activities] == ["read", "share"]
    background.stop()
    background.wait()
    assert (done, background.activities, background.failures) == ([], [], {})


def test_a_failure_is_kept_until_the_task_is_asked_for_again_and_stops_no_other():
    background, done = Background(), []

    def failing(_):
        raise InputError("there are no reads")

    background.ask("agreement", failing)
    background.ask("share", done.append)
    background.wait()
    assert (str(background.failures["agreement"]), len(done)) == ("there are no reads", 1)
    background.ask("agreement", done.append)
    background.wait()
    assert (background.failures, len(done)) == ({}, 2)
