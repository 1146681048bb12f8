"""Timing whole processes turn about, and the places that the benchmarks share."""
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("BUILD_DIR", SOURCE / "build")).resolve()
KITKAT = Path(os.environ.get("DEXOPTD_SHARED", SOURCE.parent / "shared")).resolve() / "corpus/kitkat"
DEXOPTCTL = BUILD / "dexoptctl"
TMPFS = "/dev/shm"
FLAGS = "v=a,o=v,m=y,u=n"

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float = 0
    peak_kib: int = 0


Runner = Callable[[], Cost]


def environment() -> dict[str, str]:
    return {"PATH": os.environ["PATH"], "DEXOPTD_CONFIG": os.devnull,
            "BOOTCLASSPATH": (KITKAT / "bootclasspath").read_text().strip()}


def measure(command: Command) -> Cost:
    done = subprocess.run([BUILD / "bench/meter", *command], env=environment(), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"failed: {' '.join(map(str, command[:8]))}\n{done.stderr[-2000:]}")
    seconds, cpu_seconds, peak_kib = done.stdout.split()
    return Cost(float(seconds), float(cpu_seconds), int(peak_kib))


def total(costs: Sequence[Cost]) -> Cost:
    return Cost(sum(cost.seconds for cost in costs), sum(cost.cpu_seconds for cost in costs),
                max(cost.peak_kib for cost in costs))


def two_at_once(commands: Sequence[Command]) -> Cost:
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        costs = list(pool.map(measure, commands))
    return total(costs)._replace(seconds=time.perf_counter() - start)


def turn_about(runners: dict[str, Runner], n_rounds: int) -> dict[str, Cost]:
    """Medians, after one round of warming up. Taking turns spreads the machine's moods over all runners."""
    rounds = [{name: run() for name, run in runners.items()} for _ in range(n_rounds + 1)][1:]
    return {name: Cost(statistics.median(costs[name].seconds for costs in rounds),
                       statistics.median(costs[name].cpu_seconds for costs in rounds),
                       max(costs[name].peak_kib for costs in rounds)) for name in runners}
