"""Writing a certificate of strips: the states as a tree, their weights, and the claim."""

import math
from fractions import Fraction

import numpy as np
import zstandard
from numpy.typing import NDArray

from ....storage.machine.jit import inlined, kernel
from ...checker.strips.certificate import ONLY_A_PREFIX, PLANES, TREE
from ...checker.strips.inequality import Weights
from ...checker.strips.keys import MOST_ARCS, Keys, arc_count, code_at
from ...checker.strips.parameters import Parameters
from ...job.job import Job
from ...job.state import Certificate, History
from ...proving.certificate_folder import CertificateFolder
from .choice import shared_arcs

VERSION = 2

# Another machine's BLAS rounds the tables differently, by parts in 10^7, yet must pass the claim.
_MARGIN = 1 + 2.0**-18
_CLAIM_DECIMALS = 9
_COMPRESSION = 19  # a certificate is made to be handed on
_PIECE_BYTES = 1 << 20


def estimated_bound(ratio: float, parameters: Parameters) -> float:
    """The theorem's bound for an automaton's ratio, unrounded and unproved."""
    return math.pow(max(ratio, 1), 1 / (2 * parameters.width)) / parameters.x


def write_certificate(
    job: Job, parameters: Parameters, keys: Keys, weights: Weights, ratio: float, history: History
) -> Certificate:
    path = np.zeros((2, MOST_ARCS + 2), np.int64)
    nodes = _encode(keys, weights, path, np.empty((PLANES, 0), np.uint8))
    planes = job.budget.zeros(PLANES * nodes, np.uint8)
    _encode(keys, weights, path, planes.reshape(PLANES, nodes))
    job.monitor.count(len(planes), unit="")
    settings = zstandard.ZstdCompressionParameters.from_level(
        _COMPRESSION, window_log=20, hash_log=20, chain_log=20, write_checksum=True
    )
    compressor = zstandard.ZstdCompressor(compression_params=settings).compressobj(len(planes))

    def compressed(start: int) -> bytes:
        job.monitor.advance(_PIECE_BYTES)
        job.poll()
        piece = compressor.compress(planes[start : start + _PIECE_BYTES].data)
        return piece + compressor.flush() if start + _PIECE_BYTES >= len(planes) else piece

    folder = CertificateFolder(job)
    folder.write(TREE, map(compressed, range(0, len(planes), _PIECE_BYTES)))
    scale = 10**_CLAIM_DECIMALS
    claim = Fraction(math.ceil(estimated_bound(max(ratio, 1) * _MARGIN, parameters) * scale), scale)
    fields = {"method": "strips", **parameters._asdict(), "x": str(parameters.x)}
    folder.write_manifest(VERSION, fields | {"states": len(keys), "nodes": nodes}, claim)
    return Certificate(folder.files, [], history)


@kernel
def _encode(keys: Keys, weights: Weights, path: Keys, planes: NDArray[np.uint8]) -> int:
    """Count the nodes, and write those that there is room for."""
    codes, values = path[0], path[1]  # of the last node of each depth
    codes[1], values[0] = 0, weights[0]
    node = _put(planes, 0, 0, 0, -values[0])
    for state in range(1, len(keys)):
        key, arcs = keys[state], arc_count(keys[state])
        for depth in range(shared_arcs(key, keys[state - 1]) + 1, arcs + 1):
            code = code_at(key, depth - 1)
            values[depth] = weights[state] if depth == arcs else values[depth - 1]
            kind = depth if depth == arcs else depth + ONLY_A_PREFIX
            node = _put(planes, node, kind, code - codes[depth], values[depth - 1] - values[depth])
            codes[depth], codes[depth + 1] = code, 0
    return node


@inlined
def _put(planes: NDArray[np.uint8], node: int, kind: int, step: int, drop: int) -> int:
    if node < planes.shape[1]:
        for plane, value in enumerate((kind, step, step >> 8, drop, drop >> 8)):
            planes[plane, node] = value & 0xFF
    return node + 1
