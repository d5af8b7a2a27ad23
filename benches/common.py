"""What the benchmarks share: the release binary, a folder for their files, and the flex and Bison peers."""
import subprocess
import sys
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent
WORK = ROOT / "target" / "bench"
LLSTEP = ROOT / "target" / "release" / "llstep"


def prepare() -> None:
    subprocess.run(["cargo", "build", "--release", "--locked", "--quiet"], cwd=ROOT, check=True)
    WORK.mkdir(parents=True, exist_ok=True)


def workload(name: str, *arguments: object) -> Path:
    """A file with what workload.py prints, made once."""
    path = WORK / name
    if not path.exists():
        command = [sys.executable, BENCHES / "workload.py", *map(str, arguments)]
        path.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
    return path


def build_peer(language: str, *, traces: bool = False) -> Path:
    """Compiles peers/LANGUAGE.l and .y with flex -Cf, bison and cc -O2."""
    peers, program = BENCHES / "peers", WORK / (language + "-traced" * traces)
    for command in (
        ["bison", "-d", *["-t"] * traces, "-o", f"{language}.tab.c", peers / f"{language}.y"],
        ["flex", "-Cf", "-o", f"{language}.lex.c", peers / f"{language}.l"],
        ["cc", "-O2", "-o", program, f"{language}.tab.c", f"{language}.lex.c"],
    ):
        subprocess.run(command, cwd=WORK, check=True)
    return program


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for cells in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
