"""Array types, named once, and working through large arrays in blocks."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
ComplexArray: TypeAlias = NDArray[np.complexfloating[Any, Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
_MOST = 2**21


def blocks(n_rows: int, row_size: int, most: int = _MOST) -> list[slice]:
    """Even runs of rows that hold about `most` values, so that what is made of one stays small."""
    n_blocks = min(-(-n_rows * row_size // most), n_rows) or 1
    return [slice(n_rows * k // n_blocks, n_rows * (k + 1) // n_blocks) for k in range(n_blocks)]


def by_rows(work: Callable[[Any], np.ndarray], data: np.ndarray, most: int = _MOST) -> np.ndarray:
    """`work(data)`, a block of rows at a time. It must treat each row alone."""
    first, *rest = blocks(len(data), data[:1].size, most)
    start = work(data[first])
    if not rest:
        return start
    result = np.empty((len(data), *start.shape[1:]), start.dtype)
    result[first] = start
    for rows in rest:
        result[rows] = work(data[rows])
    return result
