"""Random numbers: one record holds the generator, and every draw is a function of it."""

import math

import numpy as np

from .compiler import called, inlined
from .intrinsics import aligned, int64, out_of_line, seldom_runs, uint32, uint64

STREAMS = 64  # SFC64 generators that advance together, so that vector instructions can run them
BUFFER = 4 * STREAMS

GENERATOR = np.dtype(
    [
        ("bits", "u8", BUFFER),
        ("state", "u8", 4 * STREAMS),  # (word, stream), flat
        ("left", "u8"),  # how many of `bits` are still unused
    ]
)


def seeded(seed: np.random.SeedSequence) -> np.void:
    """A chunk's own generator. Each stream starts from 192 hashed bits and a counter at 1."""
    source = aligned(np.zeros, 1, GENERATOR)[0]
    words = seed.generate_state(3 * STREAMS, np.uint64)
    source["state"] = np.append(words, np.ones(STREAMS, np.uint64))
    return source


@inlined
def _sfc64(a: int, b: int, c: int, counter: int) -> tuple[int, int, int, int, int]:
    """Doty-Humphrey's SFC64, as in numpy.random.SFC64: the output, then the next state."""
    out = a + b + counter
    turned = (c << uint64(24)) | (c >> uint64(40))
    return out, b ^ (b >> uint64(11)), c + (c << uint64(3)), turned + out, counter + uint64(1)


@called
def fill(source: np.record, bits: np.ndarray) -> None:
    """Write outputs, two rounds of every stream at a time. `bits` must hold a whole number."""
    out_of_line()
    s, n = source.state, STREAMS
    for first in range(0, len(bits), 2 * n):
        out = bits[first : first + 2 * n]
        for i in range(n):
            out[i], a, b, c, counter = _sfc64(s[i], s[n + i], s[2 * n + i], s[3 * n + i])
            out[n + i], s[i], s[n + i], s[2 * n + i], s[3 * n + i] = _sfc64(a, b, c, counter)


@called
def _refill(source: np.record) -> None:
    seldom_runs()
    fill(source, source.bits[:])
    source.left = BUFFER


@inlined
def bits(source: np.record) -> int:
    """64 random bits."""
    if not source.left:
        _refill(source)
    source.left -= uint64(1)
    return source.bits[source.left]


@inlined
def is_low(source: np.record) -> bool:
    return source.left < uint64(3)


@inlined
def top_up(source: np.record) -> None:
    if is_low(source):
        _refill(source)


@inlined
def three_words(source: np.record) -> tuple[int, int, int]:
    """Three times 64 bits, from a generator that is not low."""
    source.left = left = source.left - uint64(3)
    return source.bits[left], source.bits[left + uint64(1)], source.bits[left + uint64(2)]


@inlined
def uniform(source: np.record) -> float:
    """The top 53 bits, which is all that a float holds, as a number in [0, 1)."""
    return int64(bits(source) >> uint64(11)) * 2.0**-53


@inlined
def is_doubtful(product: int, bound: int, width: int) -> bool:
    """Whether a die of `width` bits, multiplied by `bound`, may have to be rolled again."""
    return product & uint64((1 << width) - 1) < uint64(bound)


@called
def _settle(source: np.record, product: int, bound: int, width: int) -> int:
    seldom_runs()
    while product % (uint64(1) << width) < (uint64(1) << width) % bound:
        product, width = (bits(source) >> uint64(32)) * bound, uint64(32)
    return product >> width


@inlined
def scale(source: np.record, die: int, width: int, bound: int) -> int:
    """A die of `width` bits as a uniform integer under `bound`: Lemire's multiply and reject.

    A die with fewer sides than `bound` is always rejected, for one of 32 bits.
    """
    product = uint64(die) * uint64(bound)
    if is_doubtful(product, bound, width):
        return _settle(source, product, uint64(bound), uint64(width))
    return product >> uint64(width)


@inlined
def below(source: np.record, bound: int) -> int:
    return int64(scale(source, uint32(bits(source)), 32, bound))


# Marsaglia and Tsang's ziggurat covers exp(-x) with layers of equal area. The lowest one
# includes the tail, and TAIL is where that must begin for the top layer to end at height 1.
LAYERS, TAIL = 256, 7.69711747013105


def _layer_widths() -> np.ndarray:
    area, widths = (TAIL + 1) * math.exp(-TAIL), [TAIL + 1, TAIL]
    while len(widths) < LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0])


WIDTHS = _layer_widths()
# Over layers: the width as a step for 53 bits, and the width that lies wholly under the curve.
STEPS = np.column_stack([WIDTHS[:-1] * 2.0**-53, WIDTHS[1:]])
HEIGHTS = np.array([math.exp(-width) for width in WIDTHS])


@called
def _overhang(source: np.record, layer: int, x: float) -> float:
    """The draw fell where its layer may stick out of the curve."""
    seldom_runs()
    if layer:
        low, high = HEIGHTS[layer], HEIGHTS[layer + uint64(1)]
        if low + uniform(source) * (high - low) < math.exp(-x):
            return x
    return (0 if layer else TAIL) - math.log(1 - uniform(source))


@inlined
def in_layer(word: int) -> float:
    """A uniform point across a uniform layer."""
    return int64(word >> uint64(11)) * STEPS[word % uint64(LAYERS), 0]


@inlined
def finish_wait(source: np.record, word: int, x: float, mean: float) -> float:
    layer = word % uint64(LAYERS)
    if x >= STEPS[layer, 1]:
        x = _overhang(source, layer, x)
    return (x + 1e-300) * mean  # never 0 × ∞


@inlined
def wait(source: np.record, word: int, mean: float) -> float:
    """64 random bits as an exponential waiting time. The mean may be infinite."""
    return finish_wait(source, word, in_layer(word), mean)
