//! Routes the links between two layers. A link goes down, sideways along a track, and down again.

/// Upright lines nearer than this would read as one.
const NEAR: i64 = 6;

/// A sideways run of one link.
pub(super) struct Run {
    /// The index of the link among those given.
    pub link: usize,
    pub from: i64,
    pub to: i64,
    /// Counted from the top.
    pub track: i64,
}

/// Routes links, given by their upper and lower x, so that no two share a stretch of line and none cross unless
/// their ends are in opposite orders. The runs of a link come from the top down.
pub(super) fn route(links: &[(i64, i64)]) -> Vec<Run> {
    let mut bent: Vec<usize> = (0..links.len()).filter(|&link| links[link].0 != links[link].1).collect();
    let mut tops: Vec<_> = bent.iter().map(|&link| (links[link].0, link)).collect();
    tops.sort_unstable();
    // Of links that go the same way, the one in front turns first.
    bent.sort_by_key(|&link| {
        let (top, bottom) = links[link];
        if top < bottom { (0, -top) } else { (1, top) }
    });
    // A link that starts above the end of another must turn away before that one arrives.
    let blocker = |link: usize| {
        let bottom = links[link].1;
        let &(top, other) = tops.get(tops.partition_point(|&(top, _)| top <= bottom - NEAR))?;
        (top < bottom + NEAR && other != link).then_some(other)
    };

    let mut runs = Vec::new();
    let mut routed = vec![false; links.len()];
    let mut uprights: Vec<i64> = links.iter().flat_map(|&(top, bottom)| [top, bottom]).collect();
    uprights.sort_unstable();
    for first in bent {
        let claim = |link: &usize| !std::mem::replace(&mut routed[*link], true);
        let waiting: Vec<_> =
            std::iter::successors(Some(first), |&link| blocker(link)).take_while(claim).collect();
        let Some(&last) = waiting.last() else { continue };
        let (mut from, to) = links[first];
        // Links that wait for each other in a ring are freed by one of them stopping halfway.
        if blocker(last) == Some(first) {
            let halfway = clearing(&uprights, from.min(to), from.max(to));
            uprights.insert(uprights.partition_point(|&x| x < halfway), halfway);
            runs.push(Run { link: first, from, to: halfway, track: 0 });
            from = halfway;
        }
        let whole = |&link: &usize| Run { link, from: links[link].0, to: links[link].1, track: 0 };
        runs.extend(waiting[1..].iter().rev().map(whole));
        runs.push(Run { link: first, from, to, track: 0 });
    }

    let mut depths = vec![0; uprights.len()];
    for run in &mut runs {
        let start = uprights.partition_point(|&x| x <= run.from.min(run.to) - NEAR);
        let end = uprights.partition_point(|&x| x < run.from.max(run.to) + NEAR);
        run.track = depths[start..end].iter().copied().max().unwrap_or(0);
        depths[start..end].fill(run.track + 1);
    }
    runs
}

/// The middle of the widest gap between the upright lines from `left` to `right`.
fn clearing(uprights: &[i64], left: i64, right: i64) -> i64 {
    let within =
        &uprights[uprights.partition_point(|&x| x < left)..uprights.partition_point(|&x| x <= right)];
    within.windows(2).max_by_key(|pair| pair[1] - pair[0]).map_or(left, |pair| (pair[0] + pair[1]) / 2)
}
