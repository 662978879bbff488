"""Three-file certificates."""

from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawbound.engine import checker
from sawbound.engine.checker import RejectedError
from sawbound.engine.checker.paths.exchange import index_type
from support.certificates import Certificate, build, encode, write_exchange


def verify(prefix, memory=2**30):
    return checker.verify(prefix, threads=2, memory=memory)


def overwrite(path, dtype, index, value):
    array = np.fromfile(path, dtype)
    array[index] = value
    array.tofile(path)


@pytest.fixture
def prefix(tmp_path):
    return write_exchange(build(2, "plain", 8), tmp_path / "k8.x")


@pytest.mark.parametrize("width", ["<u4", "<u8"])
@pytest.mark.parametrize("mirrored", [(), range(0, 1000, 2)])
def test_either_index_width_and_either_mirror_image(width, mirrored, tmp_path):
    certificate = build(2, "plain", 10)
    verdict = verify(write_exchange(certificate, tmp_path / "k10", width, mirrored))
    files = b"".join((tmp_path / f"k10.{end}").read_bytes() for end in ("keys", "chosen", "v"))
    assert (verdict.ratio, verdict.sha256) == (max(certificate.ratios()), sha256(files).hexdigest())
    assert verify(tmp_path / "k10.keys") == verdict


def test_indices_widen_before_they_could_mean_no_child():
    assert (index_type(2**32 - 2), index_type(2**32 - 1)) == ("<u4", "<u8")


def test_keys_with_the_top_bit_set(tmp_path):
    certificate = Certificate(2, "plain", [2, 38], [[0, 0, 0], [1, 0, 0]], [2**60, 2**60])
    assert verify(write_exchange(certificate, tmp_path / "long")).ratio == 3


@pytest.mark.parametrize(
    ("suffix", "dtype", "index", "value", "reason"),
    [
        *(("v", "<f8", 5, v, r"state 5 .* not in \[0, 1\]") for v in (np.nan, np.inf, -1e-9, 1.5)),
        ("v", "<f8", 5, 2.0**-61, "state 5 .* weight is zero, but a child's is not"),
        ("chosen", "<u4", 4, 2**32 - 2, "state 1 .* move 1: .* out of range"),
        ("chosen", "<u4", 0, 2**32 - 1, "state 0 .* move 0: .* no child"),
        ("keys", "<u8", -1, 39 << 58, "malformed key"),
        ("keys", "<u8", -1, 38 << 58 | 3**36, "malformed key"),
        ("keys", "<u8", -1, 20 << 58 | 3**18, "malformed key"),
        ("keys", "<u8", 0, 30 << 58, "strictly increasing"),
    ],
)
def test_impossible_values(prefix, suffix, dtype, index, value, reason):
    overwrite(f"{prefix}.{suffix}", dtype, index, value)
    with pytest.raises(RejectedError, match=reason):
        verify(prefix)


@pytest.mark.parametrize("suffix", ["keys", "chosen", "v"])
@pytest.mark.parametrize("length", [0, -1, None])
def test_short_or_missing_file(prefix, suffix, length):
    path = Path(f"{prefix}.{suffix}")
    if length is None:
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(RejectedError, match=r"k8\.x"):
        verify(prefix)


@pytest.mark.parametrize("memory", [2**30, 0], ids=["in memory", "scratch file"])
def test_zero_weights_are_allowed_only_without_a_cycle(memory, tmp_path, monkeypatch):
    monkeypatch.setattr("sawbound.engine.checker.paths.copies._LEAST_MEMORY", 0)
    # A chain of states that lead the head into a corridor, closed at its far end.
    ring = [(-1, 0), (-1, 1), *((x, 1) for x in range(4)), (3, 0)]
    ring += [(x, -1) for x in range(3, -1, -1)]
    corridor = [(0, 0), *ring]
    walks = [[(x, 0) for x in range(steps, 0, -1)] + corridor for steps in range(3)]
    keys = [2, *map(encode, walks)]
    children = [[0, 0, 0], [2, None, None], [3, None, None], [None] * 3]
    certificate = Certificate(2, "plain", keys, children, [2**60, 0, 0, 0])
    assert verify(write_exchange(certificate, tmp_path / "z"), memory).ratio == 3
    children[2][0] = 1
    with pytest.raises(RejectedError, match="cycle of states of weight zero"):
        verify(write_exchange(certificate, tmp_path / "z"), memory)


def test_all_weights_zero_prove_nothing(prefix):
    overwrite(f"{prefix}.v", "<f8", slice(None), 0)
    with pytest.raises(RejectedError, match="cycle of states of weight zero"):
        verify(prefix)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.sampled_from(["keys", "chosen", "v"]), st.integers(0, 10**4), st.integers(1, 255))
def test_fuzzed_files_never_prove_more(tmp_path_factory, suffix, place, bits):
    certificate = build(2, "plain", 4)
    prefix = write_exchange(certificate, tmp_path_factory.mktemp("fuzz") / "k4")
    content = np.fromfile(f"{prefix}.{suffix}", np.uint8)
    content[place % len(content)] ^= bits
    content.tofile(f"{prefix}.{suffix}")
    try:
        assert verify(prefix).ratio > 2.83  # the best that a memory of 4 steps can prove
    except RejectedError as error:
        assert str(error).startswith(("state ", "keys: "))
