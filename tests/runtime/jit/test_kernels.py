import numba
import pytest

from nx_minorfree.runtime.jit.kernels import inlined


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_an_inlined_function_is_compiled_once_for_all_constants():
    @inlined
    def scaled(value, factor, negate):
        return -value * factor if negate else value * factor

    @numba.njit
    def caller(value):
        return scaled(value, 2, False), scaled(value, 3, True), scaled(value, value, value < 0)

    assert caller(5) == (10, -15, 25)
    assert len(scaled.signatures) == 1
