//! A net between other formalisms.

use scaena::prelude::*;

use super::{listen, run_until};

statechart! {
    actor Mixer(Addr<u64>) on () {
        state Mixing { after 2.0 => Resting { cx.send(*self, 3); } }
        state Resting { on _ => Mixing; }
    }
}

petri_net! {
    net Shaping {
        places { input dough, input oven_is_free = 1, trays }
        shape: 2 * dough -> trays          after 1;
        load:  trays + oven_is_free -> ();
    }
}

struct Oven;

#[devs_atomic(phases(Idle, Baking), inputs(tray: ()), outputs(bread: ()))]
impl Oven {
    #[external(Idle => Baking)]
    fn load(&mut self) {}

    #[time_advance(Baking)]
    fn baking_time(&self) -> f64 {
        10.0
    }

    #[output(Baking)]
    fn serve(&self, bread: &mut Out<()>) {
        bread.send(());
    }

    #[internal(Baking => Idle)]
    fn open(&mut self) {}
}

#[test]
fn a_chart_feeds_a_net_that_feeds_an_atomic() {
    let model = Model::new();
    let shaping = model.add("shaping", Shaping::new());
    let (mixer, oven) = (model.add("mixer", Mixer::new(shaping.dough)), model.add("oven", Oven));
    model.connect(shaping.load, oven.tray);
    model.connect(shaping.load, mixer);
    model.connect(oven.bread, model.adapt(shaping.oven_is_free, |()| 1));
    let (shaped, baked) = (listen(&model, shaping.shape), model.probe());
    model.connect(oven.bread, baked);
    let run = run_until(model, 25.0);
    // Dough comes at 2, and 2 after each load: at 5, 15 and 25.
    assert_eq!(shaped(&run), [3.0, 6.0, 7.0, 16.0]);
    assert_eq!(run.actor(baked).messages(), [(13.0, ()), (23.0, ())]);
}

petri_net! {
    net Desk {
        places { input plain, input urgent, clerk = 1 }
        close:        clerk -> ()           after 5 priority -1;
        serve_plain:  plain + clerk -> ();
        serve_urgent: urgent + clerk -> ()  priority 1;
    }
}

#[test]
fn tokens_of_one_round_compete_with_each_other_and_with_what_is_due() {
    let model = Model::new();
    let desk = model.add("desk", Desk::new());
    let mut run = run_until(model, 1.0);
    run.kernel().send_at(5.0, desk.plain, 2);
    run.kernel().send_at(5.0, desk.urgent, 1);
    run.run().unwrap();
    assert_eq!(run.actor(desk).marking(), [2, 0, 0]);
}
