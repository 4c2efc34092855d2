//! What a bag holds, and in which order.

use scaena::kernel::Happening;
use scaena::prelude::*;

use super::parts::*;
use crate::kernel::script::{Log, on_message};

#[test]
fn every_output_of_a_step_comes_before_any_transition() {
    let (model, log) = (Model::new(), Log::new());
    let (a, b) = (model.add("a", echo(1.0)), model.add("b", echo(1.0)));
    model.connect(a.out, b.input);
    model.connect(b.out, a.input);
    model.kernel().send(a.input, 1);
    model.kernel().send(b.input, 2);
    let (sink, write) = (sink_of(&model, a.out), log.writer());
    model.connect(b.out, sink.input);
    model.observe(move |seen| match seen.what() {
        _ if seen.time() != 1.0 => {}
        Happening::Message { .. } if seen.actor_name().ends_with(".out") => write("output"),
        Happening::Exited("Busy") => write("transition"),
        _ => {}
    });
    let mut run = Simulation::new(model);
    run.run_until(2.0).unwrap();
    assert_eq!(run.actor(sink).0, [(1.0, vec![1, 2]), (2.0, vec![2, 1])]);
    assert_eq!(log.take(), ["output", "output", "transition", "transition"]);
}

#[test]
fn two_routes_deliver_twice_and_an_input_may_lead_straight_to_an_output() {
    let model = Model::new();
    let (input, output) = model.scope("wire", |wire| (wire.port("in"), wire.port("out")));
    model.connect(input, output);
    model.connect(input, output);
    model.connect(model.add("shot", Shot(1.0, vec![1, 2])).out, input);
    model.kernel().send_at(2.0, input, 3);
    let sink = sink_of(&model, output);
    assert_eq!(run(model).actor(sink).0, [(1.0, vec![1, 2, 1, 2]), (2.0, vec![3, 3])]);
}

#[test]
fn observers_and_probes_see_the_traffic_of_a_coupled_port() {
    let (model, log) = (Model::new(), Log::new());
    let (port, probe, write) = (model.nested("coupled").port("in"), model.probe(), log.writer());
    model.connect(model.add("shot", Shot(1.0, vec![7])).out, port);
    sink_of(&model, port);
    model.connect(port, probe);
    model.observe(move |seen| {
        if let Happening::Message { value, .. } = seen.what() {
            write((seen.actor_name(), value.downcast_ref::<u32>().copied()));
        }
    });
    assert_eq!(run(model).actor(probe).messages(), [(1.0, 7)]);
    let seen = log.take();
    for name in ["shot.out", "coupled.in", "sink.input"] {
        assert_eq!(
            seen.iter().filter(|one| **one == (name.into(), Some(7))).count(),
            1,
            "{name} in {seen:?}"
        );
    }
}

#[test]
fn a_bag_is_ordered_by_last_coupling_then_earlier_ones_then_emission_with_direct_sends_last() {
    let model = Model::new();
    let shot = |values: &[u32]| model.add(values[0].to_string(), Shot(1.0, values.to_vec())).out;
    let (last, third, first) = (shot(&[5]), shot(&[3, 4]), shot(&[1, 2]));
    let (port, plain, sink) = (model.port("port"), model.port("plain"), model.add("sink", Sink::default()));
    model.connect(plain, sink.input);
    model.connect(port, sink.input);
    model.connect(last, sink.input);
    model.connect(first, port);
    model.connect(third, port);
    model.kernel().send_at(1.0, sink.input, 6);
    model.kernel().send_at(1.0, plain, 7);
    assert_eq!(run(model).actor(sink).0, [(1.0, vec![1, 2, 3, 4, 5, 6, 7])]);
}

statechart! {
    chart Bell on () emits u32 {
        state Waiting { after std::time::Duration::from_secs(1) => Rung { cx.emit(2); } }
        state Rung;
    }
}

#[test]
fn a_chart_a_plain_actor_and_an_atomic_fill_one_bag() {
    let model = Model::new();
    let sink = sink_of(&model, model.add("shot", Shot(1.0, vec![1])).out);
    model.connect(model.add("bell", Bell::new()), sink.input);
    let plain = on_message(move |(), cx| cx.send(sink.input, 3)).starting(|cx| _ = cx.schedule(1.0, ()));
    model.add("plain", plain);
    assert_eq!(run(model).actor(sink).0, [(1.0, vec![1, 2, 3])]);
}

#[test]
fn an_adapter_keeps_a_value_in_its_step_and_a_delay_does_not() {
    let model = Model::new();
    let (shot, sink) = (model.add("shot", Shot(1.0, vec![1])), model.add("sink", Sink::default()));
    model.connect(shot.out, model.adapt(sink.input, |value| value * 10));
    model.connect(shot.out, model.delayed(sink.input, 2.0));
    model.connect(shot.out, sink.input);
    assert_eq!(run(model).actor(sink).0, [(1.0, vec![1, 10]), (3.0, vec![1])]);
}

#[test]
fn a_zero_time_advance_emits_in_the_next_step() {
    let model = Model::new();
    let (shot, relay) = (model.add("shot", Shot(1.0, vec![1])), model.add("relay", echo(0.0)));
    model.connect(shot.out, relay.input);
    let sink = sink_of(&model, relay.out);
    model.connect(shot.out, sink.input);
    assert_eq!(run(model).actor(sink).0, [(1.0, vec![1]), (1.0, vec![1])]);
}
