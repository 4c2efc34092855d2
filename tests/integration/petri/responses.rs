//! Response bounds against a search in whole ticks, and witnesses with times against the engine.

use std::collections::{HashSet, VecDeque};

use proptest::prelude::*;
use scaena::petri::{AnalysisError, Interval, Marking, Net, PetriNet, Place, Timing, Transition, Verdict};
use scaena::prelude::*;

use super::nets::{fire, initial, is_enabled, seeded, time_nets, written};

/// No wait in these small nets is so long, unless it has no bound.
const ENDLESS: u32 = 90;

/// The marking, and the age of each enabled transition.
type State = (Vec<u64>, Vec<Option<u32>>);

fn interval(net: &Net, transition: Transition) -> Interval {
    if let Timing::Within(interval) = net[transition].timing() {
        interval
    } else {
        panic!("it is a time net")
    }
}

/// The next states, each with the ticks that it takes. With closed, whole bounds, whole ticks reach every extreme.
fn moves(net: &Net, (tokens, ages): &State) -> Vec<(State, u32)> {
    let enabled =
        || net.transitions().filter_map(|it| Some((it, f64::from(ages[it.index()]?), interval(net, it))));
    let firings = enabled().filter(|(_, age, interval)| *age >= interval.earliest()).map(|(fired, ..)| {
        let [withdrawn, deposited] = fire(&net[fired], tokens);
        let age = |it: Transition| {
            let kept = ages[it.index()].filter(|_| it != fired && is_enabled(&net[it], &withdrawn));
            is_enabled(&net[it], &deposited).then(|| kept.unwrap_or(0))
        };
        ((deposited.clone(), net.transitions().map(age).collect()), 0)
    });
    let older = (tokens.clone(), ages.iter().map(|age| age.map(|age| (age + 1).min(5))).collect());
    firings.chain(enabled().all(|(_, age, interval)| age < interval.latest()).then_some((older, 1))).collect()
}

fn closure<T: Clone + Eq + std::hash::Hash>(starts: Vec<T>, next: impl Fn(&T) -> Vec<T>) -> HashSet<T> {
    let (mut seen, mut open) = (HashSet::new(), VecDeque::from(starts));
    while let Some(item) = open.pop_front() {
        if seen.insert(item.clone()) {
            open.extend(next(&item));
        }
    }
    seen
}

fn bounds_in_ticks(
    net: &Net,
    from: impl Fn(&State) -> bool,
    to: impl Fn(&State) -> bool,
) -> Option<(f64, f64)> {
    let start = (
        initial(net),
        net.transitions().map(|it| is_enabled(&net[it], &initial(net)).then_some(0)).collect(),
    );
    let after = |state: &State| moves(net, state).into_iter().map(|(next, _)| next).collect::<Vec<_>>();
    let mut begun = Vec::from_iter(from(&start).then(|| start.clone()));
    for state in closure(vec![start], after) {
        begun.extend(
            after(&state)
                .into_iter()
                .filter(|next| from(next) && (!from(&state) || (to(&state) && !to(next)))),
        );
    }
    let go_on = |(state, time): &(State, u32)| match to(state) || *time == ENDLESS {
        true => Vec::new(),
        false => moves(net, state).into_iter().map(|(next, ticks)| (next, time + ticks)).collect(),
    };
    let waits = closure(begun.into_iter().map(|state| (state, 0)).collect(), go_on);
    let earliest = waits
        .iter()
        .filter(|(state, _)| to(state))
        .map(|wait| f64::from(wait.1))
        .fold(f64::INFINITY, f64::min);
    let latest = waits.iter().map(|wait| wait.1).max()?;
    let states: HashSet<_> = waits.iter().map(|wait| &wait.0).collect();
    let is_endless = latest == ENDLESS
        || states.into_iter().any(|state| !closure(vec![state.clone()], after).iter().any(&to));
    Some((earliest, if is_endless { f64::INFINITY } else { latest.into() }))
}

/// What a simulation of the schedule fires.
fn play(net: &Net, schedule: &scaena::petri::Schedule) -> Result<Vec<(Time, Transition)>> {
    let model = Model::new();
    let (ports, log) = (model.add("net", net.clone()), model.probe());
    net.transitions().for_each(|it| _ = model.connect(ports.output(it), model.adapt(log, move |()| it)));
    model.play(&ports, schedule);
    let mut run = Simulation::new(model);
    run.run()?;
    Ok(run.actor(log).messages().to_vec())
}

