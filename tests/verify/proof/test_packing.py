import base64
import gzip

import pytest

from apsbench import LimitError
from apsbench.runner.replaying import replay
from apsbench.verify.proof import ProofError, packed
from tests.verify.proof.test_replay import THREE, proof

TREE = proof(3, "U0,0 f1,0 f2,0 f1,1", "f1,1 f2,1 f1,0")
TEXT = b"w1,1,1 c0,1 c1,1\n"


def holding(data):
    return {"scale": 1, "ceiling": 3, "lines_gzip": base64.b64encode(data).decode()}


def test_only_a_long_proof_is_compressed_and_it_still_holds(monkeypatch):
    assert packed(TREE) == TREE
    monkeypatch.setattr("apsbench.verify.proof.packing._MOST_PLAIN_CHARACTERS", 0)
    assert set(packed(TREE)) == {"scale", "ceiling", "lines_gzip"}
    assert replay(THREE, packed(TREE)).bound == 4
    assert replay(THREE, packed(proof(1, ""))).bound == 2


@pytest.mark.parametrize(
    "broken",
    [
        holding(TEXT),
        holding(gzip.compress(TEXT)[:-3]),
        holding(gzip.compress(TEXT) + b"more"),
        holding(gzip.compress(b"\xff" + TEXT)),
        {**holding(b""), "lines_gzip": "not base64"},
        {**holding(b""), "lines_gzip": 7},
        {**TREE, **holding(gzip.compress(TEXT))},
    ],
)
def test_damaged_text_fails(broken):
    assert replay(THREE, holding(gzip.compress(TEXT))).bound == 4
    with pytest.raises(ProofError, match="lines_gzip"):
        replay(THREE, broken)


@pytest.mark.parametrize(
    ("limit", "words"), [("CHARACTERS", "of a line"), ("UNPACKED_CHARACTERS", "unpacked")]
)
def test_unpacking_stops_at_the_limits(monkeypatch, limit, words):
    monkeypatch.setattr(f"apsbench.verify.proof.packing.MAX_{limit}", 1000)
    with pytest.raises(LimitError, match=words):
        replay(THREE, holding(gzip.compress(b" " * 10**6 + TEXT)))
