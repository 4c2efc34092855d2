//! A tool for Petri nets in TINA's `.net` format or PNML: it describes, explores, solves, simulates and draws them.
//!
//! ```text
//! cargo run --release --example net -- classes examples/data/crossing.net
//! cargo run --release --example net -- response examples/data/crossing.net signalled closed
//! cargo run --release --example net -- solve examples/data/repair.net
//! cargo run --release --example net -- convert examples/data/crossing.net crossing.svg
//! cargo run --release --example net -- simulate examples/data/crossing.net --until 5000
//! ```

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use scaena::experiment::Experiment;
use scaena::petri::{Analysis, AnalysisError, Graph, Marking, Net, Verdict};
use scaena::{Model, Result};

const USAGE: &str = "\
Usage: net COMMAND FILE [--plain] [--limit STATES]
       net solve FILE [--at TIME] [--csv OUT] [--limit STATES]
       net simulate FILE [FLAGS]

Commands:
  describe FILE      Count the places, transitions, arcs and tokens
  markings FILE      Count the reachable markings, edges and dead markings, with time ignored
  classes FILE       Count the state classes and edges of a time Petri net
  response FILE A B  Find the least and the greatest time from a token in place A to one in B
  invariants FILE    List the place invariants and the transition invariants
  sound FILE         Check that it is a sound workflow net, and exit with 1 if not
  solve FILE         Work out the exact mean tokens and firing rates of a stochastic net
  convert FILE OUT   Write the net as .net or .pnml, or draw it as .svg or .dot
  simulate FILE      Estimate mean tokens and firing rates; `simulate FILE --help` lists its flags

Options:
  --plain            Print only the numbers
  --at TIME          Solve for this time, and not for the steady state
  --csv OUT          Write the solution as `metric,value` to a file, or with `-` to the output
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

/// The figures go by name, which in some tools' files is only an id.
fn print_labels(net: &Net, err: &mut impl Write) {
    let places = net.places().map(|place| ("tokens", net[place].name(), net[place].label()));
    let transitions =
        net.transitions().map(|transition| ("rate", net[transition].name(), net[transition].label()));
    let labels = places
        .chain(transitions)
        .filter_map(|(kind, name, label)| Some(format!("`{kind}.{name}` is of `{}`", label?.escape_debug())));
    print_notes(labels, err);
}

