"""What every method returns, and how a run is followed while it lasts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from .files import conventions
from .noise import Law
from .recording import Recording
from .support import checks
from .support.arrays import Array
from .support.arrays import Steps as Steps
from .support.progress import progress_bar
from .support.threads import serial_blas

Callback = Callable[[Array], object]
"""Called with the image after each step."""


@dataclass(frozen=True, eq=False)
class Result:
    """A reconstruction.

    Attributes
    ----------
    image : ndarray
        Grey levels from 0 to 255.
    converged : bool
        Whether the method's stopping rule was met. For Algorithms 1 and 2 and the
        estimator it is also false if the signs do not determine the image.
    history : ndarray
        The Frobenius norm of each step in the spectrum.
    message : str
        Why the run ended.
    noise : frozen SciPy distribution or None
        The law that :func:`estimate` learnt, if the recording had none.
    """

    image: Array = field(repr=False)
    converged: bool
    history: Array = field(repr=False)
    message: str
    noise: Law | None = field(default=None, repr=False)

    @property
    def iterations(self) -> int:
        """The number of steps taken."""
        return len(self.history)


def run(
    steps: Steps,
    recording: Recording,
    label: str,
    max_iter: int,
    callback: Callback | None,
    progress: bool | None,
) -> tuple[Array, bool | None, Array]:
    """Follow a method to its end or to the limit; return its image, verdict and history."""
    image: Array = np.zeros(recording.shape)
    verdict, history = None, []
    limited = islice(steps, checks.whole("max_iter", max_iter))
    with serial_blas(), progress_bar(label, None, progress) as advance:
        for following, verdict in limited:  # noqa: B007 (the last verdict is returned)
            history.append(spectral_norm(following - image, recording))
            image = following
            if callback is not None:
                callback(image.copy())
            advance()
    return image, verdict, np.array(history)


def conclude(
    label: str, image: Array, verdict: bool | None, history: Array, spent: bool = False
) -> Result:
    """Say how a solver ended, with a warning unless it converged. Its work may be ``spent``."""
    if verdict:
        return Result(image, True, history, f"{label} converged in {len(history)} steps.")
    if spent:
        message = (
            f"{label} did not converge: it reached its limit of work after {len(history)} steps, "
            "and this is the image so far. The search is slow when few signs are in doubt, so "
            "record with more noise or dither. To go further instead, lift that limit by giving "
            f"a max_iter above {len(history)}."
        )
    elif verdict is None:
        message = (
            f"{label} did not converge: it stopped at its limit of {len(history)} steps. "
            "Raise max_iter."
        )
    else:
        message = (
            "The signs do not determine the image: other images, of other brightness, explain "
            "them as well. Record with more noise or dither, or with a larger n."
        )
    checks.warn(message, checks.ConvergenceWarning)
    return Result(image, False, history, message)


def vetted(result: Result, recording: Recording, bits: int | None) -> Result:
    """Warn if signs from elsewhere do not fit a result that was made from ``bits`` of them.

    With None, the method did not use the noise, and only the signs themselves are examined.
    """
    if recording.simulated:
        return result
    planes, t, doubt = recording.planes, recording.thresholds, ""
    if bits and result.converged:
        doubt = conventions.doubt(planes, bits, recording.total_noise, result.image, t)
    elif t is None:
        doubt = conventions.misfit(planes, recording.shape)
    if doubt:
        checks.warn(doubt, checks.MismatchWarning)
    return replace(result, message=f"{result.message} {doubt}".strip())


def spectral_norm(image: Array, recording: Recording) -> float:
    """Return the Frobenius norm of the recorded parts of an image's spectrum, by Parseval."""
    energy = float(np.sum(image**2))
    if recording.bits == 1:
        energy = (energy + image[0, 0] ** 2) / 2
    return recording.n * float(np.sqrt(energy))
