"""The cores at hand, on made-up trees of /proc and /sys as Linux lays them out."""

import pytest

from apsbench.problem import budget

V2 = "30 25 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = "37 36 0:33 {} /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"


def version_2(**quotas):
    return {f"sys/fs/cgroup/{'/'.join(path.strip('_'))}/cpu.max": text for path, text in quotas.items()}


def version_1(path, quota):
    folder = f"cg/cpu,cpuacct/{path}"
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "cores"),
    [
        ("", "", {}, 64),
        ("0::/", V2, version_2(_="200000 100000\n"), 2),
        ("0::/", V2, version_2(_="max 100000\n"), 64),
        ("0::/", V2, version_2(_="150000 100000"), 1),
        ("0::/", V2, version_2(_="5000 100000"), 1),
        ("0::/", V2, version_2(_="9900000 100000"), 64),
        ("0::/", V2, version_2(_="rubbish"), 64),
        ("0::/", V2, version_2(_="1 0"), 64),
        ("0::/a/b", V2, version_2(a="150000 50000", ab="max 100000", c="100000 100000"), 3),
        ("0::/a/b", V2, version_2(a="800000 100000", ab="400000 100000"), 4),
        ("3:cpuset:/z\n2:cpu,cpuacct:/a/b\n0::/", V1.format("/"), version_1("a", 300000), 3),
        ("3:cpuset:/z\n2:cpu,cpuacct:/a", V1.format("/"), version_1("a", -1) | version_1("z", 100000), 64),
        ("2:cpu,cpuacct:/docker/x", V1.format("/docker/x"), version_1("", 200000), 2),
        ("2:cpu,cpuacct:/docker/x/y", V1.format("/docker/x"), version_1("y", 500000), 5),
    ],
)
def test_the_least_quota_counts(tmp_path, monkeypatch, groups, mounts, files, cores):
    monkeypatch.setattr(budget, "core_numbers", lambda: list(range(64)))
    for name, text in {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert budget.available_cores(tmp_path) == cores
