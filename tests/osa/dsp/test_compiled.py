from osa.dsp.compiled import kernel


def test_a_kernel_with_nowhere_to_be_cached_still_runs():
    # Code without a file gives numba no folder, as a read-only install without a home does.
    assert kernel(eval("lambda number: 2 * number"))(21) == 42
