//! After any placings, moves and removals, each query agrees with a look at every agent.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use scaena::prelude::*;
use scaena::space::Occupant;

use super::agents;

const AGENTS: usize = 60;

fn sorted<P>(found: Vec<Occupant<P, usize>>) -> Vec<usize> {
    let mut found: Vec<_> = found.into_iter().map(|occupant| occupant.value).collect();
    found.sort_unstable();
    found
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn on_a_grid(
        (width, height, radius) in (1..8_i32, 1..8_i32, 0..9_u32),
        (wraps, is_exclusive, is_moore) in any::<(bool, bool, bool)>(),
        changes in vec((0..AGENTS, weighted(0.8, (-2..9_i32, -2..9_i32))), 0..120),
    ) {
        let (model, mut cells) = (Model::new(), Cells::new(width as u32, height as u32));
        cells = if wraps { cells.toroidal() } else { cells };
        let grid = model.grid("grid", if is_exclusive { cells.one_to_a_cell() } else { cells });
        let (cx, ids, mut known) = (model.kernel(), agents(&model, AGENTS), BTreeMap::new());
        for (agent, change) in changes {
            let Some((x, y)) = change else {
                prop_assert_eq!(grid.remove(cx, ids[agent]), known.remove(&agent).map(|_| agent));
                continue;
            };
            let cell = (x.rem_euclid(width), y.rem_euclid(height));
            let is_taken = is_exclusive && known.iter().any(|(&other, &at)| other != agent && at == cell);
            let fits = (wraps || cell == (x, y)) && !is_taken;
            prop_assert_eq!(grid.place(cx, ids[agent], (x, y), agent).is_ok(), fits);
            known.extend(fits.then_some((agent, cell)));
        }
        let gap = |a: i32, b: i32, size: i32| if wraps { (a - b).abs().min(size - (a - b).abs()) } else { (a - b).abs() };
        let is_near = |a: (i32, i32), b: (i32, i32)| {
            let (x, y) = (gap(a.0, b.0, width), gap(a.1, b.1, height));
            (if is_moore { x.max(y) } else { x + y }) <= radius as i32
        };
        let around = if is_moore { Neighbourhood::Moore(radius) } else { Neighbourhood::VonNeumann(radius) };
        for (&agent, &at) in &known {
            let near = known.iter().filter(|&(&other, &there)| other != agent && is_near(at, there));
            prop_assert_eq!(sorted(grid.neighbours(cx, ids[agent], around)), near.map(|it| *it.0).collect::<Vec<_>>());
            let all = (0..width).flat_map(|x| (0..height).map(move |y| (x, y)));
            let mut cells = grid.cells_around(cx, at, around);
            cells.sort_unstable();
            prop_assert_eq!(cells, all.filter(|&cell| cell != at && is_near(at, cell)).collect::<Vec<_>>());
        }
        match grid.random_vacant_cell(cx) {
            Some(cell) => prop_assert!(known.values().all(|&at| at != cell)),
            None => prop_assert!((0..width).all(|x| (0..height).all(|y| known.values().any(|&at| at == (x, y))))),
        }
    }

    /// Quarters are exact, so many agents lie on a tile's edge or at the very radius.
    #[test]
    fn on_a_plane(
        (width, height, radius, wraps) in (1..40_i32, 1..40_i32, 0..30_i32, any::<bool>()),
        changes in vec((0..AGENTS, weighted(0.9, (-5..45_i32, -5..45_i32))), 0..200),
    ) {
        let real = |quarters: i32| f64::from(quarters) / 4.0;
        let (model, area) = (Model::new(), Area::new(real(width), real(height)));
        let plane = model.plane("plane", if wraps { area.toroidal() } else { area });
        let (cx, ids, mut known) = (model.kernel(), agents(&model, AGENTS), BTreeMap::new());
        for (agent, change) in changes {
            let Some((x, y)) = change else {
                prop_assert_eq!(plane.remove(cx, ids[agent]), known.remove(&agent).map(|_| agent));
                continue;
            };
            let fits = wraps || ((0..=width).contains(&x) && (0..=height).contains(&y));
            prop_assert_eq!(plane.place(cx, ids[agent], (real(x), real(y)), agent).is_ok(), fits);
            known.extend(fits.then_some((agent, (x, y))));
        }
        let gap = |a: i32, b: i32, size: i32| if wraps { (a - b).rem_euclid(size).min((b - a).rem_euclid(size)) } else { a - b };
        let squared = |a: (i32, i32), b: (i32, i32)| gap(a.0, b.0, width).pow(2) + gap(a.1, b.1, height).pow(2);
        for (&agent, &at) in &known {
            let found = plane.neighbours(cx, ids[agent], real(radius));
            prop_assert!(found.is_sorted_by_key(|other| squared(at, known[&other.value])));
            let near = known.iter().filter(|&(&other, &there)| other != agent && squared(at, there) <= radius.pow(2));
            prop_assert_eq!(sorted(found), near.map(|it| *it.0).collect::<Vec<_>>());
        }
        prop_assert_eq!(plane.within(cx, (-100.0, 0.0), f64::INFINITY).len(), known.len());
        prop_assert!(plane.within(cx, (0.0, 0.0), f64::NAN).is_empty());
    }

    #[test]
    fn on_a_network(links in vec((0..8_usize, 0..8_usize, 0..9_u8), 0..24), nodes in vec(0..8_usize, 0..20)) {
        let model = Model::new();
        let (cx, network, ids) = (model.kernel(), model.network("network", 7), agents(&model, nodes.len()));
        prop_assert_eq!(network.add_node(cx), 7);
        let mut least = [[f64::INFINITY; 8]; 8];
        for (from, to, weight) in links {
            network.link(cx, from, to, weight.into()).unwrap();
            least[from][to] = weight.into();
        }
        for (agent, &node) in nodes.iter().enumerate() {
            network.place(cx, ids[agent], node, agent).unwrap();
        }
        for (agent, &node) in nodes.iter().enumerate() {
            let is_near = |other: &usize| *other != agent && (nodes[*other] == node || least[node][nodes[*other]].is_finite());
            prop_assert_eq!(sorted(network.neighbours(cx, ids[agent])), (0..nodes.len()).filter(is_near).collect::<Vec<_>>());
        }
        // Floyd and Warshall's method.
        let pairs = || (0..8).flat_map(|from| (0..8).map(move |to| (from, to)));
        for (via, (from, to)) in (0..8).flat_map(|via| pairs().map(move |pair| (via, pair))) {
            least[from][to] = if from == to { 0.0 } else { least[from][to].min(least[from][via] + least[via][to]) };
        }
        for (from, to) in pairs() {
            let found = network.shortest_path(cx, from, to);
            prop_assert_eq!(found.as_ref().map_or(f64::INFINITY, |it| it.0), least[from][to]);
            if let Some((length, path)) = found {
                prop_assert_eq!((path[0], path[path.len() - 1]), (from, to));
                prop_assert_eq!(path.windows(2).map(|it| network.weight(cx, it[0], it[1]).unwrap()).sum::<f64>(), length);
            }
        }
    }
}
