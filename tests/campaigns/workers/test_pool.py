import pytest

from apsbench.campaigns.workers import pool
from apsbench.problem import InputError


def test_a_quota_limits_the_runs_at_once_and_spreads_them_over_the_cores(monkeypatch):
    monkeypatch.setattr(pool, "core_numbers", lambda: [2, 3, 4, 5, 8, 9])
    monkeypatch.setattr(pool, "available_cores", lambda: 2)
    assert pool.core_shares(1) == pool.core_shares(1, most=5) == [(2, 3, 4), (5, 8, 9)]
    assert pool.core_shares(2) == pool.core_shares(1, most=1) == [(2, 3, 4, 5, 8, 9)]
    with pytest.raises(
        InputError, match=r"3 threads for a run .* are more than the 2 cores that the CPU quota"
    ):
        pool.core_shares(3)
