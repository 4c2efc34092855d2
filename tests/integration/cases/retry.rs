#[path = "../../../examples/retry/model.rs"]
pub(crate) mod model;

use scaena::Model;
use scaena::petri::Verdict;

#[test]
fn the_time_out_must_exceed_the_longest_round_trip() {
    for time_out in [7.9, 8.0] {
        let Verdict::Fails(witness) = model::has_no_duplicates(time_out).unwrap() else {
            panic!("{time_out}")
        };
        use model::RetryTransition::{Answer, Arrive, Ask, Carry, TimeOut};
        assert_eq!(witness.sequence(), [Ask, Carry, Arrive, Answer, TimeOut].map(Into::into));
    }
    model::has_no_duplicates(8.001).unwrap().assert_holds();
}

#[test]
fn a_simulation_has_the_throughput_of_theory_and_misses_the_rare_fault() {
    // A cycle is a pause of 3, a ninth of a time-out and a round trip of 5.5.
    let (replies, duplicates) = model::simulate(Model::new(), 7.9, 10_000.0).unwrap();
    assert!((replies as f64 - 10_000.0 / (8.5 + 7.9 / 9.0)).abs() < 40.0, "{replies}");
    assert_eq!(duplicates, 0);
    assert!(model::simulate(Model::new(), 6.0, 1000.0).unwrap().1 > 0);
}
