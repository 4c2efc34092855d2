//! The command line: arguments in, and a table, messages and an exit code out.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::outputs::files::unless_closed;
use super::plan::job::Prepare;
use super::runner;
use super::settings::Settings;
use super::settings::flags::{FLAGS, Flag, Takes};
use super::settings::parameters::Field;
use super::study::Study;
use super::study::error::ExperimentError;
use super::study::readable::{Readable, wrapped};
use crate::action::Stage;
use crate::table::Value;

const USAGE_ERROR: u8 = 2;
/// As clap indents the help of a flag.
const INDENT: &str = "          ";

/// Nothing can be done about a failure to write to `err`, so those are ignored.
pub(super) fn main(
    fields: &Arc<[Field]>,
    prepare: &Prepare,
    mut settings: Settings,
    arguments: Vec<OsString>,
    out: &mut dyn Write,
    err: &mut dyn Write,
) -> ExitCode {
    settings.arguments = Some(arguments.iter().map(|word| word.to_string_lossy().into()).collect());
    let matches = match command(fields, &settings).try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(mistake) if mistake.use_stderr() => {
            let _ = write!(err, "{mistake}");
            return USAGE_ERROR.into();
        }
        Err(help) => return print(help.to_string().trim_end(), out, err),
    };
    let outcome = apply(&matches, &mut settings).and_then(|()| runner::run(fields, prepare, &settings, out));

    let mut code = ExitCode::SUCCESS;
    let study = outcome.as_ref().map_or_else(ExperimentError::study, Some);
    if let Some(study) = study.filter(|study| study.settings.prints_study) {
        if wants_table(study) {
            code = print(&Readable { study, shows_all: settings.shows_all }.to_string(), out, err);
        }
        let findings = study.findings();
        findings.iter().filter(|_| !wants_table(study)).for_each(|text| drop(writeln!(err, "{text}")));
        study.notes().for_each(|note| drop(writeln!(err, "note: {note}")));
    }
    let Err(error) = outcome else { return code };
    let _ = writeln!(err, "error: {error}");
    if error.is_usage() { USAGE_ERROR.into() } else { ExitCode::FAILURE }
}

/// The table also stands in for a CSV file that could not be written, so that the work is not lost.
fn wants_table(study: &Study) -> bool {
    let is_lost = |path: &PathBuf| !study.has_csv && path != Path::new("-");
    study.has_results() && study.settings.csv.as_ref().is_none_or(is_lost)
}

fn print(text: &str, out: &mut dyn Write, err: &mut dyn Write) -> ExitCode {
    let Err(cause) = unless_closed(writeln!(out, "{text}").and_then(|()| out.flush())) else {
        return ExitCode::SUCCESS;
    };
    let _ = writeln!(err, "error: cannot write to standard output: {cause}");
    ExitCode::FAILURE
}

fn command(fields: &[Field], settings: &Settings) -> Command {
    let name = Path::new(&settings.program).file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut command = Command::new(name).no_binary_name(true).args_override_self(true).next_line_help(true);
    if !fields.is_empty() {
        let lines: Vec<_> = fields.iter().map(|field| describe(field, settings)).collect();
        command = command.after_help(format!("Parameters:\n{}", lines.join("\n")));
    }
    command.args(FLAGS.iter().map(|flag| argument(flag, settings)))
}

fn argument(flag: &Flag, settings: &Settings) -> Arg {
    let default =
        (flag.default)(settings).map(|default| format!(" [default: {default}]")).unwrap_or_default();
    let argument = Arg::new(flag.name).long(flag.name).help(format!("{}{default}", flag.help));
    match flag.takes {
        Takes::Nothing(_) => argument.action(ArgAction::SetTrue),
        Takes::Value(name, _) => argument.value_name(name).allow_negative_numbers(true),
        Takes::Values(name, _) => argument.value_name(name).action(ArgAction::Append),
        Takes::Paths(name, _) | Takes::ManyPaths(name, _) => {
            let most = if matches!(flag.takes, Takes::Paths(..)) { 1 } else { usize::MAX };
            argument
                .value_name(name)
                .num_args(1..=most)
                .action(ArgAction::Append)
                .value_parser(value_parser!(PathBuf))
        }
    }
}

