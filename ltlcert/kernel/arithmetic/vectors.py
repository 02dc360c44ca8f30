"""Long vectors of integers, each packed into one: Σ gₖ·2^(k·width), with every |gₖ| below 2^(width − 1).

Sums and multiples of vectors are then those of the integers, and FLINT does in one call what would take
Python a loop. The caller keeps Σ|gₖ| below 2^(width − 2), so that no entry spills into the next.
"""

from collections.abc import Sequence
from functools import lru_cache

from flint import fmpz


def packed(entries: Sequence[int], width: int) -> fmpz:
    half = 1 << (width - 1)
    raw = b"".join([(g + half).to_bytes(width // 8, "little") for g in entries])
    return fmpz(int.from_bytes(raw, "little")) - _repeated(half, width, len(entries))


def unpacked(vector: fmpz, width: int, count: int) -> list[int]:
    half, size = 1 << (width - 1), width // 8
    raw = int(vector + _repeated(half, width, count)).to_bytes(count * size, "little")
    return [int.from_bytes(raw[at : at + size], "little") - half for at in range(0, len(raw), size)]


def shifted(vector: fmpz, width: int, bits: int) -> fmpz:
    """The vector of the ⌊gₖ / 2^bits⌋."""
    half, count = 1 << (width - 1), _count(vector, width)
    raised = (vector + _repeated(half, width, count)) >> bits
    return (raised & _repeated((1 << (width - bits)) - 1, width, count)) - _repeated(
        half >> bits, width, count
    )


def norm(vector: fmpz, width: int) -> int:
    """Σ|gₖ|. Modulo 2^width − 1, a packed vector is the sum of its entries."""
    half, count = 1 << (width - 1), _count(vector, width)
    raised = vector + _repeated(half, width, count)
    signs = (raised >> (width - 1)) & _repeated(1, width, count)
    positive = raised & (signs * (half - 1))
    return int((2 * positive - vector) % (2 * half - 1))


def _count(vector: fmpz, width: int) -> int:
    """At least the vector's length. Rounding it up lets many vectors share their masks."""
    return (int(vector.bit_length()) // width + 1 | 15) + 1


@lru_cache(maxsize=1024)
def _repeated(entry: int, width: int, count: int) -> fmpz:
    return ((fmpz(1) << (width * count)) - 1) // ((1 << width) - 1) * entry
