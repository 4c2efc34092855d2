//! A tool for Petri nets in TINA's `.net` format or PNML: it describes, explores, simulates and draws them.
//!
//! ```text
//! cargo run --release --example net -- classes examples/data/crossing.net
//! cargo run --release --example net -- convert examples/data/crossing.net crossing.svg
//! cargo run --release --example net -- simulate examples/data/crossing.net --until 5000
//! ```

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use scaena::experiment::Experiment;
use scaena::petri::{AnalysisError, Graph, Net};
use scaena::{Model, Result};

const USAGE: &str = "\
Usage: net COMMAND FILE [--plain] [--limit STATES]
       net simulate FILE [FLAGS]

Commands:
  describe FILE      Count the places, transitions, arcs and tokens
  markings FILE      Count the reachable markings, edges and dead markings, with time ignored
  classes FILE       Count the state classes and edges of a time Petri net
  convert FILE OUT   Write the net as .net or .pnml, or draw it as .svg or .dot
  simulate FILE      Estimate mean tokens and firing rates; `simulate FILE --help` lists its flags

Options:
  --plain            Print only the numbers
  --limit STATES     Stop beyond so many states [default: 10000000 markings, 1000000 classes]
";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    run(&arguments, &mut io::stdout(), &mut io::stderr())
}

