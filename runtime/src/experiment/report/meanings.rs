//! What the standard figures mean.

use std::collections::HashMap;

/// Each figure of a line, with what it means for a resource and for a store or container.
const OF_LINES: [(&str, &str, &str); 17] = [
    (
        "use",
        "the units held over the units on shift, which overtime can take above 1",
        "how full it is, as a share",
    ),
    ("busy", "how many units are held, on average", ""),
    ("capacity", "how many units are on shift, on average", ""),
    ("level", "", "how much it holds, on average"),
    (
        "queue",
        "how many requests wait, on average; one for several resources counts at each",
        "how many wait to take from it, on average",
    ),
    ("wait", "the mean wait of those that were served", "the mean wait of those that took from it"),
    ("throughput", "requests served in a unit of time", ""),
    ("working", "how many units are held and at work, on average", ""),
    ("blocked", "how many units are held by one who waits for something else, on average", ""),
    ("down", "how many units have failed or are on a break, on average", ""),
    ("idle", "how many units are free and on shift, on average", ""),
    ("off_shift", "how many units are free and off shift, on average", ""),
    ("preemptions", "how often a holder lost its units", ""),
    ("balked", "how many turned away from the line", "how many turned away from the line"),
    ("put.queue", "", "how many wait for room, on average"),
    ("put.wait", "", "the mean wait for room"),
    ("put.balked", "", "how many turned away in place of waiting for room"),
];

const OF_STATISTICS: [(&str, &str); 6] = [
    ("min", "the least value in a replication"),
    ("max", "the greatest value in a replication"),
    ("count", "how many values a replication had"),
    ("deviation", "the standard deviation of the values in a replication"),
    ("rate", "the count in a unit of time"),
    ("ignored", "how many events it ignored"),
];

pub(super) fn of_line(figure: &str, is_resource: bool) -> Option<&'static str> {
    let found = OF_LINES.iter().find(|entry| entry.0 == figure)?;
    Some(if is_resource { found.1 } else { found.2 }).filter(|meaning| !meaning.is_empty())
}

/// Whether each line is a resource, by its name.
pub(super) struct Meanings<'a>(HashMap<&'a str, bool>);

impl<'a> Meanings<'a> {
    pub(super) fn new(lines: &'a [(String, bool)]) -> Self {
        Self(lines.iter().map(|(name, is_resource)| (name.as_str(), *is_resource)).collect())
    }

    pub(super) fn of(&self, name: &str) -> Option<&'static str> {
        let of_a_line = |(at, _)| of_line(&name[at + 1..], *self.0.get(&name[..at])?);
        let of_a_statistic =
            || OF_STATISTICS.iter().find(|entry| name.rsplit_once('.').is_some_and(|it| it.1 == entry.0));
        name.match_indices('.').find_map(of_a_line).or_else(|| Some(of_a_statistic()?.1))
    }
}
