#!/usr/bin/env python3
"""Builds and solves the Kanban net with Storm and with Scaena, and prints the CPU time and peak memory of each.

It needs stormpy 2, from pip. Its argument is the number of cards, by default 4. Storm has its default settings.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 3
# For each cell, the rates of rework and of passing, and the actions that bring a part in and take it out.
CELLS = [
    (0.36, 0.84, "enter", "split"),
    (0.42, 0.98, "split", "join"),
    (0.39, 0.91, "split", "join"),
    (0.33, 0.77, "join", "leave"),
]
RATES = {"enter": 1.0, "split": 0.4, "join": 0.5, "leave": 0.9}


def prism_model(cards: int) -> str:
    """A module for each cell. Rates of a shared action multiply, so only its first use has one."""
    rates, text = dict(RATES), "ctmc\n"
    for i, (redo, passed, comes, goes) in enumerate(CELLS):
        m, b, o = f"m{i}", f"b{i}", f"o{i}"
        text += f"""module cell{i}
            {m}: [0..{cards}]; {b}: [0..{cards}]; {o}: [0..{cards}];
            [{comes}] {m} + {b} + {o} < {cards} -> {rates.pop(comes, 1)}: ({m}' = {m} + 1);
            [] {m} > 0 -> {redo}: ({m}' = {m} - 1) & ({b}' = {b} + 1);
            [] {b} > 0 -> 0.3: ({b}' = {b} - 1) & ({m}' = {m} + 1);
            [] {m} > 0 -> {passed}: ({m}' = {m} - 1) & ({o}' = {o} + 1);
            [{goes}] {o} > 0 -> {rates.pop(goes, 1)}: ({o}' = {o} - 1);
        endmodule
        """
    return text + 'rewards "entries" [enter] true: 1; endrewards\n'


def solve_with_storm(cards: int) -> None:
    import stormpy  # type: ignore[import-not-found, import-untyped, unused-ignore]

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "kanban.sm")
        file.write_text(prism_model(cards))
        program = stormpy.parse_prism_program(str(file), prism_compatibility=True)
    properties = stormpy.parse_properties('R{"entries"}=? [LRA]', program)
    start = time.process_time()
    model = stormpy.build_model(program, properties)
    built = time.process_time()
    result = stormpy.model_checking(model, properties[0], only_initial_states=True)
    rate = result.get_value(model.initial_states[0])
    print(model.nr_states, rate, built - start, time.process_time() - built)


def measure(command: list[str]) -> list[float]:
    """The four numbers of the command's last line, and its peak resident megabytes."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return [*map(float, output.splitlines()[-1].split()), usage.ru_maxrss * 1024 / 1e6]


def compare(cards: str) -> None:
    root = Path(__file__).resolve().parent.parent
    subprocess.run(["cargo", "build", "--release", "-p", "scaena-benches", "--bin", "solving"], cwd=root, check=True)
    commands = {
        "scaena": [str(root / os.environ.get("CARGO_TARGET_DIR", "target") / "release/solving"), cards],
        "storm": [sys.executable, __file__, "--storm", cards],
    }
    rounds = [[measure(command) for command in commands.values()] for _ in range(REPEATS)]
    ours, theirs = best = [min(runs, key=lambda run: run[2] + run[3]) for runs in zip(*rounds, strict=True)]
    if ours[0] != theirs[0] or not math.isclose(ours[1], theirs[1], rel_tol=1e-4):
        sys.exit(f"the two disagree: {ours[:2]} and {theirs[:2]}")
    print("solver,markings,rate_enter,build_s,solve_s,peak_mb")
    for name, (markings, rate, build, solve, peak) in zip(commands, best, strict=True):
        print(f"{name},{markings:.0f},{rate:.9f},{build:.2f},{solve:.2f},{peak:.0f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--storm"]:
        solve_with_storm(int(sys.argv[2]))
    else:
        compare(sys.argv[1] if sys.argv[1:] else "4")
