import os
import sys
from types import SimpleNamespace

import pytest

from nx_minorfree.runtime.resources import host
from nx_minorfree.runtime.resources.memory import memory_limit
from nx_minorfree.runtime.resources.settings import thread_count

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="imitates other hosts on Linux")

GB = 2**30
MEMORY, CORES = 512 * GB, 64
V1_UNLIMITED = 9223372036854771712


def mount(top="/", folder="/sys/fs/cgroup", controllers=None):
    kind = f"cgroup cgroup rw,{controllers}" if controllers else "cgroup2 cgroup2 rw,nsdelegate"
    return f"35 24 0:30 {top} {folder} rw,nosuid shared:9 - {kind}\n"


def v1_mounts(top="/"):
    hierarchies = "memory", "cpu,cpuacct", "cpuset"
    return "".join(mount(top, f"/sys/fs/cgroup/{name}", name) for name in hierarchies)


def v1_quota(group, quota):
    folder = f"cpu,cpuacct/{group}"
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100000}


# /proc/self/cgroup, /proc/self/mountinfo, the files in /sys/fs/cgroup, the memory and the cores
HOSTS = {
    "SLURM, v2": (
        "0::/slurm/job_7/step_0/task_0\n",
        mount(),
        {
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/step_0/memory.max": 6 * GB,
            "slurm/job_7/memory.max": 4 * GB,
            "slurm/job_8/memory.max": GB,
        },
        (4 * GB, CORES),
    ),
    "SLURM, v1 beside an idle v2": (
        "5:cpuset:/other\n4:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7\n0::/\n",
        v1_mounts() + mount(folder="/sys/fs/cgroup/unified"),
        {
            "memory/slurm/job_7/step_0/memory.limit_in_bytes": V1_UNLIMITED,
            "memory/slurm/job_7/memory.limit_in_bytes": 4 * GB,
            **v1_quota("slurm/job_7", -1),
            **v1_quota("slurm", 300000),
            **v1_quota("other", 100000),
        },
        (4 * GB, 3),
    ),
    "systemd": (
        "0::/user.slice/run.scope\n",
        mount(),
        {
            "user.slice/run.scope/memory.high": 2 * GB,
            "user.slice/run.scope/memory.low": GB,
            "user.slice/run.scope/cpu.max": "max 100000",
            "user.slice/memory.max": 3 * GB,
            "user.slice/cpu.max": "110000 50000",
        },
        (2 * GB, 3),
    ),
    "container with a namespace": (
        "0::/\n",
        mount(),
        {"memory.max": GB, "cpu.max": "20000 100000"},
        (GB, 1),
    ),
    "container without a namespace, v1": (
        "4:memory:/pods/a:cri:b\n3:cpu,cpuacct:/pods/a:cri:b\n",
        v1_mounts("/pods/a:cri:b"),
        {
            "memory/memory.limit_in_bytes": V1_UNLIMITED,
            "memory/memory.stat": f"cache 0\nhierarchical_memory_limit {GB}\nrss 0",
            **v1_quota("", 150000),
        },
        (GB, 2),
    ),
    "container without a namespace, mounted over the host's groups": (
        "0::/my\\x2dbox.scope/app\n",
        mount() + mount("/my\\134x2dbox.scope") + mount("/my", "/elsewhere"),
        {"app/memory.max": GB, "cpu.max": "400000 100000"},
        (GB, 4),
    ),
    "an unusual mount point": (
        "0::/job\n",
        mount(folder="/sys/fs/cgroup/all\\040groups"),
        {"all groups/job/memory.max": GB},
        (GB, CORES),
    ),
    "no /proc": (None, None, {"memory.max": GB, "cpu.max": "200000 100000"}, (GB, 2)),
    "limits beyond the machine": (
        "0::/\n",
        mount(),
        {"memory.max": 2 * MEMORY, "cpu.max": "9900000 100000"},
        (MEMORY, CORES),
    ),
    "nonsense": ("?\n", "- cgroup\n", {"memory.max": "", "cpu.max": "1 0"}, (MEMORY, CORES)),
}


@pytest.fixture(autouse=True)
def machine(monkeypatch, tmp_path):
    pages = {"SC_PHYS_PAGES": MEMORY // 4096, "SC_PAGE_SIZE": 4096}
    monkeypatch.setattr(os, "sysconf", pages.__getitem__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(CORES))
    monkeypatch.setattr(host, "_ROOT", tmp_path)
    forget_limits()
    yield
    forget_limits()


def forget_limits():
    host.usable_memory.cache_clear()
    host._quota.cache_clear()


def write_host(root, name):
    membership, mounts, groups, expected = HOSTS[name]
    files = {f"sys/fs/cgroup/{path}": f"{value}\n" for path, value in groups.items()}
    if membership is not None:
        files |= {"proc/self/cgroup": membership, "proc/self/mountinfo": mounts}
    for path, text in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(text)
    return expected


@pytest.mark.parametrize("name", HOSTS)
def test_the_defaults_follow_the_control_groups(tmp_path, name):
    memory, cores = write_host(tmp_path, name)
    assert (memory_limit(), thread_count()) == (memory // 2, cores)


def test_the_quota_is_read_once_and_the_affinity_each_time(monkeypatch, tmp_path):
    write_host(tmp_path, "systemd")
    assert thread_count() == 3
    (tmp_path / "proc/self/cgroup").unlink()
    assert thread_count() == 3
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 5})
    assert thread_count() == 2


def test_windows_tells_its_memory_and_affinity(monkeypatch):
    psutil = SimpleNamespace(
        virtual_memory=lambda: SimpleNamespace(total=48 * GB),
        Process=lambda: SimpleNamespace(cpu_affinity=lambda: [0, 2, 4]),
    )
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "psutil", psutil)
        patch.setattr(sys, "platform", "win32")
        patch.delattr(os, "sysconf")
        patch.delattr(os, "sched_getaffinity")
        defaults = memory_limit(), thread_count()
    assert defaults == (24 * GB, 3)
