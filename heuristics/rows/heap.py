"""Binary heaps that share one array. `heaps[base]` is a heap's size, and its keys follow."""

from djsp.model.problem import Ints

from ..jit import kernel


@kernel
def push(heaps: Ints, base: int, key: int) -> None:
    heaps[base] += 1
    hole = heaps[base]
    while hole > 1 and heaps[base + (hole >> 1)] > key:
        heaps[base + hole] = heaps[base + (hole >> 1)]
        hole >>= 1
    heaps[base + hole] = key


@kernel
def pop(heaps: Ints, base: int) -> int:
    least, size = heaps[base + 1], heaps[base] - 1
    key = heaps[base + size + 1]
    heaps[base] = size
    hole = 1
    while 2 * hole <= size:
        # Just past the end lies `key` itself, which is safe to read and never moves up.
        child = 2 * hole + (heaps[base + 2 * hole + 1] < heaps[base + 2 * hole])
        if heaps[base + child] >= key:
            break
        heaps[base + hole] = heaps[base + child]
        hole = child
    heaps[base + hole] = key
    return int(least)
