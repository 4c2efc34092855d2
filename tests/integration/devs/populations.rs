//! Arrays and groups take atomics, nets and plain charts as they take `actor` charts.

use std::time::Duration;

use scaena::prelude::*;

struct Candle(Time);

#[devs_atomic(phases(Lit, Out), inputs(draught: ()), outputs(smoke: ()))]
impl Candle {
    #[time_advance(Lit)]
    fn length(&self) -> Time {
        self.0
    }

    #[internal(Lit => Out)]
    fn go_out(&mut self) {}
}

petri_net! {
    net Glass(Time) {
        places { top = 2, bottom }
        fall: top -> bottom after *self;
    }
}

statechart! {
    chart Egg on () {
        state Raw { after Duration::from_secs(4) => Boiled; }
        state Boiled;
    }
}

#[test]
fn groups_count_phases_marked_places_and_states_also_when_measured_late() {
    for start in [None, Some(0.0)] {
        let mut run = Simulation::new(Model::new());
        let model = run.model();
        let (candles, glasses, eggs) = (model.group("candles"), model.group("glasses"), model.group("eggs"));
        model
            .add_array("candle", 3, |at| Candle(at as f64 + 1.0))
            .iter()
            .for_each(|one| candles.add(model.kernel(), one));
        let all = model.add_array("glass", 2, |at| Glass::new(at as f64 + 1.0));
        all.iter().for_each(|one| glasses.add(model.kernel(), one));
        assert_eq!((model.kernel().name_of(all.at(1).id()), all.get(2).is_none()), ("glass[1]".into(), true));
        eggs.add(model.kernel(), model.add("egg", Egg::new()));
        start.into_iter().for_each(|time| run.run_until(time).unwrap());

        let model = run.model();
        let (lit, glasses, raw) = (
            model.measure(candles).of(CandlePhase::Lit),
            model.measure(glasses),
            model.measure(eggs).of(EggState::Raw),
        );
        run.run_until(10.0).unwrap();
        let means = [lit, glasses.of(GlassPlace::Top), glasses.of(GlassPlace::Bottom), raw]
            .map(|level| run.results().mean(level));
        assert_eq!(means, [0.6, 0.6, 1.7, 0.4]);
    }
}

#[test]
fn parts_must_fill_the_cells() {
    let model = Model::new();
    let candles = model.add_array("candle", 5, |_| Candle(1.0));
    model.connect_neighbours(candles.iter(), Cells::new(2, 3), Neighbourhood::Moore(1), |a, b| {
        (a.smoke, b.draught)
    });
    assert!(
        Simulation::new(model).run().unwrap_err().to_string().contains("5 parts do not fill 2 by 3 cells")
    );
}
