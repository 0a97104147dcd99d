"""Print the paper's tables for a folder of pictures: python -m benchmarks.tables FOLDER."""

import argparse
import sys
import warnings
from functools import partial
from pathlib import Path

import pandas as pd
from scipy import stats

import dftsign_lib as ds
from dftsign_lib.noise import Array

# PSNR and SSIM from the tables of Goyal and Kumar, arXiv:2201.03114, in the order of ds.METHODS.
PUBLISHED = {
    "cameraman": ["37.1 / 0.963", "37.5 / 0.969", "20.4 / 0.602", "16.3 / 0.450"],
    "lena": ["37.1 / 0.972", "39.1 / 0.978", "21.8 / 0.696", "18.4 / 0.584"],
    "peppers": ["39.5 / 0.977", "39.3 / 0.978", "26.1 / 0.797", "19.8 / 0.592"],
}
TWO_BITS = "Estimator, two bits"


def read_folder(folder: Path, size: int) -> dict[str, Array]:
    """Load every picture in a folder, and say which files were passed over."""
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder.")
    pictures = {}
    for file in sorted(path for path in folder.iterdir() if path.is_file()):
        try:
            pictures[file.name] = ds.load_image(file, size)
        except ValueError as error:
            print(f"Skipped. {error}", file=sys.stderr)
    return pictures or sys.exit(f"There are no readable pictures in {folder}.")


def main() -> None:
    """Run both experiments and print their tables in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=5, help="recordings per entry (default 5)")
    parser.add_argument("--size", type=int, default=128, help="the side M (default 128)")
    parser.add_argument(
        "--as-written", action="store_true", help="only run Algorithm 1, once, with σ = 10"
    )
    options = parser.parse_args()
    if options.seeds < 1 or options.size < 16:
        parser.error("--seeds must be at least 1, and --size at least 16")
    m, seeds = options.size, options.seeds
    pictures, noise = read_folder(options.folder, m), stats.norm(scale=10 * m)

    if options.as_written:
        with warnings.catch_warnings(action="ignore", category=ds.WeakNoiseWarning):
            for name, image in pictures.items():
                result = ds.algorithm1(ds.record(image, 16 * m, noise=stats.norm(scale=10)))
                psnr, ssim = ds.psnr(image, result.image), ds.ssim(image, result.image)
                print(f"| {name} | {psnr:.1f} | {ssim:.3f} | {result.message} |", flush=True)
        return

    print("| Picture | Method | PSNR (dB) | SSIM | ESSIM | MS-SSIM | Paper: PSNR / SSIM |")
    print("|---" * 7 + "|")
    slopes = []
    for name, image in pictures.items():
        study = partial(ds.sweep, {name: image}, noise=noise, repeats=seeds)
        two_bits = study([16 * m], ["Estimator"], bits=2)
        trials = pd.DataFrame(
            study([16 * m], ds.METHODS) + [row | {"method": TWO_BITS} for row in two_bits]
        )
        quoted = PUBLISHED.get(Path(name).stem.lower(), []) if m == 128 else []
        published = dict(zip(ds.METHODS, quoted, strict=False))
        for method, rows in trials.groupby("method", sort=False):
            label = method + ("*" if rows.polished.any() else "†" if "Estimator" in method else "")
            decibels = f"{rows.PSNR.mean():.1f}" + (
                f" ± {rows.PSNR.std():.1f}" if seeds > 1 else ""
            )
            others = " | ".join(f"{rows[key].mean():.3f}" for key in ("SSIM", "ESSIM", "MS-SSIM"))
            print(
                f"| {name} | {label} | {decibels} | {others} | {published.get(method, '–')} |",
                flush=True,
            )

        wider = pd.DataFrame(study([32 * m]))
        mse = pd.concat([trials, wider]).groupby(["method", "n"]).MSE.mean()
        rates = [ds.decay_rate(mse[k].index, mse[k]) for k in ("Algorithm 1", "Algorithm 2")]
        slopes.append(f"| {name} | {rates[0]:.1f} | {rates[1]:.1f} |")

    print(
        "\n\\* Gain and filters chosen by looking at the original. † This book's, not the paper's."
    )
    print(
        "\n| Slope from N/M = 16 to 32 | Algorithm 1 | Algorithm 2 |\n|---|---|---|",
        *slopes,
        sep="\n",
    )


if __name__ == "__main__":
    main()
