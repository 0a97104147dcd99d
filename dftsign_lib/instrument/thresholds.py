"""Known thresholds, which have the symmetry of a spectrum."""

import numpy as np

from ..spectrum import fill_mirror, lone
from ..support import checks
from ..support.arrays import Array, Spectrum

UNASKED = 2.0**40
"""The threshold of a sample that was never compared. Its sign is negative, and tells nothing."""


def random_thresholds(n: int, spread: float, bits: int = 1, *, seed: int = 0) -> Spectrum:
    """Draw Gaussian thresholds with a spectrum's symmetry: a dither that can be remembered.

    ``spread`` is their standard deviation. They are independent of the noise that :func:`record`
    draws from the same seed.
    """
    checks.threshold_size(n := checks.whole("n", n))
    rng = np.random.default_rng([checks.whole("seed", seed, least=0), 1])
    size = (checks.bit_depth(bits), n // 2 + 1, n)
    return whole_thresholds(rng.normal(scale=checks.number("spread", spread), size=size))


def whole_thresholds(halves: Array) -> Spectrum:
    """Complete the upper halves of one or two parts by conjugate symmetry."""
    n = halves.shape[-1]
    whole: Spectrum = np.zeros((n, n), complex if len(halves) == 2 else float)
    for part, half in enumerate(halves):
        view = whole.imag if part else whole.real
        view[: len(half)] = half
        fill_mirror(view, odd=bool(part))
        if part:
            view[np.ix_(lone(n), lone(n))] = 0
    return whole
