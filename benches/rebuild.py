#!/usr/bin/env python3
"""Prints, as CSV, the CPU seconds that a large chart takes to compile in Scaena and in statig.

The chart is groups of one superstate and nine leaves. Each state counts its entries and exits; a leaf has two
transitions and a superstate one. `first` is the crate alone with no incremental cache, and `edit` is the best of
three rebuilds after one transition's target has changed. Needs a Unix.
"""

import argparse
import resource
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "rebuild"
LEAVES = 9
EDITS = 3
EVENT = "#[derive(Clone, Copy)] enum Event { Next, Skip, Leave }"
EVENTS = "std::env::args().skip(1).map(|word| [Event::Next, Event::Skip, Event::Leave][word.len() % 3])"


def skip_target(group: int, leaf: int, edit: int) -> int:
    """Only the very first leaf's target depends on the edit."""
    return (leaf + 2 + (edit if group == leaf == 0 else 0)) % LEAVES


def scaena_source(groups: int, edit: int) -> str:
    def blocks(index: int) -> str:
        return f"entry {{ self.entries[{index}] += 1; }} exit {{ self.exits[{index}] += 1; }}"

    lines = [
        EVENT,
        f"struct Counts {{ entries: [u64; {groups * 10}], exits: [u64; {groups * 10}] }}",
        "scaena::statechart! { chart Large(Counts) on Event {",
    ]
    for g in range(groups):
        lines.append(f"state G{g} {{ {blocks(g * 10 + LEAVES)} on Leave => G{(g + 1) % groups}L0;")
        for n in range(LEAVES):
            lines.append(
                f"state G{g}L{n} {{ {blocks(g * 10 + n)} on Next => G{g}L{(n + 1) % LEAVES};"
                f" on Skip => G{g}L{skip_target(g, n, edit)}; }}"
            )
        lines.append("}")
    lines += [
        "} }",
        "fn main() {",
        f"let mut chart = Large::new(Counts {{ entries: [0; {groups * 10}], exits: [0; {groups * 10}] }});",
        "chart.start().unwrap();",
        f"for event in {EVENTS} {{ chart.dispatch(event).unwrap(); }}",
        'println!("{:?} {:?}", chart.data().entries, chart.data().exits);',
        "}",
    ]
    return "\n".join(lines)


def statig_source(groups: int, edit: int) -> str:
    def state(attribute: str, name: str, index: int, arms: str) -> str:
        return (
            f'#[{attribute}entry_action = "enter_{name}", exit_action = "exit_{name}")]\n'
            f"fn {name}(event: &Event) -> Outcome<State> {{ match event {{ {arms} _ => Super }} }}\n"
            f"#[action] fn enter_{name}(&mut self) {{ self.entries[{index}] += 1; }}\n"
            f"#[action] fn exit_{name}(&mut self) {{ self.exits[{index}] += 1; }}"
        )

    def arm(event: str, group: int, leaf: int) -> str:
        return f"Event::{event} => Transition(State::g{group}l{leaf}()),"

    lines = [
        "use statig::prelude::*;",
        EVENT,
        f"struct Large {{ entries: [u64; {groups * 10}], exits: [u64; {groups * 10}] }}",
        '#[state_machine(initial = "State::g0l0()")] impl Large {',
    ]
    for g in range(groups):
        lines.append(state("superstate(", f"g{g}", g * 10 + LEAVES, arm("Leave", (g + 1) % groups, 0)))
        for n in range(LEAVES):
            arms = arm("Next", g, (n + 1) % LEAVES) + arm("Skip", g, skip_target(g, n, edit))
            lines.append(state(f'state(superstate = "g{g}", ', f"g{g}l{n}", g * 10 + n, arms))
    lines += [
        "}",
        "fn main() {",
        f"let data = Large {{ entries: [0; {groups * 10}], exits: [0; {groups * 10}] }};",
        "let mut chart = data.uninitialized_state_machine().init();",
        f"for event in {EVENTS} {{ chart.handle(&event); }}",
        'println!("{:?} {:?}", chart.entries, chart.exits);',
        "}",
    ]
    return "\n".join(lines)


LIBRARIES: dict[str, tuple[str, Callable[[int, int], str]]] = {
    "scaena": (f"{{ path = '{ROOT / 'runtime'}', default-features = false }}", scaena_source),
    "statig": ('"0.4"', statig_source),
}


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(library: str, states: int, profile: str) -> tuple[float, float, bytes]:
    """Returns the two times, and what the program counts for a few events."""
    dependency, source = LIBRARIES[library]
    crate = WORK / library
    (crate / "src").mkdir(parents=True, exist_ok=True)
    (crate / "Cargo.toml").write_text(
        f'[package]\nname = "large"\nedition = "2024"\n[dependencies]\n{library} = {dependency}\n[workspace]\n'
    )
    shutil.copy(ROOT / "Cargo.lock", crate)

    def cargo(command: str, *arguments: str) -> bytes:
        words = ["cargo", command, "--quiet", "--profile", profile, "--target-dir", "target", *arguments]
        return subprocess.run(words, cwd=crate, check=True, stdout=subprocess.PIPE).stdout

    def build(code: str) -> float:
        (crate / "src" / "main.rs").write_text(code)
        before = children_cpu()
        cargo("build")
        return children_cpu() - before

    build("fn main() {}")
    cargo("clean", "--package", "large")
    first = build(source(states // 10, 0))
    edit = min(build(source(states // 10, edit + 1)) for edit in range(EDITS))
    return first, edit, cargo("run", "--", "a", "bb", "ccc", "a", "bb")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", nargs="*", type=int, default=[200, 2000], help="multiples of ten, from 20")
    parser.add_argument("--release", dest="profile", action="store_const", const="release", default="dev")
    options = parser.parse_args()
    if any(states < 20 or states % 10 for states in options.states):
        parser.error("a number of states is a multiple of ten, from 20")
    print("states,library,first_s,edit_s")
    for states in options.states:
        counts = set()
        for library in LIBRARIES:
            first, edit, counted = measure(library, states, options.profile)
            counts.add(counted)
            print(f"{states},{library},{first:.2f},{edit:.2f}", flush=True)
        if len(counts) > 1:
            raise SystemExit(f"error: the libraries count differently in the chart of {states} states")


if __name__ == "__main__":
    main()