/// Returns the exit code: 1 if the file is refused or a limit is reached, and 2 for a mistake in the arguments.
pub fn run(arguments: &[OsString], out: &mut impl Write, err: &mut impl Write) -> ExitCode {
    let report = if let [command, file, flags @ ..] = arguments
        && command == "simulate"
        && !file.as_encoded_bytes().starts_with(b"-")
    {
        match load(file.as_ref(), err) {
            Ok(net) => return simulate(net, file, flags, out, err),
            Err(error) => Err(error),
        }
    } else if arguments.iter().any(|argument| argument == "--help" || argument == "-h") {
        Ok(USAGE.to_owned())
    } else {
        match Request::parse(arguments) {
            Ok(request) => request.answer(err),
            Err(mistake) => {
                let _ = write!(err, "error: {mistake}\n\n{USAGE}");
                return 2.into();
            }
        }
    };
    match report.and_then(|report| Ok(out.write_all(report.as_bytes())?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(err, "error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Reads a net, and says where TINA would read it otherwise.
fn load(file: &Path, err: &mut impl Write) -> Result<Net> {
    let net = Net::load(file)?;
    if !file.extension().is_some_and(|it| it.eq_ignore_ascii_case("pnml") || it.eq_ignore_ascii_case("xml")) {
        print_notes(net.file_notes(file), err);
    }
    Ok(net)
}

fn print_notes(notes: impl IntoIterator<Item = String>, err: &mut impl Write) {
    notes.into_iter().for_each(|note| drop(writeln!(err, "note: {note}")));
}

fn simulate(
    net: Net,
    file: &OsStr,
    flags: &[OsString],
    out: &mut impl Write,
    err: &mut impl Write,
) -> ExitCode {
    // The figures go by name, which in some tools' files is only an id.
    let places = net.places().map(|place| ("tokens", net[place].name(), net[place].label()));
    let transitions =
        net.transitions().map(|transition| ("rate", net[transition].name(), net[transition].label()));
    let labels = places
        .chain(transitions)
        .filter_map(|(kind, name, label)| Some(format!("`{kind}.{name}` is of `{}`", label?.escape_debug())));
    print_notes(labels, err);
    let build = move |(): &(), model: &Model| {
        let figures = model.measure(&model.add("net", net.clone()));
        for place in net.places() {
            let tokens = figures.tokens(place);
            model.metric(format!("tokens.{}", net[place].name()), move |results| results.mean(tokens));
        }
        for transition in net.transitions() {
            let firings = figures.firings(transition);
            model.metric(format!("rate.{}", net[transition].name()), move |results| results.rate(firings));
        }
        Ok(())
    };
    let experiment = Experiment::new(build).subcommand(["simulate", &file.to_string_lossy()]);
    experiment.until(1000.0).replications(10).progress().main_with(flags, out, err)
}

enum Command {
    Describe,
    Markings,
    Classes,
    Convert { to: PathBuf },
}

struct Request {
    command: Command,
    file: PathBuf,
    is_plain: bool,
    limit: Option<usize>,
}

impl Request {
    fn parse(arguments: &[OsString]) -> Result<Self> {
        if arguments.first().is_some_and(|command| command == "simulate") {
            Err("`simulate` takes a file, and then its flags")?;
        }
        let (mut words, mut is_plain, mut limit) = (Vec::new(), false, None);
        let mut arguments = arguments.iter();
        while let Some(argument) = arguments.next() {
            match argument.to_str() {
                Some("--plain") => is_plain = true,
                Some("--limit") => {
                    let states = arguments.next().and_then(|states| states.to_str()?.parse().ok());
                    limit = Some(states.ok_or("--limit needs a whole number of states")?);
                }
                Some(flag) if flag.starts_with("--") => Err(format!("there is no option `{flag}`"))?,
                _ => words.push(argument),
            }
        }
        let (name, files) = words.split_first().ok_or("a command is missing")?;
        let command = match (&*name.to_string_lossy(), files) {
            ("describe", [_]) => Command::Describe,
            ("markings", [_]) => Command::Markings,
            ("classes", [_]) => Command::Classes,
            ("convert", [_, to]) => Command::Convert { to: to.into() },
            (name @ ("describe" | "markings" | "classes"), _) => Err(format!("`{name}` takes one file"))?,
            ("convert", _) => Err("`convert` takes a file to read and a file to write")?,
            (name, _) => Err(format!("there is no command `{name}`"))?,
        };
        Ok(Self { command, file: files[0].into(), is_plain, limit })
    }

    fn answer(&self, err: &mut impl Write) -> Result<String> {
        let net = load(&self.file, err)?;
        let analysis = self.limit.map_or(net.analysis(), |states| net.analysis().limit(states));
        Ok(match &self.command {
            Command::Describe => self.table(&[
                ("places", &net.places().len()),
                ("transitions", &net.transitions().len()),
                ("arcs", &net.arc_count()),
                ("tokens", &net.token_count()),
            ]),
            Command::Markings => {
                let graph = analysis.markings().map_err(advise)?;
                let dead = graph.dead_markings().len();
                self.table(&[
                    ("markings", &graph.states()),
                    ("edges", &graph.edges()),
                    ("dead markings", &dead),
                ]) + &self.findings(&net, &graph)
            }
            Command::Classes => {
                let graph = analysis.classes().map_err(advise)?;
                self.table(&[("classes", &graph.states()), ("edges", &graph.edges())])
                    + &self.findings(&net, &graph)
            }
            Command::Convert { to } => {
                net.save(to)?;
                print_notes(net.file_notes(to), err);
                String::new()
            }
        })
    }

    fn table(&self, rows: &[(&str, &dyn std::fmt::Display)]) -> String {
        if self.is_plain {
            rows.iter().map(|(_, number)| number.to_string()).collect::<Vec<_>>().join(" ") + "\n"
        } else {
            rows.iter().map(|(name, number)| format!("{name:<15}{number}\n")).collect()
        }
    }

    /// The fullest place, and the shortest way to a deadlock.
    fn findings(&self, net: &Net, graph: &Graph) -> String {
        if self.is_plain {
            return String::new();
        }
        let fullest = net.places().zip(graph.bounds()).rev().max_by_key(|&(_, bound)| bound);
        let bound =
            fullest.map(|(place, bound)| format!("{:<15}{bound} in `{}`\n", "most tokens", net[place]));
        bound.into_iter().chain(graph.deadlock().map(|witness| format!("\n{witness}\n"))).collect()
    }
}

fn advise(error: AnalysisError) -> String {
    match error {
        AnalysisError::TooManyStates { .. } => format!("{error}; --limit sets it"),
        _ => error.to_string(),
    }
}
