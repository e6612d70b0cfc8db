"""Machine instructions on words of bits. They work only inside kernels."""

from typing import Any

from numba.extending import intrinsic


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    """The number of bits that are set."""
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])