fn describe(field: &Field, settings: &Settings) -> String {
    let bounds = match field.bounds.map(|bound| bound.map(|bound| bound.to_text())) {
        [Some(min), Some(max)] => format!(", from {min} to {max}"),
        [Some(min), None] => format!(", at least {min}"),
        [None, Some(max)] => format!(", at most {max}"),
        [None, None] => String::new(),
    };
    let preset = settings.sets.iter().find(|(name, _)| name == field.name);
    let default = preset.map_or(&field.default, |(_, values)| values);
    let text = format!("  {}: {}{bounds} [default: {default}]", field.name, field.expected);
    if field.doc.is_empty() { text } else { format!("{text}\n{}", wrapped(field.doc.split(' '), INDENT)) }
}

fn apply(matches: &ArgMatches, settings: &mut Settings) -> Result<(), ExperimentError> {
    settings.takes_ctrl_c = true;
    settings.presets = std::mem::take(&mut settings.sets);
    settings.preset_scenarios = settings.scenarios.take();
    if matches.contains_id("only-replication") {
        settings.forget_study();
    }
    if matches.contains_id("record") || matches.contains_id("replay") {
        (settings.replications, settings.precision, settings.max_replications) = Default::default();
    }
    if matches.contains_id("replay") {
        (settings.machine, settings.record, settings.runs) = Default::default();
    }
    if matches.contains_id("compare") {
        settings.decisions.baseline.clear();
    }
    for flag in FLAGS {
        match flag.takes {
            Takes::Nothing(apply) if matches.get_flag(flag.name) => apply(settings),
            Takes::Nothing(_) => {}
            Takes::Value(_, apply) | Takes::Values(_, apply) => {
                for text in matches.get_many::<String>(flag.name).into_iter().flatten() {
                    apply(settings, text)
                        .map_err(|cause| ExperimentError::usage(format!("`--{}`: {cause}", flag.name)))?;
                }
            }
            Takes::Paths(_, apply) | Takes::ManyPaths(_, apply) => {
                if let Some(paths) = matches.get_many::<PathBuf>(flag.name) {
                    apply(settings, paths.cloned().collect());
                }
            }
        }
    }
    refuse_idle_flags(matches, settings).map_err(ExperimentError::usage)
}

/// The program's own settings may be for another machine, but a flag that would do nothing is a mistake.
fn refuse_idle_flags(matches: &ArgMatches, settings: &Settings) -> Result<(), String> {
    let is_given = |flag: &&str| matches.contains_id(flag);
    if is_given(&"minimize") && is_given(&"maximize") {
        return Err(
            "give `--minimize` or `--maximize`, and bound any other figure with `--subject-to`".into()
        );
    } else if is_given(&"precision") && settings.decisions.optimised().is_some() {
        return Err(
            "`--precision` does not go with a search for the best point, which keeps to `--budget`".into()
        );
    }
    let of_trace = ["trace-from", "trace-until", "trace-actors"]
        .map(|flag| settings.trace.is_none().then_some((flag, "trace")));
    let of_files =
        of_trace.into_iter().flatten().chain(settings.report.is_none().then_some(("report-from", "report")));
    if let Some((flag, needed)) =
        settings.distribution.idle_flags().chain(of_files).find(|(flag, _)| is_given(flag))
    {
        return Err(format!("`--{flag}` does nothing without `--{needed}`"));
    }
    let is_idle = |flag: &&str| match *flag {
        "stage" if settings.stage == Stage::Simulated => false,
        flag => !settings.machine.uses_flag(flag) && matches.contains_id(flag),
    };
    FLAGS.iter().map(|flag| flag.name).find(is_idle).map_or(Ok(()), |flag| {
        let machine = settings.machine.to_text();
        Err(format!("`--{flag}` does nothing on the machine `{machine}`; add `--machine real-time`"))
    })
}
