//! Transitions that messages fire.

use scaena::petri::Net;
use scaena::prelude::*;

use super::{listen, run_until};

enum Event {
    Approve { by: String },
    Pay(u32),
    Withdraw,
}

fn approval() -> Event {
    Event::Approve { by: "clerk".into() }
}

petri_net! {
    net Claim(Vec<String>) on Event {
        places { pending = 1, approved, paid }
        approve:  pending -> approved  on Approve { by } if !by.is_empty() within 2.0..=10.0 { self.push(by); }
        pay:      approved -> paid     on Pay(sum) { self.push(format!("paid {sum}")); }
        pay_more: approved -> paid     on Pay(sum) if sum > 100 priority 1 { self.push("large".into()); }
        withdraw: pending -> pending   on Withdraw;
    }
}

/// What the actions noted, the times of violations, and the number of ignored messages.
fn claim(events: impl IntoIterator<Item = (Time, Event)>) -> (String, Vec<Time>, f64) {
    let model = Model::new();
    let (claim, violations) = (model.add("claim", Claim::new(Vec::new())), model.probe());
    model.connect(claim.violations(), violations);
    let mut run = run_until(model, 0.0);
    events.into_iter().for_each(|(time, event)| _ = run.kernel().send_at(time, claim, event));
    run.run().unwrap();
    let violations = run.actor(violations).messages().iter().map(|message| message.0).collect();
    let noted = run.actor(claim).data().join(", ");
    (noted, violations, run.results().get("claim.ignored").unwrap())
}

#[test]
fn a_message_fires_from_the_first_to_the_last_instant() {
    for time in [2.0, 6.0, 10.0] {
        assert_eq!(claim([(time, approval())]), ("clerk".into(), vec![], 0.0));
    }
}

#[test]
fn an_early_message_is_ignored_and_not_kept() {
    assert_eq!(claim([(1.0, approval())]), (String::new(), vec![10.0], 1.0));
    assert_eq!(claim([(1.0, approval()), (3.0, approval())]), ("clerk".into(), vec![], 1.0));
}

#[test]
fn a_late_message_is_ignored_until_the_transition_has_been_disabled() {
    assert_eq!(claim([(10.5, approval())]), (String::new(), vec![10.0], 1.0));
    assert_eq!(claim([(11.0, Event::Withdraw), (13.0, approval())]), ("clerk".into(), vec![10.0], 0.0));
}

#[test]
fn a_message_needs_the_tokens_and_the_guard() {
    let unsigned = Event::Approve { by: String::new() };
    assert_eq!(claim([(3.0, Event::Pay(5)), (4.0, unsigned)]), (String::new(), vec![10.0], 2.0));
}

#[test]
fn a_message_fires_one_transition_by_priority() {
    assert_eq!(claim([(3.0, approval()), (3.0, Event::Pay(5))]).0, "clerk, paid 5");
    assert_eq!(claim([(3.0, approval()), (3.0, Event::Pay(500))]).0, "clerk, large");
}

#[test]
fn a_message_in_a_later_round_of_the_last_instant_is_in_time() {
    let model = Model::new();
    let claim = model.add("claim", Claim::new(Vec::new()));
    model.kernel().send_at(10.0, model.delayed(model.delayed(claim, 0.0), 0.0), approval());
    let run = run_until(model, 20.0);
    assert_eq!((run.actor(claim).data().len(), run.results().get("claim.violations").unwrap()), (1, 0.0));
}

petri_net! {
    net Offer on Event {
        places { open = 1 }
        accept: open -> ()  on Approve within ..=10.0;
        lapse:  open -> ()  after 10;
    }
}

#[test]
fn a_message_wins_a_tie_with_a_time_out_whenever_it_was_sent() {
    for sent in [None, Some(1.0)] {
        let model = Model::new();
        let offer = model.add("offer", Offer::new());
        let accepted = listen(&model, offer.accept);
        let mut run = Simulation::new(model);
        sent.inspect(|&time| run.run_until(time).unwrap());
        run.kernel().send_at(10.0, offer, approval());
        run.run().unwrap();
        assert_eq!(accepted(&run), [10.0]);
    }
}

#[test]
fn a_time_out_at_the_last_instant_prevents_the_violation() {
    let model = Model::new();
    let offer = model.add("offer", Offer::new());
    let lapsed = listen(&model, offer.lapse);
    let run = run_until(model, 20.0);
    assert_eq!((lapsed(&run), run.results().get("offer.violations").unwrap()), (vec![10.0], 0.0));
}

petri_net! {
    net Batch(Vec<u32>) on Event {
        places { idle = 1, items, sorted }
        load: idle -> 1000 * items   on Withdraw;
        sort: items -> sorted;
        bill: 500 * sorted + !items -> ()  on Pay(sum) { self.push(sum); }
    }
}

#[test]
fn messages_wait_in_order_for_a_long_run_of_immediate_firings() {
    let model = Model::new();
    let batch = model.add("batch", Batch::new(Vec::new()));
    for event in [Event::Withdraw, Event::Pay(1), Event::Pay(2), Event::Pay(3)] {
        model.kernel().send_at(1.0, batch, event);
    }
    let run = run_until(model, 1.0);
    assert_eq!(*run.actor(batch).data(), [1, 2]);
    assert_eq!(run.results().get("batch.ignored").unwrap(), 1.0);
}

#[test]
fn with_several_servers_a_message_goes_to_the_oldest_clock_that_is_in_time() {
    let mut net = Net::builder("Desk");
    let pending = net.input_place("pending", 1);
    let sign = net.transition("sign").takes(pending).within(..=10.0).servers(3).triggered().id();
    let model = Model::new();
    let (desk, violations) = (model.add("desk", net.build().unwrap()), model.probe());
    model.connect(desk.violations(), violations);
    model.kernel().send_at(4.0, desk.input(pending), 1);
    model.kernel().send_at(5.0, &desk, sign);
    assert_eq!(run_until(model, 20.0).actor(violations).messages(), [(14.0, sign)]);
}

#[test]
fn a_workflow_runs_live_on_messages_from_another_thread() {
    let model = Model::new();
    let batch = model.add("batch", Batch::new(Vec::new()));
    let inlet = model.inlet("events", batch, 16);
    std::thread::spawn(move || [Event::Withdraw, Event::Pay(7)].map(|event| inlet.send(event).is_ok()));
    let mut run = RealTime::new(model);
    run.run().unwrap();
    assert_eq!(*run.actor(batch).data(), [7]);
}
