"""A folder's lock, on a file system that has no `flock`."""

import errno
import os
import re

import pytest

from apsbench.campaigns.locking import locked
from apsbench.problem import InputError

fcntl = pytest.importorskip("fcntl")


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_lock_from_another_host_is_named_and_can_be_removed(tmp_path, monkeypatch, code):
    def flock(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    (left := tmp_path / ".lock").write_text("4242\nanother-host\n")
    with pytest.raises(InputError, match=re.escape(f"remove {left} and")), locked(tmp_path):
        pass
    left.unlink()
    with locked(tmp_path):
        assert left.exists()
    assert list(tmp_path.iterdir()) == []
