//! Solved nets, against closed forms, figures of another solver, and simulation.

use proptest::collection::vec;
use proptest::prelude::*;
use scaena::petri::{AnalysisError, Marking, Net, Place, Servers, Solution};
use scaena::prelude::*;

use super::nets::{agree, kanban, seeded, written};

fn steady(net: &Net) -> Solution<'_> {
    net.analysis().markov_chain().unwrap().steady_state().unwrap()
}

fn figure(solution: &Solution, name: &str) -> f64 {
    solution.figures().find(|figure| figure.0 == name).unwrap().1
}

fn has(net: &Net, place: &str, tokens: u64) -> impl Fn(&Marking) -> bool + use<> {
    let place = net.place(place).unwrap();
    move |marking| marking[place] == tokens
}

/// The probabilities of a birth and death process, from the ratio of each state's to that of the one before.
fn birth_and_death(last: u64, ratio: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut logs = vec![0.0];
    (1..=last).for_each(|state| logs.push(logs[state as usize - 1] + ratio(state as f64).ln()));
    let top = logs.iter().copied().fold(0.0, f64::max);
    let total: f64 = logs.iter().map(|log| (log - top).exp()).sum();
    logs.iter().map(|log| (log - top).exp() / total).collect()
}

#[test]
fn kanban_has_the_known_figures() {
    let cases = [
        (1, None, 0.092584635, 0.110219803),
        (2, None, 0.173871706, 0.234076700),
        (3, None, 0.233071166, 0.349347922),
        (2, Some(10.0), 0.204254471, 0.307843159),
    ];
    for (cards, time, rate, tokens) in cases {
        let net = kanban(cards);
        let chain = net.analysis().markov_chain().unwrap();
        let solution = time.map_or_else(|| chain.steady_state(), |time| chain.at(time)).unwrap();
        assert!(
            agree(figure(&solution, "rate.enter"), rate, 7)
                && agree(figure(&solution, "tokens.work1"), tokens, 7),
            "{solution}"
        );
        assert!(solution.residual() < 1e-9);
    }
}

#[test]
fn the_repairman_has_its_closed_form_down_to_the_rarest_state() {
    for (fail, mend) in [(0.02, 0.2), (1e-3, 1e3), (1e3, 1e-3)] {
        let net = written(&format!(
            "pl up (10); tr f up -> down; f: rate_by {{{fail} * #up}}; tr m down -> up; m: rate {mend}"
        ));
        let (chain, expected) =
            (net.analysis().markov_chain().unwrap(), birth_and_death(10, |down| (11.0 - down) * fail / mend));
        for solution in [chain.steady_state().unwrap(), chain.at(1e13).unwrap()] {
            for (down, &expected) in (0..).zip(&expected) {
                assert!(agree(solution.mean(has(&net, "down", down)), expected, 10), "{down} at {fail}");
            }
        }
        // From each state, the next is first reached after the mass so far over the flow to it.
        let passages = (0..10)
            .map(|down| expected[..=down].iter().sum::<f64>() / (expected[down] * (10 - down) as f64 * fail));
        assert!(agree(chain.mean_time_until(has(&net, "up", 0)).unwrap(), passages.sum(), 10));
    }
}

#[test]
fn infinitely_many_servers_give_poisson_numbers() {
    for (load, last) in [(3.0, 100), (1e-6, 30), (2000.0, 2600)] {
        let net = written(&format!(
            "tr a -> q; a: rate {load}; a: when {{#q < {last}}}; tr s q ->; s: rate 1; s: servers unlimited"
        ));
        let chain = net.analysis().markov_chain().unwrap();
        for (solution, mean) in [(chain.steady_state(), load), (chain.at(0.1), -load * (-0.1f64).exp_m1())] {
            let (solution, expected) = (solution.unwrap(), birth_and_death(last, |count| mean / count));
            for count in
                (0..=last).step_by(last as usize / 30).filter(|&count| expected[count as usize] > 1e-40)
            {
                assert!(
                    agree(solution.mean(has(&net, "q", count)), expected[count as usize], 8),
                    "{count} of {mean}"
                );
            }
            assert!(agree(figure(&solution, "rate.s"), mean, 9));
        }
    }
}

