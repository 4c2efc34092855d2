//! Which draws are the same, and which are independent.

use scaena::prelude::*;
use scaena::random::RngExt;

use super::script::{Log, Script, on_start, run_until};

const DRAWS: usize = 2000;

fn unit() -> Uniform<f64> {
    Uniform::new(0.0, 1.0).unwrap()
}

fn drawer(log: &Log<f64>) -> Script<()> {
    let write = log.writer();
    on_start(move |cx| (0..DRAWS).for_each(|_| write(cx.sample(unit()))))
}

/// The draws of two actors, two children, two streams, a generator and two delayed addresses.
fn draws(model: Model, add_more: impl FnOnce(&Model, Addr<()>)) -> Vec<Vec<f64>> {
    let logs: [_; 4] = std::array::from_fn(|_| Log::new());
    let children = [drawer(&logs[2]), drawer(&logs[3])];
    let parent = model.add("parent", on_start(move |cx| _ = children.map(|child| cx.spawn(child))));
    add_more(&model, parent.addr());
    model.add("a", drawer(&logs[0]));
    model.add("b", drawer(&logs[1]));
    let mut all = Vec::new();
    for name in ["a", "b"] {
        let stream = model.stream(name, unit());
        all.push((0..DRAWS).map(|_| model.kernel().sample(stream)).collect());
    }
    let mut generator = model.rng("c");
    all.push((0..DRAWS).map(|_| generator.random()).collect());
    let arrivals = ["x", "y"].map(|name| {
        let log = Log::new();
        let delayed = model.delayed(model.adapt(model.add(name, log.listener()), |n: usize| n), unit());
        (0..DRAWS).for_each(|number| model.kernel().send(delayed, number));
        log
    });
    run_until(model, 1.0);
    all.extend(logs.map(|log| log.take()));
    for mut arrivals in arrivals.map(|log| log.take()) {
        arrivals.sort_by_key(|arrival| arrival.2);
        all.push(arrivals.iter().map(|arrival| arrival.0).collect());
    }
    all
}

#[test]
fn all_streams_seeds_and_replications_are_uncorrelated() {
    let models = [(1, 0), (1, 1), (0, 1), (2, 0)].map(|(seed, number)| Model::with_replication(seed, number));
    let all: Vec<_> = models.into_iter().flat_map(|model| draws(model, |_, _| {})).collect();
    for (i, a) in all.iter().enumerate() {
        assert_eq!(a.len(), DRAWS);
        for (j, b) in all[..i].iter().enumerate() {
            let correlation =
                a.iter().zip(b).map(|(a, b)| (a - 0.5) * (b - 0.5)).sum::<f64>() * 12.0 / DRAWS as f64;
            assert!(correlation.abs() < 4.5 / (DRAWS as f64).sqrt(), "{j} and {i}: {correlation}");
        }
    }
}

#[test]
fn adding_to_a_model_changes_no_other_draws() {
    let more = draws(Model::new(), |model, parent| {
        model.add("other", drawer(&Log::new()));
        model.kernel().sample(model.stream("other", unit()));
        model.kernel().spawn(drawer(&Log::new()));
        model.probe::<()>();
        model.delayed(parent, unit());
    });
    assert!(more == draws(Model::new(), |_, _| {}));
}

#[test]
fn unnamed_actors_and_the_heirs_of_a_slot_draw_afresh() {
    let (model, log) = (Model::new(), Log::new());
    let once = || {
        let write = log.writer();
        on_start(move |cx| _ = (write(cx.sample(unit()).to_bits()), cx.retire()))
    };
    model.add_unnamed(once());
    model.add_unnamed(once());
    let mut run = run_until(model, 0.0);
    for _ in 0..3 {
        run.kernel().spawn(once());
        run.run().unwrap();
    }
    assert_eq!(log.take().into_iter().collect::<std::collections::BTreeSet<_>>().len(), 5);
}

#[test]
fn a_stream_depends_on_its_full_name_however_it_is_scoped() {
    let (flat, scoped) = (Model::new(), Model::new());
    assert_eq!(flat.rng("line.gap"), scoped.nested("line").rng("gap"));
    assert_ne!(flat.rng("gap"), scoped.nested("cell").rng("gap"));
}
