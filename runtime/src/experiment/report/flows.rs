//! The diagram of the flows between resources and stores, and the journeys that took longest.

use std::collections::BTreeMap;

use super::html::{Section, brief, instant, put, scrolling_table, shortened, xml};
use super::panels::{is_small, scrolling};
use super::recording::flows::Stop;
use super::recording::journeys::{Journey, Visit};
use super::recording::lines::LineRecord;
use crate::Time;
use crate::diagram::{Diagram, Edge, Line, Node, Shape, Tip};

pub(super) fn add_diagram(section: &mut Section, record: &LineRecord) {
    let (flows, mut diagram, mut nodes) = (&record.flows, Diagram::new("Flows"), BTreeMap::new());
    let node_of = |stop: Stop| match stop {
        Stop::Origin(origin) => Node::new(Shape::State, &flows.origins.names[origin]).key(""),
        Stop::End => Node::new(Shape::Final, "end").key(""),
        Stop::Line(line) => {
            let [level, .., capacity] = record.meters[line].means();
            let node = Node::new(Shape::Component, &record.lines.all[line].name).heat(level / capacity);
            flows
                .gave_up
                .get(&line)
                .into_iter()
                .filter(|&&count| count > 0)
                .fold(node, |node, count| node.note(format!("{count} gave up")))
        }
    };
    let volumes = flows.volumes.iter().map(|(&ends, &count)| (ends, count, false));
    let joint = flows
        .joint
        .iter()
        .map(|(&(first, other), &count)| ((Stop::Line(first), Stop::Line(other)), count, true));
    for ((from, to), count, is_joint) in volumes.chain(joint).filter(|flow| flow.1 > 0) {
        let [from, to] =
            [from, to].map(|stop| *nodes.entry(stop).or_insert_with(|| diagram.add(node_of(stop))));
        let edge = Edge::new(from, to).label(count.to_string());
        diagram.connect(if is_joint { edge.line(Line::Dashed).tip(Tip::Dot) } else { edge });
    }
    if nodes.is_empty() {
        return;
    }
    section.push("<h3>Flows</h3>");
    let dashed =
        if flows.joint.is_empty() { "" } else { " A dashed line joins two that were taken together." };
    section.note(&format!(
        "How many went from one to the next in the measured time. The tint is the use.{dashed}"
    ));
    section.allow(250_000);
    let is_drawn = is_small(&diagram) && section.try_push(&scrolling(&diagram));
    section.left_out((!is_drawn).into(), "diagrams");
}

impl Visit {
    fn waited(&self, end: Time) -> Time {
        self.answered.unwrap_or(end) - self.asked
    }

    /// How long it was held while its holder waited for another request.
    fn blocked(&self, requests: &[&[Visit]], end: Time) -> Time {
        let Some((from, to)) = self.answered.zip(self.released) else { return 0.0 };
        let overlap = |other: &Visit| other.answered.unwrap_or(end).min(to) - other.asked.max(from);
        requests.iter().map(|parts| overlap(&parts[0]).max(0.0)).sum()
    }

    fn remarks(&self, is_joint: bool, blocked: Time, end: Time) -> String {
        let has_waited = self.answered.is_some() && self.waited(end) > 0.0;
        let remarks = [
            self.has_given_up.then(|| "gave up".to_owned()),
            (has_waited && is_joint)
                .then(|| format!("all its units were held for {} of the wait", brief(self.full_in_wait))),
            (has_waited && self.others_served > 0)
                .then(|| format!("others served meanwhile: {}", self.others_served)),
            (has_waited && self.down_in_wait > 0.0)
                .then(|| format!("a unit was down for {} of the wait", brief(self.down_in_wait))),
            (self.released.is_some() && self.down_in_hold > 0.0)
                .then(|| format!("down for {} while held", brief(self.down_in_hold))),
            (blocked > 0.0).then(|| format!("blocked for {} while held", brief(blocked))),
            (self.preemptions > 0).then(|| {
                format!("preemptions: {}, for {} in all", self.preemptions, brief(self.preempted.read(end)))
            }),
        ];
        Vec::from_iter(remarks.into_iter().flatten()).join("; ")
    }
}

fn journey_html(journey: &Journey, record: &LineRecord, is_open: bool) -> String {
    let Journey { start, end, visits, .. } = journey;
    let name_of = |visit: &Visit| xml(&shortened(&record.lines.all[visit.line].name, 80));
    // The parts of one request wait as one.
    let requests = Vec::from_iter(visits.chunk_by(|a, b| a.request == b.request));
    let wait_of = |parts: &[Visit]| {
        parts[0].waited(*end) + parts.iter().map(|part| part.preempted.read(*end)).fold(0.0, f64::max)
    };
    let waited: Time = requests.iter().map(|parts| wait_of(parts)).sum();
    let longest = requests.iter().max_by(|a, b| wait_of(a).total_cmp(&wait_of(b))).filter(|_| waited > 0.0);
    let cause = longest.map_or("It never waited.".into(), |parts| {
        let (names, wait) = (Vec::from_iter(parts.iter().map(name_of)).join(" with "), brief(wait_of(parts)));
        format!("It waited for {} of that, and longest for {names}: {wait}.", brief(waited))
    });
    let headings = ["for", "asked at", "waited", "held", "remarks"]
        .map(|name| format!(r#"<th scope="col">{name}</th>"#));
    let [mut table, table_end] = scrolling_table("Requests", "journey", &headings.concat());
    let rows =
        requests.iter().flat_map(|parts| parts.iter().enumerate().map(|(at, it)| (parts.len(), at, it)));
    for (parts, at, visit) in rows {
        let held = visit.answered.zip(visit.released);
        let held = held.map_or("–".into(), |(from, to)| brief(to - from - visit.preempted.read(*end)));
        let (name, asked, waited) = match at > 0 {
            true => (format!("… with {}", name_of(visit)), String::new(), String::new()),
            false => (name_of(visit), instant(visit.asked), brief(visit.waited(*end))),
        };
        let remarks = visit.remarks(parts > 1, visit.blocked(&requests, *end), *end);
        put!(
            table,
            r#"<tr><th scope="row">{name}</th><td>{asked}</td><td>{waited}</td><td>{held}</td><td class="meaning">{remarks}</td></tr>"#
        );
    }
    let more = match journey.requests_left_out {
        0 => String::new(),
        count => format!(
            r#"<p class="note">Its last {count} requests are left out, also from the sum of its waits.</p>"#
        ),
    };
    let (name, took, open) =
        (xml(&shortened(&journey.name, 200)), brief(end - start), if is_open { " open" } else { "" });
    let (start, end) = (instant(*start), instant(*end));
    format!(
        "<details{open}><summary>{name} <small>took {took}, from {start} to {end}. {cause}</small></summary>{table}{table_end}{more}</details>"
    )
}

pub(super) fn add_journeys(section: &mut Section, record: &LineRecord) {
    let journeys = &record.journeys;
    if journeys.longest.is_empty() {
        return;
    }
    section.push("<h3>Longest journeys</h3>");
    let (count, mean) = (journeys.count, brief(journeys.total_time / journeys.count as f64));
    section.note(&format!("Of the {count} spawned processes that made a request and ended in the measured time, these took longest from their first request. The mean was {mean}."));
    section.allow(150_000);
    section.fit(
        journeys.longest.iter().enumerate().map(|(rank, journey)| journey_html(journey, record, rank == 0)),
    );
}
