//! Prints, as CSV, the heap bytes that Scaena's models ask for: the peak while one is built and run, and
//! what it holds at the end.
//!
//! A vector that grows counts with both its old and its new buffer in the peak.

use std::any::Any;
use std::io::{self, Write};

use peak_alloc::PeakAlloc;
use scaena::prelude::*;
use scaena_benches::{kanban, mm1};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const ACTORS: usize = 1_000_000;

/// One row of the report.
struct Case {
    name: &'static str,
    /// What the bytes are divided by, and how many of it there are.
    per: (&'static str, usize),
    /// Does the work, and returns what holds the memory.
    run: fn() -> Result<Box<dyn Any>>,
}

const CASES: &[Case] = &[
    Case { name: "mm1_to_1e6", per: ("run", 1), run: || run_until(mm1::model()?, 1e6) },
    Case { name: "mm1_to_1e7", per: ("run", 1), run: || run_until(mm1::model()?, 1e7) },
    Case { name: "idle_added_1e6", per: ("actor", ACTORS), run: || run_until(added_actors(), 1.0) },
    Case { name: "idle_spawned_1e6", per: ("actor", ACTORS), run: || run_until(spawned_actors(), 1.0) },
    Case {
        name: "waiting_processes_1e6",
        per: ("process", ACTORS),
        run: || run_until(waiting_processes(), 2e6),
    },
    Case {
        name: "finished_processes_1e3",
        per: ("run", 1),
        run: || run_until(finished_processes(1_000), 2e7),
    },
    Case {
        name: "finished_processes_1e7",
        per: ("run", 1),
        run: || run_until(finished_processes(10_000_000), 2e7),
    },
    Case { name: "kanban_markings_5", per: ("marking", 2_546_432), run: kanban_markings },
];

fn main() -> Result<()> {
    let mut out = io::stdout();
    writeln!(out, "workload,per,peak_bytes,held_bytes")?;
    for &Case { name, per: (unit, units), run } in CASES {
        HEAP.reset_peak_usage();
        let before = HEAP.current_usage();
        let holder = run()?;
        let [peak, held] =
            [HEAP.peak_usage(), HEAP.current_usage()].map(|bytes| (bytes - before) as f64 / units as f64);
        drop(holder);
        writeln!(out, "{name},{unit},{peak:.1},{held:.1}")?;
    }
    Ok(())
}

fn run_until(model: Model, horizon: Time) -> Result<Box<dyn Any>> {
    let mut run = Simulation::new(model);
    run.run_until(horizon)?;
    Ok(Box::new(run))
}

fn kanban_markings() -> Result<Box<dyn Any>> {
    // The graph borrows the net, which is a few kilobytes.
    let net = Box::leak(Box::new(kanban::scaena_net(&kanban::Net::kanban(5, 1))));
    Ok(Box::new(net.analysis().markings()?))
}

/// An actor with no state, so that all its bytes are the kernel's.
struct Idle;

impl Actor for Idle {
    type Message = ();

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }
}

/// Each actor has a name of its own.
fn added_actors() -> Model {
    let model = Model::new();
    for index in 0..ACTORS {
        model.add(format!("actor{index}"), Idle);
    }
    model
}

/// One actor spawns them all.
fn spawned_actors() -> Model {
    struct Parent;

    impl Actor for Parent {
        type Message = ();

        fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
            for _ in 0..ACTORS {
                cx.spawn(Idle);
            }
            Ok(())
        }
    }

    let model = Model::new();
    model.kernel().send(model.add("parent", Parent), ());
    model
}

/// All are in line for a resource that has no units.
fn waiting_processes() -> Model {
    customers(ACTORS, 0)
}

/// Each has gone before the next comes.
fn finished_processes(count: usize) -> Model {
    customers(count, 1)
}

fn customers(count: usize, servers: usize) -> Model {
    let model = Model::new();
    let server = model.resource("server", servers);
    model.process("door", async move |cx| {
        for _ in 0..count {
            cx.spawn(async move |cx| {
                let _server = server.acquire(&cx).await;
                cx.delay(0.5).await;
                Ok(())
            });
            cx.delay(1.0).await;
        }
        Ok(())
    });
    model
}
