//! In the steady state a net allocates nothing.

use scaena::petri::{Net, NetBuilder};
use scaena::prelude::*;

use super::super::nets::kanban;
use super::run_until;

#[track_caller]
fn assert_steady(model: Model, work: &str) {
    let mut run = run_until(model, 5000.0);
    let before = run.results().get(work).unwrap();
    let allocations = allocation_counter::measure(|| run.run_until(12_000.0).unwrap());
    assert!(run.results().get(work).unwrap() > before + 100.0);
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn races_and_ranked_conflicts() {
    let mut net = NetBuilder::from(kanban(2));
    let ball = net.place("ball", 1);
    let [low, middle, high] = ["low", "middle", "high"]
        .map(|name| net.transition(name).takes(ball).gives(ball).within(1.0..=1.0).id());
    net.edit(middle).outranks(low);
    net.edit(high).outranks(middle);
    let (model, net): (_, Net) = (Model::new(), net.build().unwrap());
    model.measure(&model.add("net", net));
    assert_steady(model, "net.fired.high");
}

petri_net! {
    net Everything(Shared<u32>) on () {
        places { input orders, audio = 1, video = 1, asked }
        show:   audio[1.0..=2.0] + video[0.5..=3.0] -> audio + video rule and { cx.update(*self, |shown| *shown += 1); }
        ask:    orders -> asked  if cx.get(*self) > 0 after 2 servers unlimited;
        answer: asked -> ()      on _ within 0.1..=0.6;
        forget: asked -> ()      after 0.9;
    }
}

#[test]
fn streams_guards_messages_inputs_and_outputs() {
    let model = Model::new();
    let net = model.add("net", Everything::new(model.shared(0)));
    model.connect(net.show, model.adapt(net.orders, |()| 1));
    model.connect(net.show, net);
    model.measure(net);
    assert_steady(model, "net.violations");
}
