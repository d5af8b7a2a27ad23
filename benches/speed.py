#!/usr/bin/env python3
"""llstep beside compiled flex and Bison, and how its time and memory grow. Needs flex, bison, cc and a Unix pty.

Both sides run in turn, and medians are compared. Exits with 1 if a goal is missed.

Usage: python3 benches/speed.py [goals] [sizes] [shapes] [earley]
"""
import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time
from pathlib import Path
from statistics import median

from common import BENCHES, LLSTEP, ROOT, WORK, build_peer, prepare, print_table, workload

JSON = ROOT / "grammars" / "json.ebnf"
MB = 1_000_000
END, HOME, RIGHT, LEFT, DOWN, PAGE_DOWN, PAGE_UP = "\x1b[F", "\x1b[H", "\x1b[C", "\x1b[D", "\x1b[B", "\x1b[6~", "\x1b[5~"
FRAME_END = re.compile(rb"\x1b\[\?25l$|\x1b\[\?25h\x1b\[\d+;\d+H$")  # each frame ends by placing the cursor


def run(*command: object) -> float:
    """Seconds, with all output thrown away."""
    start = time.perf_counter()
    status = subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
    assert status in (0, 1), f"{command} ended with {status}"
    return time.perf_counter() - start


def peak_memory(*command: object) -> float:
    """In MB. GNU time stands between, as a child of this process would start with this process's peak."""
    report = subprocess.run(["time", "-f", "%M", *map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return int(report.stderr.split()[-1]) * 1024 / MB


def in_turn(ours, theirs, rounds: int) -> tuple[float, float]:
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    return median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)


class Debugger:
    """The real binary in a 200x60 pseudo-terminal."""

    def __init__(self, *arguments: object):
        self.terminal, inside = pty.openpty()
        fcntl.ioctl(inside, termios.TIOCSWINSZ, struct.pack("HHHH", 60, 200, 0, 0))
        start = time.perf_counter()
        self.process = subprocess.Popen([LLSTEP, *map(str, arguments)], stdin=inside, stdout=inside, stderr=inside,
                                        start_new_session=True, env={**os.environ, "TERM": "xterm-256color"})
        os.close(inside)
        self.screen = self.frame()
        self.first_frame = time.perf_counter() - start

    def frame(self) -> bytes:
        output = b""
        while not FRAME_END.search(output[-24:]):
            assert select.select([self.terminal], [], [], 120)[0], "no frame came"
            output += os.read(self.terminal, 1 << 16)
        return output

    def press(self, key: str) -> float:
        start = time.perf_counter()
        os.write(self.terminal, key.encode())
        self.frame()
        return time.perf_counter() - start

    def slowest_key(self) -> float:
        """Steps, jumps and scrolls all over the run, three times; the largest of the keys' medians."""
        steps = int(re.search(rb"0/(\d+)", self.screen)[1])
        keys = [END, LEFT, HOME]
        for place in (steps // 7, steps // 2, steps - 2):
            keys += ["g", *str(place), "\r", RIGHT, RIGHT, LEFT]
            keys += [key for pane in "1234567" for key in (pane, DOWN, PAGE_DOWN, PAGE_UP, PAGE_UP, "l")]
        return max(map(median, zip(*([self.press(key) for key in keys] for _ in range(3)))))

    def status(self, field: str) -> int:
        return int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1])

    def idle_share(self) -> float:
        """The share of one core that it takes while nothing happens."""
        busy = lambda: int(Path(f"/proc/{self.process.pid}/schedstat").read_text().split()[0]) / 1e9
        before = busy()
        time.sleep(3)
        return (busy() - before) / 3

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.terminal)


def first_frame(*arguments: object) -> float:
    with Debugger(*arguments) as debugger:
        return debugger.first_frame


def as_yacc(grammar: Path) -> Path:
    rules = [line.replace("->", ":").replace("ε", "%empty") + " ;" for line in grammar.read_text().splitlines()]
    tokens = sorted(set(re.findall(r"\b[ab]\d+\b", grammar.read_text())))
    path = grammar.with_suffix(".y")
    path.write_text("\n".join(["%token " + " ".join(tokens), "%%", *rules, ""]))
    return path


