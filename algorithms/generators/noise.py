"""Points that avoid barriers at many scales, made of Perlin's gradient noise (Born, 2025)."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..jit import kernel, leaf
from .points import Points, distinct_points, in_unit_disk

_BATCH = 1 << 16
_LEAST_SHARE_KEPT = 1e-3
_WORD = (1 << 31) - 1
_SLANT = math.sqrt(0.5)
# Eight unit gradients; the noise then lies within ±sqrt(1/2).
_GRADIENT_X = np.array([1, _SLANT, 0, -_SLANT, -1, -_SLANT, 0, _SLANT])
_GRADIENT_Y = np.roll(_GRADIENT_X, 2)


class NoiseField:
    """One layer of noise for each frequency, each with its own gradients and offset.

    At amplitude 1 a layer just spans [0, 1]. A stronger one is clamped to that range.
    """

    def __init__(
        self, frequencies: Sequence[float], rng: np.random.Generator, amplitude: float = 1.0
    ) -> None:
        self.gain = amplitude * _SLANT
        self.frequencies = np.array(frequencies, np.float64)
        # The offset also keeps the unit disk at positive coordinates.
        self.offsets = self.frequencies[:, None] + rng.random((len(frequencies), 2))
        self.salts = rng.integers(_WORD, size=len(frequencies))

    def product(self, x: Floats, y: Floats) -> Floats:
        """The product of the layers, each mapped to [0, 1], at positions in the unit disk."""
        values = np.ones(len(x))
        _multiply_layers(x, y, self.frequencies, self.offsets, self.salts, self.gain, values)
        return values


def barrier_points(
    count: int, frequencies: Sequence[float], amplitude: float, rng: np.random.Generator
) -> Points:
    """Uniform points in a disk, kept where the product of k layers exceeds 0.5^k."""
    field = NoiseField(frequencies, rng, amplitude)
    threshold = 0.5 ** len(frequencies) if len(frequencies) else 0.0

    def sample(missing: int) -> tuple[Floats, Floats]:
        batches, kept, drawn = [], 0, 0
        while kept < missing:
            x, y = in_unit_disk(min(_BATCH, 4 * missing + 64), rng)
            batches.append(np.stack([x, y])[:, field.product(x, y) > threshold])
            kept, drawn = kept + batches[-1].shape[1], drawn + len(x)
            if drawn >= _BATCH and kept < _LEAST_SHARE_KEPT * drawn:
                raise InputError(
                    "The barriers cover nearly all of the disk. "
                    "Give fewer or higher frequencies, a lower amplitude, or another seed."
                )
        x, y = (np.concatenate(batches, axis=1)[:, :missing] + 1) / 2
        return x, y

    return distinct_points(sample, count)


@kernel
def _multiply_layers(
    x: Floats,
    y: Floats,
    frequencies: Floats,
    offsets: Floats,
    salts: Ints,
    gain: float,
    values: Floats,
) -> None:
    for layer in range(len(frequencies)):
        for point in range(len(x)):
            at_x = x[point] * frequencies[layer] + offsets[layer, 0]
            at_y = y[point] * frequencies[layer] + offsets[layer, 1]
            values[point] *= min(max(0.5 + gain * _perlin(at_x, at_y, salts[layer]), 0.0), 1.0)


@leaf
def _perlin(x: float, y: float, salt: int) -> float:
    column, row = int(x), int(y)
    x, y = x - column, y - row
    right = x * x * x * (x * (x * 6 - 15) + 10)
    up = y * y * y * (y * (y * 6 - 15) + 10)
    total = 0.0
    for corner in range(4):
        i, j = corner & 1, corner >> 1
        # A hash of the cell corner, in 31 bits so that no product overflows. Its top three
        # bits choose the gradient.
        mixed = ((column + i) * 0x2C1B3C6D + (row + j) * 0x297A2D39 + salt) & _WORD
        mixed = ((mixed ^ (mixed >> 15)) * 0x5BD1E995) & _WORD
        gradient = (((mixed ^ (mixed >> 13)) * 0x1B873593) & _WORD) >> 28
        slope = _GRADIENT_X[gradient] * (x - i) + _GRADIENT_Y[gradient] * (y - j)
        total += slope * (right if i else 1 - right) * (up if j else 1 - up)
    return total