/// Five queues that share nothing, which is too wide a chain for elimination. They stand in front of some more lines.
fn beside_queues(more: &str) -> Net {
    let queue = |at| {
        format!(
            "pl f{at} (3); tr a{at} f{at} -> q{at}; a{at}: rate 1; tr s{at} q{at} -> f{at}; s{at}: rate 2;"
        )
    };
    written(&((0..5).map(queue).collect::<String>() + more))
}

#[test]
fn a_wide_chain_is_solved_with_rates_far_apart() {
    for slow in [1.0, 1e-6, 1e-15] {
        let net = beside_queues(&format!(
            "pl up (2); tr f up -> down; f: rate {slow}; tr m down -> up; m: rate {}",
            3.0 * slow
        ));
        let chain = net.analysis().memory_limit(1 << 20).markov_chain().unwrap();
        let solution = chain.steady_state().unwrap();
        assert!(agree(solution.mean(has(&net, "down", 2)), 1.0 / 13.0, 8), "{solution}");
        assert!(agree(solution.mean(has(&net, "q4", 3)), 1.0 / 15.0, 8));
        assert!(agree(chain.mean_time_until(has(&net, "down", 2)).unwrap(), 5.0 / slow, 8));
    }
}

#[test]
fn a_late_time_is_the_steady_state_or_is_refused() {
    let net = beside_queues("");
    let chain = net.analysis().markov_chain().unwrap();
    assert!(agree(figure(&chain.at(1e200).unwrap(), "tokens.q0"), 11.0 / 15.0, 8));
    assert!(chain.at(-1.0).is_err() && chain.at(f64::NAN).is_err());
}

#[test]
fn what_does_not_converge_is_no_answer() {
    // Two valleys with a ridge between them, over which no rate is small, and no memory for elimination.
    let net = written(
        "pl l (150); tr a l -> r; a: rate_by {if(#r < 75, 1, 2)}; tr b r -> l; b: rate_by {if(#r < 75, 2, 1)}",
    );
    let solve =
        |bytes| net.analysis().memory_limit(bytes).markov_chain()?.steady_state().map(|it| it.residual());
    assert!(matches!(solve(8000), Err(AnalysisError::Unsolved { .. })), "{:?}", solve(8000));
    assert!(solve(80_000).unwrap() < 1e-14);
}

#[test]
fn markings_too_rare_for_a_float_do_not_cut_off_those_beyond() {
    let net =
        written("tr a -> q; a: rate 1; a: when {#q < 1000}; tr s q ->; s: rate_by {if(#q < 400, 10, 0.1)}");
    assert!(agree(figure(&steady(&net), "tokens.q"), 1000.0 - 1.0 / 9.0, 10));
}

#[test]
fn closed_classes_count_by_their_probability() {
    let net = written(
        "pl s (1); tr w s -> x; w: rate 1; tr back x -> s; back: rate 1; tr die x -> dead; die: rate 1; tr live s -> a; live: rate 1;
        tr ab a -> b; ab: rate 1; tr ba b -> a; ba: rate 3",
    );
    let solution = steady(&net);
    assert!(
        agree(figure(&solution, "tokens.dead"), 1.0 / 3.0, 12)
            && agree(figure(&solution, "tokens.b"), 1.0 / 6.0, 12)
    );
    let until = |place| net.analysis().markov_chain().unwrap().mean_time_until(has(&net, place, 1)).unwrap();
    assert_eq!((until("dead"), until("s")), (f64::INFINITY, 0.0));
}

#[test]
fn immediate_transitions_loop_and_go_by_rank() {
    // A try succeeds one time in four, so three fail for each job. `never` is outranked, and `late` is timed.
    let net = written(
        "pl try (1); tr ok [0,0] try -> busy; tr no [0,0] try -> again; no: weight 3; tr retry [0,0] again -> try;
        tr spin [0,0] again -> again; tr never [0,0] try -> lost; pr ok > never; tr low [0,0] again -> lost; low: priority {-1};
        tr late try -> lost; late: rate 9; late: priority 5; tr done busy -> try; done: rate 2",
    );
    let chain = net.analysis().markov_chain().unwrap();
    for solution in [chain.steady_state(), chain.at(0.0), chain.at(2.0)].map(Result::unwrap) {
        let names = ["tokens.busy", "tokens.try", "tokens.lost", "rate.ok", "rate.no", "rate.spin"];
        let expected = [1.0, 0.0, 0.0, 2.0, 6.0, 6.0];
        assert!(
            names.iter().zip(expected).all(|(name, expected)| agree(figure(&solution, name), expected, 12)),
            "{solution}"
        );
    }
    // A quarter of the tries go straight through, and each such costs a service.
    assert!(agree(chain.mean_time_until(has(&net, "again", 1)).unwrap(), 0.5 / 3.0, 12));
}

