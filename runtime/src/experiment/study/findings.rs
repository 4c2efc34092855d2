//! What a study found beside its estimates: the best point, the parameters' effects, and the warm-up.

use super::estimate::Estimate;
use super::{Point, Study};
use crate::Time;
use crate::experiment::settings::parameters::label;
use crate::table::Value;

const RIVALS_SHOWN: usize = 8;

/// How the best point was found. The point itself is the only one of [`Study::points`].
#[derive(Clone, Debug)]
pub struct Optimum {
    pub(crate) feasibility: Feasibility,
    pub(crate) rivals: Vec<Point>,
    /// How many the parameters span, how many of them were run, and how many the selection had.
    pub(crate) candidates: f64,
    pub(crate) tried: usize,
    pub(crate) selected_from: usize,
    pub(crate) spent: u64,
    /// The parameters that vary.
    pub(crate) varied: Vec<usize>,
    pub(crate) stages: Vec<SearchStage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Feasibility {
    Shown,
    /// The means meet the constraints, and their intervals do not.
    Likely,
    Unlikely,
    Excluded,
}

/// One round of the search or the selection.
#[derive(Clone, Debug)]
pub(crate) struct SearchStage {
    pub(crate) is_selection: bool,
    /// The replications up to its end.
    pub(crate) spent: u64,
    /// The objective's mean at each of its candidates.
    pub(crate) means: Vec<f64>,
    /// The values of the candidate that then seemed best.
    pub(crate) leader: Vec<String>,
}

impl Optimum {
    /// Whether the point's means met every constraint. If not, it is the one that came nearest, and the study is that of an
    /// error.
    pub fn is_feasible(&self) -> bool {
        self.feasibility <= Feasibility::Likely
    }

    /// The candidates that could not be told from it, the best first, with their estimates from the selection.
    pub fn rivals(&self) -> &[Point] {
        &self.rivals
    }
}

/// How much of a figure's variance over the sampled points each parameter explains by itself, the largest first.
#[derive(Clone, Debug)]
pub(crate) struct Effects {
    pub(crate) figure: String,
    /// The parameter, its share, and which way the figure goes with it.
    pub(crate) shares: Vec<(String, f64, &'static str)>,
}

/// The means over the pilot runs of one figure at one point, in equal spans of time.
#[derive(Clone, Debug)]
pub(crate) struct PilotCurve {
    pub(crate) name: String,
    pub(crate) means: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub(crate) optimum: Option<Optimum>,
    pub(crate) effects: Vec<Effects>,
    /// The curves from which the warm-up was chosen, those that settle last first.
    pub(crate) pilots: Vec<PilotCurve>,
    /// Sentences on the warm-up and the batches.
    pub(crate) methods: Vec<String>,
}

impl Study {
    /// What [`minimize`](crate::experiment::Experiment::minimize) or `maximize` found.
    pub fn optimum(&self) -> Option<&Optimum> {
        self.found.optimum.as_ref()
    }

    /// In a [sample](crate::experiment::Experiment::sample), each parameter with the share of a figure's variance that it
    /// explains by itself, the largest first. It is empty for a figure that the table does not show.
    pub fn effects(&self, figure: &str) -> impl Iterator<Item = (&str, f64)> {
        let found = self.found.effects.iter().find(|effects| effects.figure == figure);
        found.into_iter().flat_map(|effects| &effects.shares).map(|share| (share.0.as_str(), share.1))
    }

    /// The warm-up that the experiment set or [chose](crate::experiment::Experiment::warm_up_auto).
    pub fn warm_up(&self) -> Time {
        self.settings.warm_up
    }

    /// The values that some parameters have: `low=18 high=53`.
    pub(crate) fn label(&self, values: &[String], fields: &[usize]) -> String {
        label(&self.fields, values, fields.iter().copied())
    }

