#!/usr/bin/env python3
"""The generated C parser beside flex -Cf with Bison, both at -O2, on 10 MB of JSON. Needs flex, bison and cc.

The programs run in turn, and the medians of their CPU times are compared. Exits with 1 if the goal is missed.

Usage: python3 benches/generated.py [LLSTEP]    (without a binary, it builds the release binary)
"""
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

from common import LLSTEP, ROOT, WORK, build_peer, prepare, print_table, workload

GOAL = 0.7
ROUNDS = 41
STRATEGIES = ["none", "anchor", "sync"]


def build(llstep: Path, strategy: str) -> Path:
    program = WORK / f"json-{strategy}"
    source = program.with_suffix(".c")
    subprocess.run([llstep, "generate", ROOT / "grammars/json.ebnf", "--recovery", strategy, "-o", source], check=True)
    subprocess.run(["cc", "-O2", "-o", program, source], check=True)
    return program


def cpu_time(program: Path, text: Path) -> float:
    """In milliseconds, user and system together."""
    process = subprocess.Popen([program, text], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, f"{program} did not accept {text}"
    return 1000 * (usage.ru_utime + usage.ru_stime)


def main() -> int:
    if len(sys.argv) == 1:
        prepare()
    WORK.mkdir(parents=True, exist_ok=True)
    llstep = Path(sys.argv[1]) if len(sys.argv) > 1 else LLSTEP
    text = workload("10.json", "json", 10_000_000)
    programs = [build_peer("json"), *(build(llstep, strategy) for strategy in STRATEGIES)]
    rounds = [[cpu_time(program, text) for program in programs] for _ in range(ROUNDS)]
    peer, *ours = map(median, zip(*rounds))
    rows = [[f"`--recovery {strategy}`", f"{time:.0f} ms", f"{peer:.0f} ms", f"{time / peer:.2f}x"]
            for strategy, time in zip(STRATEGIES, ours)]
    print_table(["generated C", "time", "flex -Cf + Bison", "result"], rows)
    return int(max(ours) > GOAL * peer)


if __name__ == "__main__":
    sys.exit(main())
