"""Preconditioned conjugate gradients on images.

SciPy's version stops on the plain residual, which is blind to the soft directions that
matter most here. This one stops on the preconditioned residual, and can hold pixels fixed.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Array

Free = NDArray[np.bool_] | bool
Operator = Callable[[Array], Array]


def conjugate_gradients(
    product: Operator,
    precondition: Operator,
    target: Array,
    free: Free,
    rtol: float,
    limit: int,
    hints: Sequence[Array] = (),
    by_energy: bool = False,
) -> tuple[Array, bool]:
    """Solve product(d) = target on the free pixels, and tell whether the tolerance was met.

    ``hints`` are soft directions, which are solved for exactly instead of being found slowly.
    ``by_energy`` stops when as many iterations again, at the recent rate, would add less than
    ``rtol`` to the quadratic's fall. An ill-conditioned residual takes far longer to shrink.
    """
    if free is not True:
        product, precondition = _on_free(product, free), _on_free(precondition, free)
    size = np.abs(target * free).max()
    if not size:
        return np.zeros(target.shape), True
    d, r = np.zeros_like(target), target * free / size  # scaled, so that nothing underflows
    if hints := [(hint * free).astype(r.dtype) for hint in hints if np.any(hint * free)]:
        d, r, precondition = _deflate(product, precondition, r, hints)
    p = z = precondition(r)
    rz = start = float(np.vdot(r, z))
    falls = []
    for _ in range(limit):
        if not rz > 0:  # the residual has vanished, unless it is NaN
            return d * np.float64(size), not np.isnan(rz)
        image_of_p = product(p)
        curvature = float(np.vdot(p, image_of_p))
        if not curvature > 0:
            break
        d += rz / curvature * p
        r -= rz / curvature * image_of_p
        falls.append(rz * rz / curvature)
        z = precondition(r)
        rz, previous = float(np.vdot(r, z)), rz
        if _is_spent(falls, rtol) if by_energy else rz <= rtol**2 * start:
            return d * np.float64(size), True
        p = z + rz / previous * p
    return d * np.float64(size), False


def _is_spent(falls: list[float], rtol: float) -> bool:
    recent = falls[-max(3, len(falls) // 8) :]
    return len(falls) * sum(recent) / len(recent) < rtol * sum(falls)


def _on_free(operator: Operator, free: Free) -> Operator:
    return lambda image: operator(image) * free


def _deflate(
    product: Operator, precondition: Operator, target: Array, hints: Sequence[Array]
) -> tuple[Array, Array, Operator]:
    """Return the best mix of the hints, its residual, and a preconditioner exact on their span."""
    basis = np.reshape([hint / np.abs(hint).max() for hint in hints], (len(hints), -1))
    images = np.reshape([product(u.reshape(target.shape)) for u in basis], basis.shape)
    small = basis.astype(float) @ images.T
    scale = np.outer(*[np.maximum(np.diag(small), 1e-300) ** -0.5] * 2) * (np.diag(small) > 0).all()
    inverse = (np.linalg.pinv(small * scale, 1e-4, hermitian=True) * scale).astype(target.dtype)

    def exact_on_hints(residual: Array) -> Array:
        z = precondition(residual)
        return z + (inverse @ (basis @ residual.ravel() - images @ z.ravel()) @ basis).reshape(
            z.shape
        )

    mix = inverse @ (basis @ target.ravel())
    start, change = ((mix @ each).reshape(target.shape) for each in (basis, images))
    return start, target - change, exact_on_hints
