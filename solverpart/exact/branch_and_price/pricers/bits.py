"""Sets as rows of 64-bit words."""

from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic

from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined


def bit_rows(rows: Ints, bits: Ints, row_count: int, bit_count: int) -> Ints:
    words = np.zeros((row_count, -(-bit_count // 64)), dtype=np.int64)
    np.bitwise_or.at(words, (rows, bits >> 6), np.int64(1) << (bits & 63))
    return words


def _population(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


_count: Any = intrinsic(_population)


@inlined
def bit_count(word: int) -> int:
    return int(_count(word))


@inlined
def lowest_bit(word: int) -> int:
    return int(_count(~word & (word - 1)))


@inlined
def has_bit(words: Ints, row: int, bit: int) -> bool:
    return bool(words[row, bit >> 6] >> (bit & 63) & 1)
