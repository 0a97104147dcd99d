"""Clean-up for the baselines, as in the paper.

``fit_gain`` and ``polish`` look at the original, which no real receiver has. They stay
outside the algorithms, and every table says where they were used.
"""

from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .images import as_grid, check_scale, white_of
from .metrics import image_pair, mse
from .spectrum import WHITE
from .support import checks
from .support.arrays import Array


def guided_filter(
    image: ArrayLike,
    guide: ArrayLike | None = None,
    *,
    radius: int = 2,
    eps: float | None = None,
    data_range: float | None = None,
) -> Array:
    """Smooth an image but keep its edges, with the filter of He, Sun and Tang.

    Parameters
    ----------
    image, guide : array
        Within each window the result is a linear function of the guide, by default the image.
    radius : int
        The windows have side 2·radius + 1.
    eps : float, optional
        Windows in which the guide has less variance than this are flattened. It is in the square
        of the guide's own unit; the default is 100 on the scale of 0 to 255.
    data_range : float, optional
        The value that means white, if it is not 255.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> grainy_edge = [[52, 48, 52, 48, 202, 198, 202, 198]] * 2
    >>> ds.guided_filter(grainy_edge, radius=1)[0].round().tolist()
    [51.0, 50.0, 51.0, 49.0, 201.0, 199.0, 200.0, 199.0]
    """
    white, name = white_of(data_range), "The image" if guide is None else "The guide"
    image = as_grid(image, white=white)
    guide, image = image_pair(image if guide is None else as_grid(guide, name, white), image)
    if eps is None:
        check_scale(data_range, guide, name=name)
        eps = 100 * (white / WHITE) ** 2
    side, eps = 2 * checks.whole("radius", radius) + 1, checks.number("eps", eps)

    def mean(values: Array) -> Array:
        return ndimage.uniform_filter(values, side, mode="reflect")

    level, guide_level = mean(image), mean(guide)
    slope = (mean(guide * image) - guide_level * level) / (mean(guide**2) - guide_level**2 + eps)
    return mean(slope) * guide + mean(level - slope * guide_level)


def sharpen(image: ArrayLike, amount: float = 1.0, *, sigma: float = 1.0) -> Array:
    """Add ``amount`` times the detail that a Gaussian blur of ``sigma`` pixels removes.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> edge = [[100, 100, 100, 150, 150, 150]] * 2
    >>> ds.sharpen(edge)[0].round().tolist()
    [100.0, 97.0, 85.0, 165.0, 153.0, 150.0]
    """
    pixels, amount = as_grid(image), checks.number("amount", amount, zero=True)
    blurred = ndimage.gaussian_filter(pixels, checks.number("sigma", sigma))
    return pixels + amount * (pixels - blurred)


def fit_gain(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> Array:
    """Scale an image to match the original in least squares, and clip it. Sees the original.

    The image may be on any scale. The result is on the original's, from 0 to ``data_range``.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> ds.fit_gain([[50, 100], [150, 200]], [[1, 2], [3, 4]]).round().tolist()
    [[50.0, 100.0], [150.0, 200.0]]
    """
    x, y = image_pair(reference, image, white=(white := white_of(data_range)))
    check_scale(data_range, x)
    return np.clip(y * np.sum(x * y) / (np.sum(y * y) or 1), 0, white)


def polish(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> Array:
    """Sharpen, filter and scale with the settings that give the best PSNR. Sees the original.

    The scales are as in :func:`fit_gain`.

    Examples
    --------
    >>> import dftsign_lib as ds
    >>> image = ds.load_image("camera", size=32)
    >>> noise = ds.noise_law("Gaussian", 320)
    >>> rough = ds.col(ds.record(image, 512, noise=noise)).image
    >>> print(f"{ds.psnr(image, ds.polish(image, rough)):.1f} dB")
    24.9 dB
    """
    original, unit = as_reference(reference, data_range), white_of(data_range) / WHITE
    fit = partial(fit_gain, original, data_range=WHITE)
    candidates = [scaled := fit(image)]
    for amount, sigma in [(0, 1), *product((0.25, 0.5, 1, 2), (1, 3))]:
        sharp = sharpen(scaled, amount, sigma=sigma)
        smooth = [guided_filter(sharp, radius=r, eps=e) for r in (1, 3) for e in (30, 300, 3000)]
        candidates += map(fit, (sharp, *smooth))
    return unit * min(candidates, key=partial(mse, original, data_range=WHITE))


def as_reference(reference: ArrayLike, data_range: float | None) -> Array:
    """Check an original and its scale, and bring it to that of 0 to 255."""
    pixels = as_grid(reference, "The reference", white := white_of(data_range))
    check_scale(data_range, pixels)
    return pixels * (WHITE / white)
