//! One link, in a search and in a simulation.

use scaena::check::{Fairness, Link, System, Verdict};
use scaena::prelude::*;

use super::{assert_unknown, seconds};

statechart! {
    chart Sender on () emits u8 { state Sent { entry { cx.emit(1); cx.emit(2); } } }
}

statechart! {
    chart Receiver(Vec<u8>) on u8 { state Open { on number @ _ if self.len() < 3 => { self.push(number); } } }
}

fn endings(link: Link) -> String {
    let mut system = System::new();
    let (sender, receiver) =
        (system.add("sender", Sender::new()), system.add("receiver", Receiver::new(Vec::new())));
    system.connect_through(sender, link, receiver, |&number| Some(number));
    let seen = std::cell::RefCell::new(std::collections::BTreeSet::new());
    let note = |state: &scaena::check::SystemState| {
        seen.borrow_mut().insert(String::from_iter(state[receiver].data().iter().map(u8::to_string)))
    };
    system.search().ends_only_where(|state| state.is_quiet() && (note(state) | true)).assert_holds();
    Vec::from_iter(seen.take()).join(" ")
}

#[test]
fn a_search_tries_all_that_a_link_can_do() {
    assert_eq!(endings(Link::new()), "12");
    assert_eq!(endings(Link::new().capacity(1)), "1");
    assert_eq!(endings(Link::new().losing(0.5)), " 1 12 2");
    assert_eq!(endings(Link::new().reordering()), "12 21");
    assert_eq!(endings(Link::new().repeating(0.5)), "111 112 12 122");
}

#[test]
fn a_full_link_loses_the_same_messages_in_a_simulation() {
    let arrivals = |link: Link, seed| {
        let model = Model::with_seed(seed);
        let (link, heard) = (model.add("link", link), model.probe());
        model.connect(link, heard);
        [1, 2].into_iter().for_each(|number| model.kernel().send(link, number));
        let mut run = Simulation::new(model);
        run.run().unwrap();
        run.actor(heard).messages().iter().any(|arrival| arrival.1 == 2)
    };
    assert!((0..20).all(|seed| !arrivals(Link::new().capacity(1).losing(0.5), seed)));
    assert!((0..20).all(|seed| arrivals(Link::new().capacity(2).repeating(0.5), seed)));
}

#[test]
fn twins_both_arrive_and_a_lost_message_leaves_its_link_quiet() {
    statechart! { chart Twice on () emits u8 { state Sent { entry { cx.emit(1); cx.emit(1); } } } }
    for loss in [0.0, 0.5] {
        let mut system = System::new();
        let (sender, receiver) =
            (system.add("sender", Twice::new()), system.add("receiver", Receiver::new(Vec::new())));
        system.connect_through(
            sender,
            Link::new().repeating(0.1).reordering().losing(loss),
            receiver,
            |&it| Some(it),
        );
        let verdict = system.search().never(|state| state.is_quiet() && state[receiver].data().len() < 2);
        assert_eq!(verdict.holds(), loss == 0.0, "{verdict}");
    }
}

fn gets_through(link: Link, fairness: Fairness) -> Verdict {
    statechart! { chart Beacon on () emits u8 { state On { every seconds(1) => { cx.emit(1); } } } }
    let mut system = System::new();
    let (beacon, receiver) =
        (system.add("beacon", Beacon::new()), system.add("receiver", Receiver::new(Vec::new())));
    system.connect_through(beacon, link, receiver, |&number| Some(number));
    system.search().leads_to(fairness, |_| true, |state| !state[receiver].data().is_empty())
}

#[test]
fn repeating_a_message_beats_loss_only_under_strong_fairness() {
    let lossy = Link::new().losing(0.5).capacity(2);
    gets_through(lossy, Fairness::Strong).assert_holds();
    assert!(gets_through(lossy, Fairness::Weak).to_string().contains("1 from beacon to receiver is lost"));
    gets_through(Link::new().capacity(2), Fairness::Weak).assert_holds();
    gets_through(Link::new().delay(seconds(2)..=seconds(3)), Fairness::Weak).assert_holds();
    assert_unknown(gets_through(Link::new(), Fairness::Weak), "give it a `capacity`");
    assert_unknown(gets_through(Link::new().losing(2.0), Fairness::Weak), "from 0 to 1, not 2");
}

#[test]
fn a_simulation_draws_by_its_chances_and_keeps_the_order_unless_told() {
    let arrivals = |link: Link| {
        let model = Model::with_seed(1);
        let (link, heard) = (model.add("link", link.delay(seconds(1)..=seconds(9))), model.probe());
        model.connect(link, heard);
        (0..20_000).for_each(|number| _ = model.kernel().send_at(f64::from(number), link, number));
        let mut run = Simulation::new(model);
        run.run().unwrap();
        run.actor(heard).messages().to_vec()
    };
    let (in_order, mixed) =
        (arrivals(Link::new().losing(0.2).repeating(0.5)), arrivals(Link::new().reordering()));
    assert!((in_order.len() as f64 / 20_000.0 - 0.8 / (1.0 - 0.5)).abs() < 0.04);
    assert!(in_order.is_sorted_by_key(|arrival| arrival.1) && !mixed.is_sorted_by_key(|arrival| arrival.1));
    assert!(
        in_order.iter().chain(&mixed).all(|&(time, sent)| (1.0..=9.0).contains(&(time - f64::from(sent))))
    );
}