#[test]
fn a_refusal_names_the_transition() {
    let cases = [
        ("tr t [1,2] p ->", "it fires in [1,2]"),
        ("tr t p ->", "it has no rate"),
        ("tr t p ->; t: is delayed", "a delay from code"),
        ("tr t p ->; t: rate 1; t: is guarded", "is code"),
        ("tr go [0,0] p ->; tr t p ->; t: rate_by {-1}", "is -1"),
        ("tr t p ->; t: is triggered", "a message"),
        ("tr t [0,0] p ->\n#scaena 1 pl p is input", "from outside"),
        ("tr go p -> q; go: rate 1; tr t [0,0] q -> r; tr u [0,0] r -> q", "no way out\n  1. go"),
    ];
    for (text, cause) in cases {
        let error = written(&format!("pl p (1); {text}")).analysis().markov_chain().unwrap_err().to_string();
        assert!(error.contains("transition `t`") && error.contains(cause), "{error}");
    }
}

/// Four places whose tokens go round, with more transitions of every kind. Immediate ones lead on and never back.
fn stochastic_nets() -> impl Strategy<Value = Net> {
    vec((0..4_usize, 0..4_usize, 0..4_usize, 0..9, 1..4_u32), 2..7).prop_map(|transitions| {
        let mut net = Net::builder("random");
        let places: Vec<_> = (0..4).map(|at| net.place(format!("p{at}"), at % 2 + at / 3)).collect();
        (0..4).for_each(|at| {
            _ = net.transition(format!("r{at}")).takes(places[at]).gives(places[(at + 1) % 4]).rate(1.0)
        });
        for (at, (from, to, other, kind, size)) in transitions.into_iter().enumerate() {
            let (from, to) = if kind > 4 { (from.min(2), to.max(from.min(2) + 1)) } else { (from, to) };
            let it = net.transition(format!("t{at}")).takes(places[from]).gives(places[to]);
            _ = match kind {
                0 => it.rate(size.into()).unless(2 * places[other]),
                1 => it.rate(0.5).servers(size),
                2 => it.rate_by(&format!("0.5 * #p{other}")).servers(Servers::Unlimited),
                3 => it.rate_by(&format!("{size} / #p{from}")),
                4 => it.rate(2.0).when(&format!("#p{other} >= #p{to}")),
                5 => it.weight(size.into()),
                6 => it.weight_by(&format!("#p{other}")),
                7 => it.priority(1).when(&format!("#p{other} == 1")),
                _ => it.within(0.0..=0.0).servers(size),
            };
        }
        net.build().unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn simulation_agrees_with_the_solution(net in stochastic_nets()) {
        const RUNS: u64 = 12;
        let is_crowded = |marking: &Marking| marking[Place::from_index(3)] > marking[Place::from_index(0)];
        let simulate = |seed| {
            let model = Model::with_seed(seed);
            let ports = model.add("net", net.clone());
            let (figures, crowded) = (model.measure(&ports), model.measure_marking(&ports, "crowded", is_crowded));
            let mut run = Simulation::new(model);
            run.run_until(500.0).unwrap();
            let results = run.results();
            let tokens = net.places().map(|place| results.mean(figures.tokens(place)));
            tokens.chain(net.transitions().map(|it| results.rate(figures.firings(it)))).chain([results.mean(crowded)]).collect()
        };
        let (runs, solution): (Vec<Vec<f64>>, _) = ((0..RUNS).map(simulate).collect(), steady(&net));
        for (at, (name, exact)) in solution.figures().chain([("crowded".into(), solution.mean(is_crowded))]).enumerate() {
            let mean = runs.iter().map(|run| run[at]).sum::<f64>() / RUNS as f64;
            let error = (runs.iter().map(|run| (run[at] - mean).powi(2)).sum::<f64>() / (RUNS * (RUNS - 1)) as f64).sqrt();
            prop_assert!((mean - exact).abs() <= 5.0 * error + 0.01, "{name}: {mean} ± {error}, not {exact}");
        }
    }
}
