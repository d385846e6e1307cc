import numba
import numpy as np

from core.search.kernels import inner


def test_a_function_is_compiled_once_for_constants_and_all_widths_of_whole_numbers():
    @inner
    def times(factor, number):
        return factor * number

    @numba.njit
    def total(narrow, wide):
        return times(2, narrow[0]) + times(wide, 3) + times(narrow[0], wide)

    assert total(np.array([-5], np.int32), 2**40) == -10 + 3 * 2**40 - 5 * 2**40
    assert times.signatures == [(numba.int64, numba.int64)]
