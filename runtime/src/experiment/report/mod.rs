//! The report: one HTML file with a study's results and its model at work.
//!
//! Everything is drawn here, as HTML and inline SVG. The script only sorts tables, reads plots out and drives the replay.

// Each file uses only those before it.
mod html;

mod plot;

mod recording;

mod courses;

mod sample_run;

mod sweeps;

mod meanings;

mod table;

mod decisions;

mod curves;

mod queues;

mod overview;

mod panels;

mod flows;

mod meters;

mod spaces;

mod timeline;

mod replay;

use std::path::Path;

pub(super) use sample_run::{Keep, SampleChoice, SampleRun, Seen, Watch};

use self::curves::Curves;
use self::html::{Section, fill, put, xml};
use self::meanings::Meanings;
use self::queues::Queues;
use super::outputs::summary::shell_word;
use super::settings::parameters::Field;
use super::study::{Point, Study};
use crate::table::Value;

const FAILURES_SHOWN: usize = 10;
/// For all sections together, which leaves the rest of the page room within 5 MB.
const MOST_BYTES: usize = 4_800_000;

const SCRIPTS: [&str; 5] = [
    include_str!("script/dom.js"),
    include_str!("script/tables.js"),
    include_str!("script/plots.js"),
    include_str!("script/stage.js"),
    include_str!("script/controls.js"),
];

pub(super) fn render(study: &Study, samples: &[SampleRun]) -> String {
    let (queues, curves) = (Queues::new(study, samples), Curves::new(study, samples));
    let meanings = Meanings::new(queues.as_ref().map_or(&[], Queues::names));
    let has_metrics = study.points.iter().flat_map(Point::estimates).any(|estimate| estimate.is_metric());
    let mut overview = queues.as_ref().map(|queues| overview::section(study, queues));
    let (replay, has_controls) = replay::section(study, samples).unzip();
    let (results, mut late_results) = (table::section(study, &meanings), None);
    // With no metrics, the table of all figures would bury what matters.
    let results = if has_metrics || overview.is_none() {
        results
    } else {
        std::mem::replace(&mut late_results, results)
    };
    let mut parts = [
        vec![
            decisions::optimum(study),
            decisions::differences(study),
            decisions::effects(study),
            overview.take_if(|_| !has_metrics),
            sweeps::section(study),
            results,
            decisions::warm_up(study),
            overview,
            curves.histograms(),
        ],
        vec![
            curves.periods(),
            queues.as_ref().map(|queues| queues.section(&overview::ranked(study, queues).concat())),
            curves.series(),
            replay,
        ],
        vec![late_results, Some(parameters(study))],
    ]
    .map(|part| Vec::from_iter(part.into_iter().flatten()));
    while parts.iter().flatten().map(Section::size).sum::<usize>() > MOST_BYTES {
        parts
            .iter_mut()
            .flatten()
            .max_by_key(|section| section.size())
            .into_iter()
            .for_each(Section::leave_out);
    }
    let [first, timed, last] = parts.each_ref().map(|part| String::from_iter(part.iter().map(Section::html)));
    let controls = if has_controls == Some(true) { include_str!("controls.html") } else { "" };
    // The scripts become one module, in which they need not import each other.
    let script = SCRIPTS
        .iter()
        .flat_map(|script| script.split_inclusive('\n'))
        .filter(|line| !line.starts_with("import "));
    let program = Path::new(&study.settings.program).file_stem().unwrap_or_default().to_string_lossy();
    fill(
        include_str!("page.html"),
        &[
            ("title", &xml(&program)),
            ("style", include_str!("style.css")),
            ("summary", &summary(study, &program)),
            ("links", &parts.iter().flatten().map(Section::link).collect::<String>()),
            ("sections", &format!("{first}<div>\n{timed}{controls}</div>\n{last}")),
            ("script", &String::from_iter(script)),
        ],
    )
}

/// The settings, the command, and what went wrong.
fn summary(study: &Study, program: &str) -> String {
    let (settings, mut out) = (&study.settings, String::new());
    let counts = || study.points.iter().map(Point::replications);
    let replications = match (counts().min().unwrap_or(0), counts().max().unwrap_or(0)) {
        (fewest, most) if fewest == most => most.to_string(),
        (fewest, most) => format!("{fewest} to {most}"),
    };
    let end = if settings.until.is_finite() { settings.until.to_text() } else { "the end".into() };
    let facts = [
        ("points", study.points.len().to_string()),
        ("replications", replications),
        ("measured", format!("{} to {end}", settings.warm_up.to_text())),
        ("seed", settings.seed.to_text()),
    ];
    put!(out, r#"<dl class="facts">"#);
    for (name, value) in facts.into_iter().chain(settings.machine_flags()) {
        put!(out, "<div><dt>{name}</dt><dd>{}</dd></div>", xml(&value));
    }
    put!(out, "</dl>");
    if let Some(arguments) = &settings.arguments {
        let words: Vec<_> =
            study.settings.subcommand.iter().chain(arguments).map(|word| shell_word(word)).collect();
        put!(out, "<pre><code>{}</code></pre>", html::clipped(&format!("{program} {}", words.join(" "))));
    }
    for failure in study.failures.iter().take(FAILURES_SHOWN) {
        put!(out, r#"<p class="warning">{}</p>"#, html::clipped(&failure.to_string()));
    }
    if let more @ 1.. = study.failure_count.saturating_sub(FAILURES_SHOWN as u64) {
        put!(out, r#"<p class="warning">{more} more replications failed</p>"#);
    }
    study.notes().for_each(|note| put!(out, r#"<p class="note">Note: {}</p>"#, html::clipped(note)));
    out
}

fn parameters(study: &Study) -> Section {
    const VALUES_SHOWN: usize = 30;
    let mut section = Section::new("parameters", "Parameters", 50_000);
    let row = |(index, field): (usize, &Field)| {
        let values = sweeps::distinct(study, index);
        let mut shown = values[..values.len().min(VALUES_SHOWN)].join(", ");
        if values.len() > VALUES_SHOWN {
            shown += &format!(" and {} more", values.len() - VALUES_SHOWN);
        }
        let (name, shown, doc) = (xml(field.name), html::clipped(&shown), xml(&field.doc));
        format!(r#"<tr><th scope="row">{name}</th><td>{shown}</td><td>{doc}</td></tr>"#)
    };
    if study.fields.is_empty() {
        section.note("The model has no parameters.");
        return section;
    }
    section
        .push(r#"<table class="prose"><thead><tr><th>Name</th><th>Values</th><th>Meaning</th></tr></thead>"#);
    let left_out = section.fit(study.fields.iter().enumerate().map(row));
    section.push("</table>");
    section.left_out(left_out, "parameters");
    section
}
