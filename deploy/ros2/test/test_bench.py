"""wayahead beside a relay in C, in one run: ./run jazzy -m bench -s. It reports, and fails only if it cannot measure."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from rig import WAYAHEAD, Process

pytestmark = pytest.mark.bench

ROUNDS = int(os.environ.get("ROUNDS", "12000"))


def build(program):
    libraries = [
        "rcl",
        "rmw",
        "rcutils",
        "rosidl_runtime_c",
        "geometry_msgs__rosidl_typesupport_c",
        "geometry_msgs__rosidl_generator_c",
        "m",
    ]
    flags = f"{os.environ['CGO_CFLAGS']} {os.environ['CGO_LDFLAGS']}".split()
    subprocess.run(["cc", "bench.c", "-o", program, *flags, *(f"-l{name}" for name in libraries)], check=True)


def share_of_a_core(process, duration=10):
    def busy():
        return sum(int(task.read_text().split()[0]) for task in Path(f"/proc/{process.popen.pid}/task").glob("*/schedstat")) / 1e9

    before = busy()
    time.sleep(duration)
    return (busy() - before) / duration


def own_megabytes(process):
    """What is not a clean page of a file. The kernel maps those up to 2 MB at a time, used or not, and can drop them."""
    status = dict(line.split(":") for line in Path(f"/proc/{process.popen.pid}/status").read_text().splitlines())
    return sum(int(status[key].split()[0]) for key in ("RssAnon", "RssShmem")) / 1024


def uncache(program):
    """Has the program read from the disk, as on a robot, and not found in the cache as the linker wrote it."""
    with open(program, "rb") as file:
        os.fsync(file)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def row(what, ours, relay, figure, goal, unit):
    print(f"{what:34} {ours:>9} {relay:>9}   {figure:.2f}{unit}, goal {goal}{unit}: {'met' if figure <= goal else 'MISSED'}")


def test_beside_a_relay(tmp_path):
    bench = tmp_path / "bench"
    build(bench)
    uncache(bench)
    uncache(WAYAHEAD)
    ours = Process([WAYAHEAD, "--ros-args", "-r", "__ns:=/ours"], tmp_path / "ours.log")
    relay = Process([bench, "relay", "--ros-args", "-r", "__ns:=/relay"], tmp_path / "relay.log")
    ticker = Process([WAYAHEAD, "--ros-args", "-r", "__ns:=/ticker", "-p", "start:=[0, 0]"], tmp_path / "ticker.log")
    time.sleep(4)
    waiting, ticking = share_of_a_core(ours), share_of_a_core(ticker)
    assert ticker.interrupt() == 0
    lines = subprocess.run([bench, "drive", str(ROUNDS)], capture_output=True, text=True, check=True).stdout.splitlines()
    memory = {
        "Resident memory": (ours.megabytes(), relay.megabytes()),
        "Of that, not from files": (own_megabytes(ours), own_megabytes(relay)),
    }
    relay.popen.kill()
    assert ours.interrupt() == 0 and len(lines) == 2 * ROUNDS

    print(f"\n{'':34} {'wayahead':>9} {'relay':>9}")
    times = [[int(line.split()[1]) / 1e3 for line in lines if line.startswith(name)] for name in ("ours", "relay")]
    for name, percent, goal in ("median", 50, 1.15), ("p99", 99, 2):
        a, b = np.percentile(times, percent, axis=1)
        row(f"Target to waypoint, {name}", f"{a:.0f} µs", f"{b:.0f} µs", a / b, goal, "×")
    for name, (a, b) in memory.items():
        row(name, f"{a:.1f} MB", f"{b:.1f} MB", a - b, 20, " MB")
    row("Waiting for a first target", "", "", 100 * waiting, 2, "% of a core")
    row("The same, with waypoints at 50 Hz", "", "", 100 * ticking, 2, "% of a core")
