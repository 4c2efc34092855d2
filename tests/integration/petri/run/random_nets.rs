//! Simulations of random time Petri nets, against the class graph and against a plain reading of the semantics.

use proptest::prelude::*;
use scaena::petri::{Net, Pick, Transition};
use scaena::prelude::*;

use super::super::nets::{fire, initial, is_enabled, seeded, time_nets};

const PICKS: [Pick; 4] = [
    Pick::Uniform,
    Pick::Earliest,
    Pick::Latest,
    Pick::With(|earliest, latest, cx| if cx.chance(0.5) { earliest } else { latest }),
];

/// The first firings, and the time up to which there were no others.
fn simulate(net: &Net, pick: Pick, seed: u64, is_ticked: bool) -> (Vec<(Time, Transition)>, Time) {
    const HORIZON: Time = 30.0;
    let model = Model::with_seed(seed);
    if is_ticked {
        model.set_resolution(0.5);
    }
    let (ports, log) = (model.add("net", net.clone().drawn(pick)), model.probe());
    for transition in net.transitions() {
        model.connect(ports.output(transition), model.adapt(log, move |()| transition));
    }
    let mut run = Simulation::new(model);
    run.run_while(|run| run.now() < HORIZON && run.actor(log).messages().len() < 60).unwrap();
    let firings = run.actor(log).messages().to_vec();
    let end = if run.step().unwrap() { firings.last().map_or(0.0, |last| last.0) } else { f64::MAX };
    (firings, end)
}

/// Each firing lies in its interval, and no enabled transition outlives its own.
pub fn check_times(net: &Net, firings: &[(Time, Transition)], end: Time) -> Result<(), TestCaseError> {
    const ROUNDING: Time = 1e-9;
    let interval = |transition: Transition| match net[transition].timing() {
        scaena::petri::Timing::Within(interval) => interval,
        other => panic!("{other:?} is not a time Petri net's"),
    };
    let mut tokens = initial(net);
    let mut since: Vec<_> =
        net.transitions().map(|one| is_enabled(&net[one], &tokens).then_some(0.0)).collect();
    let is_overdue = |since: &[Option<Time>], now: Time| {
        net.transitions()
            .any(|one| since[one.index()].is_some_and(|at| now > at + interval(one).latest() + ROUNDING))
    };
    for &(now, fired) in firings {
        prop_assert!(
            since[fired.index()].is_some_and(|at| now + ROUNDING >= at + interval(fired).earliest())
        );
        prop_assert!(!is_overdue(&since, now));
        let [withdrawn, deposited] = fire(&net[fired], &tokens);
        for one in net.transitions() {
            let kept = since[one.index()].filter(|_| one != fired && is_enabled(&net[one], &withdrawn));
            since[one.index()] = is_enabled(&net[one], &deposited).then(|| kept.unwrap_or(now));
        }
        tokens = deposited;
    }
    prop_assert!(!is_overdue(&since, end));
    Ok(())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_run_is_a_timely_path_in_the_class_graph(net in time_nets(), seed: u64, is_ticked: bool) {
        for pick in PICKS {
            let (firings, end) = simulate(&net, pick, seed, is_ticked);
            check_times(&net, &firings, end)?;
            let path = net.analysis().follow(firings.iter().map(|firing| firing.1));
            prop_assert!(path.is_ok(), "{path:?} in {firings:?}");
        }
    }
}
