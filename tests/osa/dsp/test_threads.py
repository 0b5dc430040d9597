import threading

from osa.dsp.threads import map_threads


def test_one_thread_is_the_callers_own():
    idents = map_threads(lambda _: threading.get_ident(), range(5), threads=1)
    assert set(idents) == {threading.get_ident()}


def test_two_threads_work_at_once_and_keep_the_order():
    meeting = threading.Barrier(2, timeout=30)

    def work(item):
        meeting.wait()
        return item * 2

    assert map_threads(work, range(4), threads=2) == [0, 2, 4, 6]
