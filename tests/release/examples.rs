//! Every example that has a model. `connection` has none: it is a plain chart on tokio.

#![allow(dead_code, reason = "the examples' programs use the rest")]

#[path = "../../examples/phold/model.rs"]
mod phold;

use scaena::petri::{Net, Rule};
use scaena::prelude::*;

use super::pin::{figures_of, numbered, pin_model, pin_study};
use crate::cases::approval::model as approval;
use crate::cases::batch_queue::model as batch_queue;
use crate::cases::central_station::example as central_station;
use crate::cases::checksums::sizing;
use crate::cases::devstone::model as devstone;
use crate::cases::emergency::model as emergency;
use crate::cases::epidemic::model as epidemic;
use crate::cases::kettle::model as kettle;
use crate::cases::lip_sync::model as lip_sync;
use crate::cases::manufacturing::model as manufacturing;
use crate::cases::processors::model as processors;
use crate::cases::retry::model as retry;
use crate::cases::shortest_path::model as shortest_path;

#[test]
fn approval() {
    use approval::Event::{Approve, Submit};
    pin_model("approval", |model| {
        let events = [(0.0, Submit { amount: 4000 }), (3.0, Approve(approval::Role::Director))];
        Ok(numbered(approval::follow(model, &events)?.0.iter().map(|task| task.0)))
    });
}

#[test]
fn batch_queue() {
    pin_study("batch_queue", || Experiment::new(batch_queue::build).until(200.0));
}

#[test]
fn central_station() {
    for scenario in 1..=4 {
        let name = format!("central_station_{scenario}");
        pin_study(&name, || central_station::experiment().set("scenario", scenario).until(4e4));
    }
}

#[test]
fn checksums() {
    pin_model("checksums", |model| Ok(figures_of(&sizing::simulate(model, 3)?)));
}

#[test]
fn devstone() {
    use devstone::Kind::{Hi, Ho, HoMod, Li};
    for (name, kind) in [("li", Li), ("hi", Hi), ("ho", Ho), ("homod", HoMod)] {
        pin_model(&format!("devstone_{name}"), |model| {
            let stones = devstone::build(&model, kind, 6, 5);
            let mut run = Simulation::new(model);
            run.run()?;
            let counts = devstone::totals(&run, &stones).into_iter().chain([run.kernel().round().into()]);
            Ok(numbered(counts.map(|count| count as f64)))
        });
    }
}

#[test]
fn emergency() {
    pin_study("emergency", || Experiment::new(emergency::build).warm_up(48.0).until(480.0));
}

#[test]
fn epidemic() {
    let town = || Experiment::new(epidemic::build).set("side", 14).set("people", 200);
    pin_study("epidemic", || town().set("vaccinated", 0.1).until(40.0));
}

#[test]
fn kettle() {
    pin_model("kettle", |model| {
        model.kernel().send(kettle::build(1.0, &model), scaena_firmware::Event::Press);
        let mut run = Simulation::new(model);
        run.run_until(2400.0)?;
        Ok(figures_of(&run.results()))
    });
}

#[test]
fn lip_sync() {
    let audio = lip_sync::LipSyncPlace::Audio.into();
    for rule in [Rule::AndMaster(audio), Rule::PureAnd] {
        pin_model(&format!("lip_sync_{}", rule.name()), |model| {
            let playback = lip_sync::play(model, rule, 20_000.0)?;
            Ok(numbered([playback.frames as f64, playback.frozen_at.unwrap_or(f64::NAN)]))
        });
    }
}

#[test]
fn manufacturing() {
    for capacity in ["0", "5", "unlimited"] {
        let factory = || Experiment::new(manufacturing::build).set("capacity", capacity);
        pin_study(&format!("manufacturing_{capacity}"), || factory().warm_up(10.0).until(100.0));
    }
}

#[test]
fn net() {
    pin_model("net", |model| {
        let net = Net::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/crossing.net"))?;
        model.measure(&model.add("crossing", net));
        let mut run = Simulation::new(model);
        run.run_until(2000.0)?;
        Ok(figures_of(&run.results()))
    });
}

#[test]
fn phold() {
    for (lookahead, has_ties) in [(1, false), (1, true), (0, true)] {
        let nodes = || Experiment::new(phold::build).set("actors", 100).set("lookahead", lookahead);
        pin_study(&format!("phold_{lookahead}_{has_ties}"), || {
            nodes().set("integer_delays", has_ties).until(30.0)
        });
    }
}

#[test]
fn processors() {
    pin_study("processors", || Experiment::new(processors::build).until(500.0));
}

#[test]
fn retry() {
    pin_model("retry", |model| {
        let (replies, duplicates) = retry::simulate(model, 7.0, 5000.0)?;
        Ok(numbered([replies as f64, duplicates as f64]))
    });
}

#[test]
fn shortest_path() {
    pin_model("shortest_path", |model| {
        let roads = table::parse("roads.csv", include_str!("../../examples/shortest_path/roads.csv"))?;
        let route = shortest_path::shortest(model, &roads, "Cosenza", "Locri")?.ok_or("there is a route")?;
        Ok(numbered([route.cities.len() as f64, route.distance]))
    });
}
