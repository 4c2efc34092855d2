//! Strongly connected components, by Tarjan's algorithm with a stack of its own.

/// The component of each node, and how many there are. No edge leads to a component of a higher number.
pub(crate) fn components<I: Iterator<Item = usize>>(
    nodes: usize,
    targets: impl Fn(usize) -> I,
) -> (Vec<u32>, usize) {
    const UNSEEN: u32 = u32::MAX;
    // A node's number while it is open is its place in `open`.
    let (mut lowest, mut is_done, mut count) = (vec![UNSEEN; nodes], vec![false; nodes], 0);
    let (mut open, mut path): (Vec<u32>, Vec<(u32, I)>) = (Vec::new(), Vec::new());
    for root in 0..nodes {
        let mut next = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = next.take() {
                lowest[node] = open.len() as u32;
                path.push((lowest[node], targets(node)));
                open.push(node as u32);
            }
            let Some((place, ahead)) = path.last_mut() else { break };
            let (place, node) = (*place, open[*place as usize] as usize);
            match ahead.next() {
                Some(target) if lowest[target] == UNSEEN => next = Some(target),
                Some(target) if is_done[target] => {}
                Some(target) => lowest[node] = lowest[node].min(lowest[target]),
                None if lowest[node] == place => {
                    path.pop();
                    for member in open.drain(place as usize..) {
                        (lowest[member as usize], is_done[member as usize]) = (count, true);
                    }
                    count += 1;
                }
                None => {
                    path.pop();
                    if let Some(parent) = path.last().map(|frame| open[frame.0 as usize] as usize) {
                        lowest[parent] = lowest[parent].min(lowest[node]);
                    }
                }
            }
        }
    }
    (lowest, count as usize)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn two_nodes_share_a_component_if_each_reaches_the_other(edges in prop::collection::vec((0..8usize, 0..8usize), 0..20)) {
            let mut reaches: [[bool; 8]; 8] = std::array::from_fn(|a| std::array::from_fn(|b| a == b || edges.contains(&(a, b))));
            for (via, a, b) in (0..512).map(|at| (at / 64, at / 8 % 8, at % 8)) {
                reaches[a][b] |= reaches[a][via] && reaches[via][b];
            }
            let (of, _) = super::components(8, |node| edges.iter().filter(move |edge| edge.0 == node).map(|edge| edge.1));
            for (a, b) in (0..64).map(|at| (at / 8, at % 8)) {
                prop_assert_eq!(of[a] == of[b], reaches[a][b] && reaches[b][a]);
                prop_assert!(!reaches[a][b] || of[a] >= of[b]);
            }
        }
    }
}