    /// The decision, a paragraph to an entry.
    pub(crate) fn decision(&self) -> Vec<String> {
        let (Some(optimum), Some(objective)) = (self.optimum(), &self.settings.decisions.objective) else {
            return Vec::new();
        };
        let (winner, Optimum { tried, selected_from, spent, .. }) = (&self.points[0], optimum);
        let constraints = self.settings.decisions.read_constraints().unwrap_or_default();
        let (name, bounds) = (
            self.label(&winner.values, &optimum.varied),
            Vec::from_iter(constraints.iter().map(ToString::to_string)).join(" and "),
        );
        let (most, figure) = (if objective.is_maximum { "greatest" } else { "least" }, &objective.figure);
        let figures = [figure].into_iter().chain(constraints.iter().map(|it| &it.figure));
        let estimate = |figure: &String| {
            format!("{figure} is {}", winner.find(figure).map_or("-".into(), Estimate::to_string))
        };
        let estimates = Vec::from_iter(figures.map(estimate)).join(" and its ");
        let subject = if bounds.is_empty() { String::new() } else { format!(" with {bounds}") };
        let mut texts = vec![match optimum.is_feasible() {
            true => format!(
                "Best: {name}, for the {most} {figure}{subject}. Its {estimates}, from replications that had no part in the choice."
            ),
            false => format!("No candidate was found to be feasible{subject}. The nearest is {name}."),
        }];
        let candidates = optimum.candidates.to_text();
        texts.push(match *selected_from as f64 == optimum.candidates {
            true => format!("All {candidates} candidates were ranked, in {spent} replications."),
            false => format!("A search ran {tried} of the {candidates} candidates, and {selected_from} finalists were ranked, in {spent} replications."),
        });
        if !optimum.is_feasible() {
            return texts;
        }
        let among = if *selected_from as f64 == optimum.candidates { "candidates" } else { "finalists" };
        texts[1] += &match optimum.rivals.len() {
            0 => format!(" With 95% confidence, this is the best of the {among}."),
            _ => format!(
                " With 95% confidence, the best of the {among} is this one or one of these rivals, which a larger --budget may tell from it:"
            ),
        };
        for rival in optimum.rivals.iter().take(RIVALS_SHOWN) {
            let difference = rival.estimates[0].difference().map(|it| format!("{figure} differs by {it}"));
            let bounded = rival.estimates[1..].iter().map(|it| format!("{} is {it}", it.name()));
            texts.push(format!(
                "  {}: {}",
                self.label(&rival.values, &optimum.varied),
                Vec::from_iter(difference.into_iter().chain(bounded)).join(", ")
            ));
        }
        texts.extend(
            optimum
                .rivals
                .len()
                .checked_sub(RIVALS_SHOWN)
                .filter(|&more| more > 0)
                .map(|more| format!("  and {more} more")),
        );
        let is_broken = constraints
            .iter()
            .any(|it| winner.find(&it.figure).is_none_or(|mean| it.excess(mean.mean()) > 0.0));
        if is_broken {
            texts.push(
                "Its fresh estimates break a constraint, so it is at best on the edge of what is feasible."
                    .into(),
            );
        } else if optimum.feasibility == Feasibility::Likely {
            texts.push("Its means meet the constraints, but by too little to be sure of that.".into());
        }
        texts
    }

    /// All that was found, a paragraph to an entry.
    pub(crate) fn findings(&self) -> Vec<String> {
        let mut texts = self.found.methods.clone();
        texts.extend(self.decision());
        texts.extend((!self.found.effects.is_empty()).then(|| Self::EFFECTS.to_owned()));
        for Effects { figure, shares } in &self.found.effects {
            let shares = shares.iter().map(|(name, share, way)| format!("{name} {:.0}%{way}", 100.0 * share));
            texts.push(format!("  {figure}: {}", Vec::from_iter(shares).join(", ")));
        }
        texts
    }

    pub(crate) const EFFECTS: &str = "Each parameter explains this share of a figure's variance by itself; the rest is noise, or needs several at once. A sign says which way the figure goes as it rises.";
}