def goals() -> bool:
    large, small = workload("10.json", "json", 10 * MB), workload("1.json", "json", MB)
    grammar = workload("5000.txt", "grammar", 5000)
    peer, traced, yacc = build_peer("json"), build_peer("json", traces=True), as_yacc(grammar)
    rows = []

    def ratio(work: str, beside: str, goal: float, ours, theirs, rounds: int) -> None:
        own, other = in_turn(ours, theirs, rounds)
        rows.append((work, f"{own * 1000:.0f} ms", f"{beside}: {other * 1000:.0f} ms", own / other, goal, "x"))

    def limit(work: str, value: float, goal: float, unit: str) -> None:
        rows.append((work, "", "", value, goal, f" {unit}"))

    ratio("`parse`, 10 MB of JSON", "flex -Cf + Bison", 1.0, lambda: run(LLSTEP, "parse", JSON, large), lambda: run(peer, large), 21)
    limit("its memory beyond the input", peak_memory(LLSTEP, "parse", JSON, large) - large.stat().st_size / MB, 20, "MB")
    ratio("`trace` as text, 1 MB of JSON", "yydebug, buffered", 0.5, lambda: run(LLSTEP, "trace", JSON, small), lambda: run(traced, small, "buffered"), 9)
    ratio("`check`, 5,000 rules", "bison", 0.02, lambda: run(LLSTEP, "check", grammar), lambda: run("bison", "-o", WORK / "5000.c", yacc), 5)
    ratio("first frame, 10 MB of JSON", "flex -Cf + Bison", 3, lambda: first_frame(JSON, large), lambda: run(peer, large), 15)
    with Debugger(JSON, large) as debugger:
        limit("slowest key with its frame, in that run", debugger.slowest_key() * 1000, 16, "ms")
        limit("its memory", debugger.status("VmHWM") * 1024 / MB, 250, "MB")
        limit("idle", debugger.idle_share() * 100, 0.1, "% of a core")
    sentence = "a99 " + " ".join(f"b{index % 100}" for index in reversed(range(2499)))
    with Debugger(grammar, "-e", sentence) as debugger:
        limit("slowest key with its frame, 5,000 rules", debugger.slowest_key() * 1000, 16, "ms")
    demos = subprocess.run([LLSTEP, "demo"], capture_output=True, text=True).stdout.splitlines()[1:]
    slowest = max(median(first_frame("demo", line.split()[0]) for _ in range(5)) for line in demos)
    limit("first frame, slowest bundled example", slowest * 1000, 30, "ms")
    print_table(["work", "llstep", "beside", "result", "goal"],
                [[*row[:3], f"{row[3]:.3g}{row[5]}" + " **missed**" * (row[3] > row[4]), f"{row[4]:g}{row[5]}"] for row in rows])
    return all(row[3] <= row[4] for row in rows)


def sizes() -> bool:
    rows = []
    for size in (1, 10, 100):
        command = (LLSTEP, "parse", JSON, workload(f"{size}.json", "json", size * MB))
        rows.append([f"{size} MB", f"{median(run(*command) for _ in range(7)) * 1000:.0f} ms", f"{peak_memory(*command):.0f} MB"])
    print_table(["`parse` on JSON", "time", "memory"], rows)
    return True


# Each makes a text of full size from 10, and a tenth of that from 1.
SHAPES = {
    "one line of 10 MB": lambda n: workload(f"{n}.json", "json", n * MB).read_text().replace("\n", " "),
    "nested a million deep": lambda n: "[" * (n * 100_000) + "]" * (n * 100_000),
    "a list of a million": lambda n: "[" + "1," * (n * 100_000) + "1]",
    "an error every 8 tokens, 100,000 times": lambda n: "[" + "1, 2, 3, 4 5," * (n * 10_000) + "1]",
    "1 MB of junk": lambda n: ('@ ] x : } " , ? { 7 \\ [ ' * n * 5000)[:n * 100_000].replace('"', '"\n'),
    "100,000 unclosed comments": lambda n: "[" + "/* 1, " * (n * 10_000),
    "100,000 unclosed strings": lambda n: '["' + '\\" 1, ' * (n * 10_000),
}


