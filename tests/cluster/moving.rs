//! Moving the parts of a model into partitions.

use scaena::prelude::*;

use crate::common::{Build, built, does, everywhere, simulate};

#[derive(Clone)]
struct Order;
#[derive(Clone)]
struct Invoice;

fn error_of(build: impl Build) -> String {
    everywhere(10.0, build).unwrap_err()
}

#[test]
fn plain_types_cross_with_no_call() {
    fn cross<T: Clone + PartialEq + 'static>(model: &Model, name: &str, value: T) {
        let (same, sent) = (model.counter(name), value.clone());
        let far =
            model.partition("far").add(name, does(move |got: T, cx| cx.count_by(same, (got == sent).into())));
        model.kernel().send(model.delayed(far, 1.0), value);
    }
    let results = everywhere(2.0, |model: &Model| {
        cross(model, "number", -1.5);
        cross(model, "count", 7_usize);
        cross(model, "flag", true);
        cross(model, "text", "text".to_owned());
        cross(model, "bytes", vec![1_u8, 2]);
        Ok(())
    });
    assert!(
        ["number", "count", "flag", "text", "bytes"]
            .iter()
            .all(|name| results.as_ref().unwrap().get(name) == Ok(1.0))
    );
}

#[test]
fn the_types_that_the_wiring_lacks_are_listed_together() {
    let build = |model: &Model| {
        let (far, orders) = (model.partition("far"), model.port("orders"));
        model.connect(orders, far.probe::<Order>());
        model.delayed(far.probe::<Invoice>(), 1.0);
        model.delayed(far.probe::<f64>(), 1.0);
        model.kernel().send_at(5.0, orders, Order);
        Ok(())
    };
    let listed = "`Order`, `Invoice` are not portable; derive serde's traits for them, and call `model.portable::<Order>()`, `model.portable::<Invoice>()`";
    assert!(Simulation::new(built(&build)).results().notes().any(|note| note.contains(listed)));
    assert!(error_of(build).contains(listed));
}

#[test]
fn an_adapter_in_the_wrong_partition_is_named_with_the_call_to_use() {
    let delayed = error_of(|model: &Model| {
        model.set_lookahead(1.0);
        let out = model.partition("plant").port("out");
        model.connect(out, model.delayed(model.probe(), 1.0));
        model.kernel().send(out, ());
        Ok(())
    });
    assert!(delayed.contains("`model.partition(\"plant\").delayed(..)`"), "{delayed}");
    let adapted = error_of(|model: &Model| {
        let plant = model.partition("plant");
        let out = plant.port("out");
        model.connect(out, model.adapt(plant.probe(), |Order| ()));
        model.kernel().send(out, Order);
        Ok(())
    });
    assert!(adapted.contains("`model.partition(\"plant\").adapt(..)`"), "{adapted}");
}

statechart! {
    actor Lamp on () {
        state Off { after Exp::new(1.0)? => On; }
        state On { after Exp::new(2.0)? => Off; }
    }
}

petri_net! {
    net Ring {
        places { here = 1, there }
        go: here -> there rate 1.0;
        back: there -> here rate 3.0;
    }
}

struct Blinker;

#[devs_atomic(phases(Dark, Lit), outputs(flash: ()))]
impl Blinker {
    #[time_advance(_)]
    fn wait(&self) -> Result<Exp<f64>> {
        Ok(Exp::new(1.0)?)
    }

    #[output(Dark)]
    fn light(&self, flash: &mut Out<()>) {
        flash.send(());
    }

    #[internal(Dark => Lit)]
    #[internal(Lit => Dark)]
    fn toggle(&mut self) {}
}

/// The parts of a plant are added by `place`, and are measured and wired from outside it.
fn plant(model: &Model, is_moved: bool) -> Result<()> {
    let model = &model.nested("site");
    let (near_times, far_times, latency) = (model.tally("near"), model.tally("far"), Uniform::new(1.0, 2.0)?);
    let near = model.add("near", does(move |(), cx| cx.record(near_times, cx.now())));
    let add = |model: &Model| {
        let (lamp, blinker, lamps) =
            (model.add("lamp", Lamp::new()), model.add("blinker", Blinker), model.group("lamps"));
        lamps.add(model.kernel(), lamp);
        model.connect(blinker.flash, model.delayed(near, latency));
        let far = model.add("far", does(move |(), cx| cx.record(far_times, cx.now())));
        (lamp, blinker, model.add("ring", Ring::new()), lamps, model.resource("crane", 1), far)
    };
    let (lamp, blinker, ring, lamps, crane, far) =
        if is_moved { model.in_partition("plant", add) } else { add(model) };
    let beacon = model.add("beacon", Blinker);
    model.connect(beacon.flash, model.delayed(far, latency));
    model.connect(beacon.flash, model.delayed(near, latency));
    model.set_lookahead(1.0);
    let _ = (
        model.measure(lamp),
        model.measure(blinker),
        model.measure(ring),
        model.measure(lamps),
        model.measure(crane),
    );
    Ok(())
}

#[test]
fn moved_parts_keep_their_names_and_random_numbers_and_are_measured_from_outside() {
    let whole = simulate(&|model: &Model| plant(model, false), &[50.0]).unwrap();
    let split = everywhere(50.0, |model: &Model| plant(model, true)).unwrap();
    assert!(whole.get("site.lamps.On").unwrap() > 0.0 && whole.get("site.far.count").unwrap() > 10.0);
    assert_eq!(whole.figures().count(), split.figures().count());
    for figure in whole.figures().filter(|figure| !figure.value().is_nan()) {
        assert!((split.get(figure.name()).unwrap() - figure.value()).abs() < 1e-9, "{}", figure.name());
    }
}
