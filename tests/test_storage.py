import hashlib
import json
import os
import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import dftsign_lib as ds

VERSION_1 = Path(__file__).parent / "data" / "version-1.dftsign"
HEADER = {
    "n": 3,
    "bits": 1,
    "shape": [1, 1],
    "noise": {"family": "norm", "parameters": {"scale": 5}},
    "dither": 0,
}
LAWS = [stats.norm(0, 3), stats.uniform(-2, 4), stats.t(df=3, scale=0.1), stats.beta(2, 2, -1, 2)]


def by_the_manual(header, payload=b"\xa0\x80", version=1):
    """Build a file from docs/recording-format.md alone."""
    text = json.dumps(header).encode()
    body = b"DFTSIGN\0" + struct.pack("<II", version, len(text)) + text + payload
    return body + hashlib.sha256(body).digest()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("recordings") / "signs.bin"


@given(
    st.integers(7, 30), st.sampled_from([1, 2]), st.sampled_from(LAWS), st.sampled_from([0, 0.3])
)
def test_round_trip(path, n, bits, law, dither):
    planes = np.random.default_rng(n).random((bits, n, n)) < 0.5
    ds.Recording.from_signs(*planes, shape=(2, 3), noise=law, dither=dither).save(path)
    loaded = ds.Recording.load(path)
    assert np.array_equal(loaded.planes, planes)
    assert (loaded.shape, loaded.dither) == ((2, 3), dither)
    assert loaded.noise.ppf(0.9) == law.ppf(0.9)
    assert path.stat().st_size < bits * n * n / 8 + 260


def test_the_version_1_file_opens_whole():
    recording = ds.Recording.load(VERSION_1)
    assert (recording.shape, recording.n, recording.bits) == ((12, 16), 181, 2)
    assert (recording.noise.dist.name, recording.noise.kwds["scale"]) == ("laplace", 100)
    assert recording.dither == 50
    assert hashlib.sha256(np.array(recording.planes)).hexdigest()[:16] == "f64b75a56ffc9b8b"
    image = np.add.outer(np.arange(12) * 10, np.arange(16) % 2 * 100)
    assert ds.psnr(image, ds.algorithm2(recording).image) > 30


def test_the_documented_layout(path):
    path.write_bytes(by_the_manual(HEADER))
    assert ds.Recording.load(path).real.tolist() == [[1, 0, 1], [0, 0, 0], [0, 0, 1]]


@given(st.data())
def test_any_damage_is_noticed(path, data):
    whole = bytearray(by_the_manual(HEADER))
    place = data.draw(st.integers(0, len(whole) - 1))
    cut = whole[:place]
    whole[place] ^= data.draw(st.integers(1, 255))
    for damaged in (whole, cut):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="Cannot read the recording"):
            ds.Recording.load(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG and so on and so on", "not a recording"),
        (by_the_manual(HEADER, version=2), "newer"),
        (by_the_manual(HEADER | {"n": 10**12}), "too large"),
        (by_the_manual(HEADER | {"n": 16000}), "truncated"),
        (by_the_manual(HEADER | {"shape": "big"}), "shape"),
        (by_the_manual([1, 2]), "header"),
        (by_the_manual(HEADER | {"noise": {"family": "describe", "parameters": {}}}), "noise law"),
        (by_the_manual(HEADER) + b"more", "checksum"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_named(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        ds.Recording.load(path)


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="no such file"):
        ds.Recording.load(tmp_path / "absent")


def test_a_failed_save_loses_nothing(tmp_path, recording, monkeypatch):
    target = tmp_path / "keep.dftsign"
    target.write_bytes(b"precious")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        recording.save(target)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"precious"]


def test_a_home_made_law_is_refused(tmp_path, recording):
    law = stats.rv_histogram(([1, 2, 1], [-3, -1, 1, 3]), density=True)()
    with pytest.raises(ValueError, match="named family"):
        ds.Recording.from_signs(recording.real, shape=(16, 16), noise=law).save(tmp_path / "a")
