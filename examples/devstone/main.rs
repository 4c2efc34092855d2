//! DEVStone, the benchmark for DEVS simulators: deep hierarchies of atomics that do no work.
//!
//! ```sh
//! cargo run --release --example devstone -- HI 200 200
//! ```

mod model;

use std::io::{self, Write};
use std::time::Instant;

use model::Kind;
use scaena::prelude::*;

const USAGE: &str = "usage: devstone KIND WIDTH DEPTH, where KIND is LI, HI, HO or HOmod";
/// A model of this size takes some gigabytes.
const MOST_ATOMICS: usize = 10_000_000;

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[String]) -> Result<()> {
    let mut out = io::stdout();
    let (kind, width, depth) = match arguments {
        [] => (Kind::Hi, 20, 20),
        [help] if help == "--help" || help == "-h" => {
            writeln!(out, "{USAGE}")?;
            return Ok(());
        }
        [name, width, depth] => (kind(name)?, size("width", width)?, size("depth", depth)?),
        _ => return Err(USAGE.into()),
    };
    let per_level = if kind == Kind::HoMod { width.saturating_mul(width / 2 + 1) } else { width };
    if per_level.saturating_mul(depth) > MOST_ATOMICS {
        return Err(
            format!("a width of {width} and a depth of {depth} make over {MOST_ATOMICS} atomics").into()
        );
    }

    let (started, model) = (Instant::now(), Model::new());
    // A wave takes a round for each atomic that it passes, and there is no loop to guard against.
    model.set_round_limit(u32::MAX);
    let stones = model::build(&model, kind, width, depth);
    let mut run = Simulation::new(model);
    run.engine_mut().start()?;
    let built = started.elapsed();
    run.run()?;

    writeln!(out, "built in {built:.1?}, ran in {:.1?}", started.elapsed() - built)?;
    writeln!(out, "atomics, internal transitions, external transitions, events:")?;
    writeln!(out, "{}", model::totals(&run, &stones).map(|total| total.to_string()).join(" "))?;
    Ok(())
}

fn kind(name: &str) -> Result<Kind> {
    match name.to_uppercase().as_str() {
        "LI" => Ok(Kind::Li),
        "HI" => Ok(Kind::Hi),
        "HO" => Ok(Kind::Ho),
        "HOMOD" => Ok(Kind::HoMod),
        _ => Err(format!("the kind must be LI, HI, HO or HOmod, not `{name}`").into()),
    }
}

fn size(what: &str, text: &str) -> Result<usize> {
    let size = text.parse().ok().filter(|&size| size > 0);
    size.ok_or_else(|| format!("the {what} must be a whole number from 1 up, not `{text}`").into())
}