def shapes() -> bool:
    """Ten times the input may take thirty times as long, for caches and noise; a quadratic cost would take a hundred."""
    strategies = "none panic anchor sync phrase yacc repair".split()
    flags, rows, is_linear = ["--skip", r"/\*(?s:.*?)\*/"], [], True
    for shape, make in SHAPES.items():
        files = [WORK / f"shape-{scale}.json" for scale in (1, 10)]
        for file, scale in zip(files, (1, 10)):
            file.write_text(make(scale))
        jobs = [lambda file, strategy=strategy: run(
            LLSTEP, "parse", BENCHES / "peers" / "json-errors.ebnf" if strategy == "yacc" else JSON, file, *flags, "--recovery", strategy)
            for strategy in strategies]
        jobs += [lambda file: run(LLSTEP, "parse", JSON, file, *flags, "--engine", "lalr"),
                 lambda file: run(LLSTEP, "parse", JSON, file, *flags, "--tree"),
                 lambda file: first_frame(JSON, file, *flags)]
        times = [[median(job(file) for _ in range(3)) for file in files] for job in jobs]
        is_linear &= all(full < 30 * tenth for tenth, full in times)
        with Debugger(JSON, files[1], *flags) as debugger:
            last = [f"{debugger.slowest_key() * 1000:.1f}", f"{debugger.status('VmHWM') * 1024 / MB:.0f} MB"]
        rows.append([shape, *(f"{tenth * 1000:.0f} / {full * 1000:.0f}" for tenth, full in times), *last])
    print("Milliseconds at a tenth of the size / at full size.\n")
    print_table(["input", *strategies, "lalr, panic", "`--tree`", "first frame", "slowest key", "debugger"], rows)
    return is_linear


LARK_JSON = r"""
import sys, lark
lark.Lark(r'''
start: "{" [member ("," member)*] "}" | "[" [start ("," start)*] "]" | STRING | NUMBER | "true" | "false" | "null"
member: STRING ":" start
STRING: /"([^"\\]|\\.)*"/
NUMBER: /-?\d+(\.\d+)?([eE][+-]?\d+)?/
%ignore /\s+/
''', parser="earley", lexer="basic").parse(open(sys.argv[1]).read())
"""
# Each is a grammar, and a text of so many rounds. In the last, the lookahead does not show where the list ends.
LISTS = {
    "left recursion": ("L -> L a | ε", lambda rounds: "a " * rounds),
    "right recursion": ("L -> a L | ε", lambda rounds: "a " * rounds),
    "right recursion, LR(2)": ("S -> L a b\nL -> a L | ε", lambda rounds: "a " * rounds + "a b"),
}


def earley() -> bool:
    """Needs `pip install lark` too."""
    large, small, peer = workload("10.json", "json", 10 * MB), workload("0.2.json", "json", MB // 5), build_peer("json")
    parse = (LLSTEP, "parse", "--engine", "earley")
    subprocess.run([sys.executable, "-c", LARK_JSON, small], check=True)
    own, bison = in_turn(lambda: run(*parse, JSON, large), lambda: run(peer, large), 7)
    short, lark = in_turn(lambda: run(*parse, JSON, small), lambda: run(sys.executable, "-c", LARK_JSON, small), 3)
    rows = [[f"10 MB of JSON, in {peak_memory(*parse, JSON, large):.0f} MB", f"{own * 1000:.0f} ms",
             f"flex -Cf + Bison: {bison * 1000:.0f} ms", f"{own / bison:.3g}x", "30x"],
            ["200 kB of JSON", f"{short * 1000:.0f} ms", f"Lark's Earley: {lark * 1000:.0f} ms", f"{short / lark:.2g}x", ""]]
    is_met = own <= 30 * bison
    for shape, (grammar, make) in LISTS.items():
        (WORK / "list.ebnf").write_text(grammar)
        times = []
        for rounds in (100_000, 1_000_000):
            (WORK / "list.txt").write_text(make(rounds))
            times.append(median(run(*parse, WORK / "list.ebnf", WORK / "list.txt") for _ in range(5)))
        is_met &= times[1] < 30 * times[0]
        rows.append([f"{shape}, a million tokens", f"{times[1] * 1000:.0f} ms", f"a tenth of them: {times[0] * 1000:.0f} ms",
                     f"{times[1] / times[0]:.3g}x", "linear"])
    print_table(["`parse --engine earley`", "llstep", "beside", "result", "goal"], rows)
    return is_met


if __name__ == "__main__":
    prepare()
    parts = {"goals": goals, "sizes": sizes, "shapes": shapes, "earley": earley}
    sys.exit(0 if all([parts[name]() for name in sys.argv[1:] or parts]) else 1)
