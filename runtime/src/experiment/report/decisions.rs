//! What a study found: the best point and its search, the differences, the effects, and the warm-up.

use super::html::{Section, brief, clipped, legend, percent, put, scrolling_table, spread, xml};
use super::plot::{Plot, Point, Scale};
use super::sweeps::swept;
use super::table::cell;
use crate::experiment::study::Study;
use crate::experiment::study::estimate::Estimate;
use crate::experiment::study::findings::{Effects, Optimum, PilotCurve};
use crate::experiment::study::readable::Readable;

const MOST_MARKS_OF_A_STAGE: usize = 100;
const MOST_COLUMNS: usize = 50;
const MOST_CURVES: usize = 12;
/// Welch's moving average is over so many slices to each side.
const WINDOW: usize = 3;

fn table<'a>(
    section: &mut Section,
    label: &str,
    headings: impl IntoIterator<Item = &'a str>,
    rows: impl ExactSizeIterator<Item = String>,
) {
    let headings =
        String::from_iter(headings.into_iter().map(|name| format!(r#"<th scope="col">{}</th>"#, xml(name))));
    let [start, end] = scrolling_table(label, "sortable", &headings);
    section.push(&start);
    let left_out = section.fit(rows.map(|cells| format!("<tr>{cells}</tr>")));
    section.push(&end);
    section.left_out(left_out, "rows");
}

fn row_heading(text: &str) -> String {
    format!(r#"<th scope="row">{}</th>"#, clipped(text))
}

fn search_plot(optimum: &Optimum, figure: &str) -> String {
    let means = optimum.stages.iter().flat_map(|stage| stage.means.iter().copied());
    let mut plot = Plot::new(Scale::round([0.0, optimum.spent as f64]), Scale::round(means));
    for stage in &optimum.stages {
        for mean in spread(stage.means.len(), MOST_MARKS_OF_A_STAGE).map(|at| stage.means[at]) {
            let text = format!("{}, after {} replications", brief(mean), stage.spent);
            plot.estimate(stage.is_selection.into(), (stage.spent as f64, mean), None, &text);
        }
    }
    plot.figure(&format!("{figure} of each round's candidates"), "replications so far")
}

pub(super) fn optimum(study: &Study) -> Option<Section> {
    let (optimum, objective) = study.optimum().zip(study.settings.decisions.objective.as_ref())?;
    let mut section = Section::new("decision", "Decision", 300_000);
    for (at, text) in study.decision().iter().enumerate() {
        section.push(&format!(
            r#"<p class="{}">{}</p>"#,
            if at == 0 { "lead" } else { "note" },
            clipped(text)
        ));
    }
    section.push(&format!(
        r#"<h3>The course of the choice</h3>{}<div class="plots">"#,
        legend(["search", "selection"])
    ));
    section.push(&(search_plot(optimum, &objective.figure) + "</div>"));
    let rows = optimum.stages.iter().enumerate().map(|(at, stage)| {
        let (kind, leader) = (
            if stage.is_selection { "selection" } else { "search" },
            clipped(&study.label(&stage.leader, &optimum.varied)),
        );
        format!(
            r#"{}<td>{kind}</td><td>{}</td><td>{}</td><td class="meaning">{leader}</td>"#,
            row_heading(&(at + 1).to_string()),
            stage.means.len(),
            stage.spent
        )
    });
    table(
        &mut section,
        "Rounds",
        ["round", "step", "candidates", "replications so far", "best so far"],
        rows,
    );
    Some(section)
}

pub(super) fn differences(study: &Study) -> Option<Section> {
    let mut section = (study.comparisons > 0).then(|| Section::new("differences", "Differences", 300_000))?;
    let (keys, (mut figures, _)) =
        (swept(study), Readable { study, shows_all: study.settings.shows_all }.figures());
    let left_out = figures.drain(figures.len().min(MOST_COLUMNS)..).count();
    let rows = study.points.iter().map(|point| {
        let mut cells = String::from_iter(keys.iter().map(|&field| row_heading(&point.values[field])));
        for (difference, word) in figures.iter().map(|figure| study.verdict(point, figure)) {
            put!(cells, "{} {word}</td>", cell(difference, point).trim_end_matches("</td>"));
        }
        cells
    });
    section.note(&study.comparison_heading());
    let names = keys.iter().map(|&field| study.fields[field].name);
    table(&mut section, "Differences from the baseline", names.chain(figures.iter().copied()), rows);
    section.left_out(left_out, "columns, which --csv has");
    Some(section)
}

pub(super) fn effects(study: &Study) -> Option<Section> {
    let names = Vec::from_iter(study.found.effects.first()?.shares.iter().map(|share| share.0.as_str()));
    let row = |Effects { figure, shares }: &Effects| {
        let shares = names.iter().filter_map(|name| shares.iter().find(|share| share.0 == *name));
        row_heading(figure)
            + &String::from_iter(shares.map(|(_, share, way)| {
                format!(r#"<td data-value="{share}">{}<small>{way}</small></td>"#, percent(*share))
            }))
    };
    let mut section = Section::new("effects", "Effects", 200_000);
    section.note(Study::EFFECTS);
    table(
        &mut section,
        "Effects of the parameters",
        ["figure"].into_iter().chain(names.iter().copied()),
        study.found.effects.iter().map(row),
    );
    Some(section)
}

fn welch_plot(PilotCurve { name, means }: &PilotCurve, study: &Study) -> String {
    let point = |at: usize, window: usize| {
        let window = window.min(at).min(means.len() - 1 - at);
        let y = Estimate::of_values(means[at - window..=at + window].iter().copied()).mean();
        Point { x: (at as f64 + 0.5) * study.settings.until / means.len() as f64, y, half_width: None }
    };
    let mut plot = Plot::new(Scale::time([0.0, study.settings.until]), Scale::round(means.iter().copied()));
    plot.warm_up(study.settings.warm_up);
    for (colour, (label, window)) in
        [("mean of the pilots", 0), ("moving average", WINDOW)].into_iter().enumerate()
    {
        plot.line(colour, label, &Vec::from_iter((0..means.len()).map(|at| point(at, window))));
    }
    plot.figure(name, "time")
}

pub(super) fn warm_up(study: &Study) -> Option<Section> {
    let (methods, pilots) = (&study.found.methods, &study.found.pilots);
    let title = if pilots.is_empty() { "Batches" } else { "Warm-up" };
    let mut section = (!methods.is_empty()).then(|| Section::new("warm-up", title, 300_000))?;
    methods.iter().for_each(|text| section.push(&format!("<p>{}</p>", clipped(text))));
    if !pilots.is_empty() {
        section.note("Welch's plots of the pilot runs. The warm-up is shaded, and each curve should be level after it.");
        section.push(&format!(r#"{}<div class="plots">"#, legend(["mean of the pilots", "moving average"])));
        let left_out = section.fit(pilots.iter().take(MOST_CURVES).map(|curve| welch_plot(curve, study)));
        section.push("</div>");
        section.left_out(left_out + pilots.len().saturating_sub(MOST_CURVES), "plots");
    }
    Some(section)
}
