#!/usr/bin/env python3
"""Prints, as CSV, the dependencies and the CPU seconds of a clean debug build of an empty crate that uses each.

`rebuild_s` is a build of the `manufacturing` example after one edit to its charts. Needs a Unix.
"""

import resource
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "adoption"
SCAENA = f"scaena = {{ path = '{ROOT / 'runtime'}'"
DEPENDENCIES = {
    "statig": 'statig = "0.4"',
    "rand": 'rand = "0.10"',
    "scaena with no features": f"{SCAENA}, default-features = false }}",
    "scaena": f"{SCAENA} }}",
    "scaena with experiment": f"{SCAENA}, features = ['experiment'] }}",
}


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--quiet"], cwd=WORK, check=True, stdout=subprocess.PIPE, text=True).stdout


def build() -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    cargo("build", "--target-dir", "target")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def rebuild() -> float:
    shutil.copytree(ROOT / "examples" / "manufacturing", WORK / "src", dirs_exist_ok=True, copy_function=shutil.copy)
    build()
    charts = WORK / "src" / "charts.rs"
    charts.write_text(charts.read_text().replace("on Repaired => Resume;", "on Repaired => Moving;"))
    return build()


def main() -> None:
    print("library,dependencies,clean_s,rebuild_s")
    for name, dependency in DEPENDENCIES.items():
        shutil.rmtree(WORK, ignore_errors=True)
        (WORK / "src").mkdir(parents=True)
        (WORK / "src" / "main.rs").write_text("fn main() {}")
        (WORK / "Cargo.toml").write_text(
            f'[package]\nname = "empty"\nedition = "2024"\n[dependencies]\n{dependency}\n[workspace]\n'
        )
        shutil.copy(ROOT / "Cargo.lock", WORK)
        tree = cargo("tree", "--prefix", "none", "--edges", "normal,build")
        crates = {tuple(line.split()[:2]) for line in tree.splitlines()}
        clean = build()
        again = f"{rebuild():.1f}" if "experiment" in name else ""
        print(f"{name},{len(crates) - 1},{clean:.1f},{again}", flush=True)


if __name__ == "__main__":
    main()
