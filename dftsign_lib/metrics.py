"""Measures of how close a reconstruction is to the original."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from skimage.metrics import structural_similarity
from skimage.util import view_as_blocks

from .images import as_grid, check_scale, white_of
from .spectrum import WHITE
from .support import checks
from .support.arrays import Array

_C1, _C2 = (0.01 * WHITE) ** 2, (0.03 * WHITE) ** 2
_WINDOW = 11
_SCALE_WEIGHTS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)  # Wang, Simoncelli and Bovik, 2003


def image_pair(
    reference: ArrayLike, image: ArrayLike, least: int = 1, white: float = WHITE
) -> tuple[Array, Array]:
    """Check two images for comparison: the same shape, with sides of at least ``least``."""
    x, y = as_grid(reference, "The reference", white), as_grid(image, white=white)
    if x.shape != y.shape:
        raise ValueError(f"The images must have the same shape, not {x.shape} and {y.shape}.")
    if min(x.shape) < least:
        raise ValueError(f"This measure needs at least {least}×{least} pixels, not {x.shape}.")
    return x, y


def grey_pair(
    reference: ArrayLike, image: ArrayLike, data_range: float | None, least: int = 1
) -> tuple[Array, Array]:
    """Check two images and their scale, and bring them to that of 0 to 255."""
    x, y = image_pair(reference, image, least, white := white_of(data_range))
    check_scale(data_range, x, y)
    return x * (WHITE / white), y * (WHITE / white)


def mse(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> float:
    """Return the mean squared error per pixel, in the square of the pictures' own unit.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> ds.mse([[10, 200], [30, 40]], [[12, 200], [30, 36]])
    5.0
    """
    x, y = image_pair(reference, image, white=white_of(data_range))
    check_scale(data_range, x, y)
    return float(np.mean((x - y) ** 2))


def psnr(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> float:
    """Return the peak signal-to-noise ratio 10·log10(white² / MSE) in dB; infinite if equal.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> image = ds.load_image("camera", size=64)
    >>> print(f"{ds.psnr(image, image + 1):.1f} dB")  # 20·log10(255)
    48.1 dB
    """
    error = mse(reference, image, data_range=data_range)
    return float(10 * np.log10(white_of(data_range) ** 2 / error)) if error else float("inf")


def ssim(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> float:
    """Return the structural similarity of Wang et al. (2004), with their Gaussian window.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> image = ds.load_image("camera", size=64)
    >>> print(f"{ds.ssim(image, 0.9 * image):.2f} when dimmed")
    0.99 when dimmed
    >>> print(f"{ds.ssim(image, image[::-1]):.2f} upside down")
    0.21 upside down
    """
    x, y = grey_pair(reference, image, data_range, _WINDOW)
    options = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": WHITE}
    return float(structural_similarity(x, y, **options))


def ms_ssim(
    reference: ArrayLike,
    image: ArrayLike,
    *,
    renormalise: bool = True,
    data_range: float | None = None,
) -> float:
    """Return the multi-scale structural similarity of Wang, Simoncelli and Bovik (2003).

    Notes
    -----
    All five scales need 176 pixels a side. A smaller image uses the scales that still hold
    the 11-pixel window (four at 128 pixels), with their weights rescaled to sum to one
    unless ``renormalise`` is false. A scale with negative similarity makes the result 0.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> image = ds.load_image("camera", size=64)
    >>> print(f"{ds.ms_ssim(image, 0.9 * image):.2f} when dimmed")
    0.99 when dimmed
    >>> print(f"{ds.ms_ssim(image, image[::-1]):.2f} upside down")
    0.33 upside down
    """
    x, y = grey_pair(reference, image, data_range, _WINDOW)
    weights = np.array(_SCALE_WEIGHTS[: int(np.log2(min(x.shape) / _WINDOW)) + 1])
    terms = []
    for _ in weights[:-1]:
        terms.append(_contrast_structure(x, y))
        x, y = (_blocks(side, 2).mean(axis=-1) for side in (x, y))
    terms.append(ssim(x, y, data_range=WHITE))
    return float(np.prod(np.maximum(terms, 0) ** (weights / (weights.sum() if renormalise else 1))))


def _contrast_structure(x: Array, y: Array) -> float:
    def local_mean(values: Array) -> Array:
        return ndimage.gaussian_filter(values, 1.5, radius=5)[5:-5, 5:-5]

    mean_x, mean_y = local_mean(x), local_mean(y)
    variances = local_mean(x * x + y * y) - mean_x**2 - mean_y**2
    return float(np.mean((2 * (local_mean(x * y) - mean_x * mean_y) + _C2) / (variances + _C2)))


def essim(
    reference: ArrayLike, image: ArrayLike, *, block: int = 16, data_range: float | None = None
) -> float:
    """Return the edge-based structural similarity, after Chen, Yang, Po and Xie (2006).

    Notes
    -----
    In each block, the Sobel amplitudes ``|dx| + |dy|`` are summed into eight directions over
    180 degrees. The correlation of the two histograms replaces SSIM's structure term, and
    the result is the mean over whole blocks. The constants are SSIM's. There is no reference
    implementation to compare with, so values from other programs will differ.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> image = ds.load_image("camera", size=64)
    >>> print(f"{ds.essim(image, 0.9 * image):.2f} when dimmed")
    0.99 when dimmed
    >>> print(f"{ds.essim(image, image[::-1]):.2f} upside down")
    -0.01 upside down
    """
    block = checks.whole("block", block, least=2)
    x, y = grey_pair(reference, image, data_range, block)
    a, b = _blocks(x, block), _blocks(y, block)
    luminance = _agreement(a.mean(axis=-1), b.mean(axis=-1), _C1)
    contrast = _agreement(a.std(axis=-1), b.std(axis=-1), _C2)
    p, q = _edge_histograms(x, block), _edge_histograms(y, block)
    covariance = np.mean(p * q, axis=0) - p.mean(axis=0) * q.mean(axis=0)
    edges = (covariance + _C2 / 2) / (p.std(axis=0) * q.std(axis=0) + _C2 / 2)
    return float(np.mean(luminance * contrast * edges))


def _agreement(a: Array, b: Array, constant: float) -> Array:
    return (2 * a * b + constant) / (a * a + b * b + constant)


def _edge_histograms(image: Array, block: int) -> Array:
    dy, dx = ndimage.sobel(image, axis=0), ndimage.sobel(image, axis=1)
    direction = np.rint(np.arctan2(dy, dx) * 8 / np.pi) % 8
    amplitude = np.abs(dx) + np.abs(dy)
    return np.stack([_blocks(amplitude * (direction == d), block).sum(axis=-1) for d in range(8)])


def _blocks(image: Array, side: int) -> Array:
    """Cut an image into whole square blocks, with each block's pixels along the last axis."""
    rows, columns = (length // side for length in image.shape)
    tiles = view_as_blocks(image[: rows * side, : columns * side], (side, side))
    return tiles.reshape(rows, columns, -1)
