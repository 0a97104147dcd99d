"""Whether the signs that arrived cover the spectrum well enough to hold every image.

Only their places matter. Let K be the matrix for which xᵀKx / xᵀx is the share of an image's
spectral energy that lies on them. A hole is fatal if K is nearly singular: either one pattern
hides almost wholly in it, or many hide for the most part.
"""

import numpy as np

from ..support.measured import Measured
from ..support.threads import serial_blas
from .grid import Grid
from .hessian import Hessian

_HIDDEN = 5e-4  # the least eigenvalue, which a square hole reaches at just over three lobes a side
_COSTLY = 4  # the mean of K⁻¹'s diagonal, over what it is if as many signs are lost evenly


def has_hole(recording: Measured) -> bool:
    """Tell whether lost signs leave part of the image undetermined."""
    if recording.weights is None:
        return False
    grid = Grid(recording.shape, recording.n, recording.bits)
    weights, lags = grid.weights(recording.weights), 2 * grid.shape[1] - 1
    assert weights is not None
    with serial_blas():
        gathered = grid.sweep(lambda rows: (grid.gather(weights[:, :, rows], lags),))
        kept = Hessian(grid.cosine_sums(*gathered), grid.shape, _HIDDEN / 10)
        if not kept.diagonal > 0:
            return True
        probe = np.random.default_rng(0).standard_normal(grid.shape)
        once = kept.solve(probe, True, rtol=1e-3)[0] * kept.diagonal
        if np.vdot(probe, once) > _COSTLY * np.vdot(probe, probe):
            return True
        softest = kept.solve(once, True, rtol=1e-3)[0]  # by inverse iteration
        return bool(kept.along(softest) / kept.diagonal * recording.weights.mean() < _HIDDEN)