/// Tokens go round two rings, of three places and of two, so that most waits end. The random net joins them.
fn busy_nets() -> impl Strategy<Value = Net> {
    (time_nets(), proptest::collection::vec((0..3_u32, 0..3_u32), 5), 0..3_usize).prop_map(
        |(random, times, kept)| {
            let mut net = Net::builder("rings");
            let places: Vec<_> =
                (0..5).map(|at| net.place(format!("p{at}"), u64::from(at % 3 == 0))).collect();
            for (at, (earliest, width)) in times.into_iter().enumerate() {
                let it =
                    net.transition(format!("r{at}")).takes(places[at]).gives(places[[1, 2, 0, 4, 3][at]]);
                it.within(f64::from(earliest)..=f64::from(earliest + width));
            }
            for it in random.transitions().take(kept) {
                let (from, to) = (random[it].inputs()[0].place(), random[it].outputs()[0].place());
                net.transition(random[it].name()).takes(from).gives(to).timing(random[it].timing());
            }
            net.build().unwrap()
        },
    )
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn bounds_equal_those_in_whole_ticks(net in prop_oneof![1 => time_nets(), 3 => busy_nets()], [a, b, c] in [0..5_usize, 0..5, 0..5]) {
        prop_assume!(net.analysis().limit(150).classes().is_ok());
        let from = |now: &Marking| now[Place::from_index(a)] > 0;
        let to = |now: &Marking| now[Place::from_index(b)] > 0 && now[Place::from_index(c)] > 0;
        let found = net.analysis().response(from, to).unwrap().map(|it| (it.earliest(), it.latest()));
        prop_assert_eq!(found, bounds_in_ticks(&net, |state| state.0[a] > 0, |state| state.0[b] > 0 && state.0[c] > 0));

        let latest = found.map_or(0.0, |it| it.1);
        prop_assert_eq!(net.analysis().leads_to(from, to, latest.min(1e6)).holds(), latest.is_finite());
        prop_assume!(latest > 0.0);
        let bound = latest.min(9.0) - 0.25;
        let Verdict::Fails(witness) = net.analysis().leads_to(from, to, bound) else { panic!("it takes {latest}") };
        let schedule = net.analysis().schedule(&witness).unwrap();
        prop_assert_eq!(play(&net, &schedule).unwrap(), schedule.firings());
        super::run::random_nets::check_times(&net, schedule.firings(), schedule.end())?;
        prop_assert!(schedule.to_string().contains("since") || witness.to_string().contains("can never end"));
        if let Some((_, since)) = schedule.to_string().split_once("since ") {
            prop_assert!(schedule.end() - since.parse::<f64>().unwrap() > bound);
        }
    }
}

fn marked(net: &Net, name: &str) -> impl Fn(&Marking) -> bool + use<> {
    let place = net.place(name).unwrap();
    move |marking| marking[place] > 0
}

#[test]
fn a_failure_says_why() {
    let cases = [
        ("tr t [1,9] a -> b", "fails: the wait from the start can last more than 8"),
        ("tr t [1,2] a -> b; tr u [1,2] a ->", "can never end\n  1. u"),
        ("tr t [1,2] a -> b; tr u [1,2] a -> a", "can last for ever: the firings from number 1"),
        ("tr t [8,8] a -> b; pl c (1); tr u [0,1] c -> c", "holds"),
        ("tr t [1,2] a -> b; t: is guarded", "unknown: `t` has a guard"),
        ("tr t [0,0] a -> b; t: is guarded; tr u [0,0] a -> a", "unknown: only a guard"),
        ("tr t [1,2] a -> b; t: servers 2", "unknown: `t` has several servers"),
    ];
    for (text, expected) in cases {
        let net = written(&format!("pl a (1); {text}"));
        let verdict = net.analysis().leads_to(marked(&net, "a"), marked(&net, "b"), 8.0).to_string();
        assert!(verdict.contains(expected), "{text}: {verdict}");
    }
}

#[test]
fn times_miss_open_ends_and_refuse_what_time_rules_out() {
    let net = written(
        "pl a (1); tr t ]0,1[ a -> b; tr u ]0,1[ b -> c; pl x (1); tr v [1,1] x -> y; tr w [3,3] a -> z",
    );
    let graph = net.analysis().markings().unwrap();
    let schedule = net.analysis().schedule(&graph.find(marked(&net, "c")).unwrap()).unwrap();
    assert_eq!(schedule.to_string(), "at 0.1  t\nat 0.2  u");
    let ruled_out = net.analysis().schedule(&graph.find(marked(&net, "z")).unwrap());
    assert!(matches!(ruled_out, Err(AnalysisError::CannotFire { .. })));
    let error = play(&written("pl a (1); tr t [2,3] a -> b"), &schedule).unwrap_err().to_string();
    assert!(error.contains("fires `t` at 0.1, but"), "{error}");
}

petri_net! {
    net Alarm(Vec<Time>) {
        places { input smoke, idle = 1, seen, ringing }

        notice: smoke + idle -> seen  within 0.5..=1.0;
        ring: seen -> ringing         within 0.1..=0.3 { self.push(cx.now()); }
        hush: ringing -> idle         rate 1.0;

        assert seen leads_to ringing && !idle within 0.3;
        #[should_panic(expected = "can last more than 0.29")]
        assert #seen > 0 leads_to #ringing within 0.29;
    }
}

#[test]
fn a_played_net_is_fed_and_runs_its_actions() {
    let net = Alarm::new(Vec::new()).net().unwrap();
    let Verdict::Fails(witness) = net.analysis().never(|now| now.tokens(AlarmPlace::Ringing) > 0) else {
        panic!("it rings")
    };
    let model = Model::new();
    let alarm = model.add("alarm", Alarm::new(Vec::new()));
    model.play(alarm, &net.analysis().schedule(&witness).unwrap());
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!((&run.actor(alarm).data()[..], run.actor(alarm).marking()), (&[0.6][..], witness.tokens()));
}