fn simulate(
    net: Net,
    file: &OsStr,
    flags: &[OsString],
    out: &mut impl Write,
    err: &mut impl Write,
) -> ExitCode {
    print_labels(&net, err);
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
    Response { from: String, to: String },
    Invariants,
    Sound,
    Solve { at: Option<f64>, csv: Option<PathBuf> },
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
        let (mut at, mut csv, mut arguments) = (None, None, arguments.iter());
        while let Some(argument) = arguments.next() {
            match argument.to_str() {
                Some("--plain") => is_plain = true,
                Some("--limit") => {
                    let states = arguments.next().and_then(|states| states.to_str()?.parse().ok());
                    limit = Some(states.ok_or("--limit needs a whole number of states")?);
                }
                Some("--at") => {
                    let time = arguments.next().and_then(|time| time.to_str()?.parse::<f64>().ok());
                    at = Some(
                        time.filter(|time| (0.0..f64::INFINITY).contains(time))
                            .ok_or("--at needs a time of 0 or more")?,
                    );
                }
                Some("--csv") => csv = Some(arguments.next().ok_or("--csv needs a file, or `-`")?.into()),
                Some(flag) if flag.starts_with("--") => Err(format!("there is no option `{flag}`"))?,
                _ => words.push(argument),
            }
        }
        let (name, files) = words.split_first().ok_or("a command is missing")?;
        let command = match (&*name.to_string_lossy(), files) {
            ("describe", [_]) => Command::Describe,
            ("markings", [_]) => Command::Markings,
            ("classes", [_]) => Command::Classes,
            ("response", [_, from, to]) => {
                Command::Response { from: from.display().to_string(), to: to.display().to_string() }
            }
            ("invariants", [_]) => Command::Invariants,
            ("sound", [_]) => Command::Sound,
            ("solve", [_]) => Command::Solve { at: at.take(), csv: csv.take() },
            ("convert", [_, to]) => Command::Convert { to: to.into() },
            (name @ ("describe" | "markings" | "classes" | "invariants" | "sound" | "solve"), _) => {
                Err(format!("`{name}` takes one file"))?
            }
            ("response", _) => Err("`response` takes a file and two places")?,
            ("convert", _) => Err("`convert` takes a file to read and a file to write")?,
            (name, _) => Err(format!("there is no command `{name}`"))?,
        };
        if at.is_some() || csv.is_some() {
            Err("--at and --csv are options of `solve`")?;
        }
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
            Command::Response { from, to } => {
                let is_marked = |name: &str| {
                    let place = net.place(name).ok_or(format!("the net has no place `{name}`"));
                    place.map(|place| move |marking: &Marking| marking[place] > 0)
                };
                let response = analysis.response(is_marked(from)?, is_marked(to)?).map_err(advise)?;
                let response = response.ok_or(format!("`{from}` never gets a token"))?;
                self.table(&[("earliest", &response.earliest()), ("latest", &response.latest())])
            }
            Command::Invariants => invariants(&net, analysis)?,
            Command::Sound => match analysis.sound() {
                Verdict::Holds => "sound\n".into(),
                Verdict::Fails(witness) => Err(format!("the net is not sound: {witness}"))?,
                Verdict::Unknown(reason) => Err(reason)?,
            },
            Command::Solve { at, csv } => {
                print_labels(&net, err);
                solve(analysis, *at, csv.as_deref(), &self.file)?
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

fn invariants(net: &Net, analysis: Analysis) -> Result<String> {
    let term = |name: &str, weight| if weight == 1 { name.to_owned() } else { format!("{weight} * {name}") };
    let mut text = String::new();
    for places in analysis.place_invariants()? {
        let total =
            places.iter().map(|&(place, weight)| u128::from(net[place].tokens()) * u128::from(weight));
        let sum: Vec<_> = places.iter().map(|&(place, weight)| term(net[place].name(), weight)).collect();
        text += &format!("places       {} == {}\n", sum.join(" + "), total.fold(0, u128::saturating_add));
    }
    for transitions in analysis.transition_invariants()? {
        let sum: Vec<_> = transitions.iter().map(|&(it, weight)| term(net[it].name(), weight)).collect();
        text += &format!("transitions  {}\n", sum.join(" + "));
    }
    Ok(if text.is_empty() { "no invariants\n".into() } else { text })
}

fn solve(analysis: Analysis, at: Option<f64>, csv: Option<&Path>, file: &Path) -> Result<String> {
    if csv.is_some_and(|csv| csv.exists() && csv.canonicalize().ok() == file.canonicalize().ok()) {
        Err("--csv would write over the net")?;
    }
    let chain = analysis.markov_chain().map_err(advise)?;
    let solution = at.map_or_else(|| chain.steady_state(), |time| chain.at(time))?;
    let quoted = |name: String| {
        if name.contains([',', '"', '\n', '\r']) {
            format!("\"{}\"", name.replace('"', "\"\""))
        } else {
            name
        }
    };
    let rows = solution.figures().map(|(name, value)| format!("{},{value:?}\n", quoted(name)));
    let table = "metric,value\n".to_owned() + &rows.collect::<String>();
    match csv {
        Some(csv) if csv.as_os_str() == "-" => return Ok(table),
        Some(csv) => {
            std::fs::write(csv, table).map_err(|error| format!("cannot write {}: {error}", csv.display()))?
        }
        None => {}
    }
    Ok(format!("{} markings\n\n{solution}\n", chain.states()))
}

fn advise(error: AnalysisError) -> String {
    match error {
        AnalysisError::TooManyStates { .. } => format!("{error}; --limit sets it"),
        _ => error.to_string(),
    }
}
