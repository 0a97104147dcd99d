"""The two methods that the paper compares with. Neither uses the law of the noise.

Both see only signs, which any positive multiple of an image shares, so they recover an
image up to gain. Their results are scaled so that the brightest pixel is white.
"""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import DTypeLike

from . import checks
from .fast.grid import Grid
from .images import load_image
from .noise import Array
from .recording import Recording, require_recording
from .result import Callback, Result, Steps, run
from .spectrum import WHITE

COL_PICTURES = ("motorcycle_left", "rocket", "ihc", "clock_motion")
"""The photographs whose mean spectral magnitude starts COL. No experiment uses them."""


def col(
    recording: Recording,
    *,
    max_iter: int = 50,
    wrong_sign: Literal["flip", "zero"] = "flip",
    pictures: Sequence[str] = COL_PICTURES,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> Result:
    """Run the alternating method of Curtis, Oppenheim and Lim.

    Parameters
    ----------
    recording : Recording
        One or two bits; all are used.
    max_iter : int
        The number of steps. Under noise the method has no end, so taking them all is normal.
    wrong_sign : {"flip", "zero"}
        What happens to a sample whose sign disagrees with the record.
    pictures : sequence of str
        Names or paths of the natural images that supply the starting magnitudes.
        The picture under test must not be among them.
    callback, progress
        As in :func:`algorithm1`.

    Notes
    -----
    Start from the recorded signs with the mean magnitudes. Then alternate: make the image
    non-negative and zero outside its support; give the spectrum the recorded signs.
    """
    if wrong_sign not in ("flip", "zero"):
        raise ValueError(f"wrong_sign must be 'flip' or 'zero', not {wrong_sign!r}.")
    if isinstance(pictures, str) or not len(pictures):
        raise ValueError("pictures must be a list of at least one name or path.")
    signs = _Signs(recording, np.float32)
    m1, m2 = recording.shape
    others = [load_image(name, max(m1, m2))[:m1, :m2] for name in pictures]
    whole = Grid(recording.shape, recording.n, 2, np.float32)

    def first(rows: slice) -> Array:
        magnitude = sum(np.hypot(*whole.forward(other, rows)) for other in others)
        return magnitude * signs.recorded(rows)

    def step(image: Array) -> Array:
        strength = 2 if wrong_sign == "flip" else 1
        return image + strength * signs.correction(image, lambda z, y: y * np.maximum(-y * z, 0))

    return _run("COL", signs.to_image(first), step, recording, max_iter, callback, progress)


def biht_si(
    recording: Recording,
    *,
    max_iter: int = 100,
    tau: float = 2.0,
    callback: Callback | None = None,
    progress: bool | None = None,
) -> Result:
    r"""Run binary iterative hard thresholding with the support known.

    Parameters
    ----------
    recording : Recording
        One or two bits; all are used.
    max_iter : int
        The number of steps. Under noise the method has no end, so taking them all is normal.
    tau : float
        The first step size, as a multiple of the spectrum's RMS value. The steps shrink
        evenly to nothing, which does better than any constant size.
    callback, progress
        As in :func:`algorithm1`.

    Notes
    -----
    With :math:`y = \pm 1` the signs and :math:`x` normalised, a step adds
    :math:`\frac{\tau}{2} A^+ (y - \operatorname{sign} Ax)`. Knowing the support replaces
    the usual search for the largest entries; negative pixels are set to zero.
    """
    tau, max_iter = checks.number("tau", tau), checks.whole("max_iter", max_iter)
    sizes = (tau * (1 - k / max_iter) for k in range(max_iter))
    signs = _Signs(recording, np.float64)  # sign() would magnify single-precision rounding

    def step(image: Array) -> Array:
        rms = float(np.linalg.norm(image)) / np.sqrt(2)
        return image + next(sizes) * rms * signs.correction(image, lambda z, y: y * (y * z <= 0))

    start = signs.to_image(signs.recorded)
    return _run("BIHT-SI", start, step, recording, max_iter, callback, progress)


class _Signs:
    """A recording on the quarter grid, with the way back to pixels."""

    def __init__(self, recording: Recording, dtype: DTypeLike) -> None:
        require_recording(recording)
        self.grid = Grid(recording.shape, recording.n, recording.bits, dtype)
        self._votes = self.grid.votes(recording.planes)

    def recorded(self, rows: slice) -> Array:
        """Return a strip of signs: ±1, or 0 where mirrored signs disagree."""
        return np.subtract(self._votes[:, :, rows], 1, dtype=self.grid.dtype)

    def to_image(self, samples: Callable[[slice], Array]) -> Array:
        """Return the image whose spectrum is nearest to the given strips."""
        grid = self.grid
        image = grid.back_project(samples) * 4 / (grid.bits * grid.n**2)
        if grid.bits == 1:
            image[0, 0] /= 2  # the pixel that the two mirrored copies share
        return image

    def correction(self, image: Array, rule: Callable[[Array, Array], Array]) -> Array:
        """Apply a rule to each sample and its recorded sign, and return to pixels."""
        return self.to_image(lambda rows: rule(self.grid.forward(image, rows), self.recorded(rows)))


def _run(
    label: str,
    start: Array,
    step: Callable[[Array], Array],
    recording: Recording,
    max_iter: int,
    callback: Callback | None,
    progress: bool | None,
) -> Result:
    def valid(image: Array) -> Array:
        return np.maximum(image, 0) / (max(image.max(), 0) or 1) * WHITE

    def steps() -> Steps:
        image = valid(start)
        while True:
            image, previous = valid(step(image)), image
            if np.abs(image - previous).max() < 1e-4:
                yield image, True
                return
            yield image, None

    image, verdict, history = run(steps(), recording, label, max_iter, callback, progress)
    ending = "stopped changing after" if verdict else "was still changing after its"
    message = f"{label} {ending} {len(history)} steps. Its gain is arbitrary."
    return Result(image, bool(verdict), history, message)
