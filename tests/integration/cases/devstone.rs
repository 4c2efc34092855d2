#[path = "../../../examples/devstone/model.rs"]
pub(crate) mod model;

use model::Kind;
use scaena::prelude::*;

const KINDS: [Kind; 4] = [Kind::Li, Kind::Hi, Kind::Ho, Kind::HoMod];

fn simulated(kind: Kind, width: u64, depth: u64) -> [u64; 4] {
    let model = Model::new();
    let stones = model::build(&model, kind, width as usize, depth as usize);
    let mut run = Simulation::new(model);
    run.run().unwrap();
    model::totals(&run, &stones)
}

fn closed_form(kind: Kind, width: u64, depth: u64) -> [u64; 4] {
    let (w, d) = (width - 1, depth - 1);
    let pairs = |n: u64| n * n.saturating_sub(1) / 2;
    let (t, s) = (pairs(width), d + w * pairs(d));
    let (atomics, transitions, events) = match kind {
        _ if d == 0 => (1, 1, 1),
        Kind::Li => (w * d + 1, w * d + 1, w * d + 1),
        Kind::Hi | Kind::Ho => (w * d + 1, t * d + 1, t * d + 1),
        Kind::HoMod => {
            ((w + t) * d + 1, 1 + (t + w) * s + w * w * d, 1 + s * (3 * w * w + pairs(w)) - 4 * pairs(w))
        }
    };
    [atomics, transitions, transitions, events]
}

#[test]
fn the_counts_equal_the_closed_forms() {
    for kind in KINDS {
        for (width, depth) in (1..=8).flat_map(|width| (1..=8).map(move |depth| (width, depth))) {
            assert_eq!(
                simulated(kind, width, depth),
                closed_form(kind, width, depth),
                "{kind:?} {width} {depth}"
            );
        }
    }
}

#[test]
fn a_depth_of_ten_thousand_fits_on_a_small_stack() {
    let deep = || {
        for (kind, width) in [(Kind::Li, 2), (Kind::Ho, 3)] {
            assert_eq!(simulated(kind, width, 10_000), closed_form(kind, width, 10_000));
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}
