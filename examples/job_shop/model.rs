//! The shop. Time is in minutes.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use scaena::prelude::*;
use scaena::random::Dist;
use scaena::resource::{Downtime, Unit};
use scaena::table::{Matrix, Rows};

#[derive(Parameters)]
pub struct Shop {
    /// Which waiting job a machine takes next.
    #[param(default = Rule::Fifo)]
    rule: Rule,
    /// The time between two orders.
    #[param(default = "exp(mean=16)")]
    gap: Dist,
    /// Places in front of each station.
    #[param(default = 6, min = 1)]
    buffer: usize,
    /// Operators, who set the machines up.
    #[param(default = 2)]
    operators: usize,
    /// A job is due after this many times its processing time.
    #[param(default = 4.0)]
    allowance: f64,
    /// A file like `routings.csv`. Without it, that sample.
    routings: Option<PathBuf>,
    /// A file like `setups.csv`.
    setups: Option<PathBuf>,
}

#[derive(Value, Clone, Copy)]
enum Rule {
    Fifo,
    Shortest,
    DueDate,
    SameFamily,
}

#[derive(Row)]
struct Step {
    family: String,
    station: String,
    time: Dist,
}

/// The steps, and the set-up times from each family to each other one.
pub struct Data {
    steps: Rows<Step>,
    families: Vec<String>,
    setups: Vec<Vec<Time>>,
}

pub fn load(shop: &Shop) -> Result<Data> {
    let steps: Rows<Step> = shop
        .routings
        .as_ref()
        .map_or_else(|| table::parse("routings.csv", include_str!("routings.csv")), table::read)?;
    let matrix = shop
        .setups
        .as_ref()
        .map_or_else(|| Matrix::parse("setups.csv", include_str!("setups.csv")), Matrix::read)?;
    let families = matrix.rows().to_vec();
    steps.require("family", "has no set-up times", |step| families.contains(&step.family))?;
    let row = |from: &String| families.iter().map(|to| matrix.get(from, to).copied()).collect();
    let setups = families.iter().map(row).collect::<Result<_, _>>()?;
    Ok(Data { steps, families, setups })
}

#[derive(Clone, Copy)]
struct Station {
    buffer: Resource,
    /// Its value is the family that it is set up for.
    machine: Resource<usize>,
}

/// All that jobs share. It is not `Copy`, so each gets an `Rc` of it.
struct Plant {
    rule: Rule,
    allowance: f64,
    families: Vec<String>,
    routes: Vec<Vec<(Station, Dist)>>,
    setups: Vec<Vec<Time>>,
    operators: Resource,
    flow_time: Tally,
    late: Tally,
}

async fn job(cx: ProcessContext, plant: Rc<Plant>, family: usize) -> Result<()> {
    let steps: Vec<_> =
        plant.routes[family].iter().map(|&(station, time)| (station, cx.sample(time))).collect();
    let came = cx.now();
    let due = came + plant.allowance * steps.iter().map(|step| step.1).sum::<Time>();
    cx.set_name(format!("{} due {due:.0}", plant.families[family]));
    let mut last_machine = None;
    for (station, time) in steps {
        let place = station.buffer.acquire(&cx).await;
        drop(last_machine);
        let (request, shared) = (station.machine.acquire(&cx), plant.clone());
        let request = match plant.rule {
            Rule::Fifo => request,
            Rule::Shortest => request.rank(time),
            Rule::DueDate => request.rank(due),
            Rule::SameFamily => request.rank_by(move |&set_for, _| shared.setups[set_for][family]),
        };
        let (machine, operator) = request.and(plant.operators.acquire(&cx)).await;
        drop(place);
        let was_set_for = machine.update(|set_for| std::mem::replace(set_for, family));
        machine.work(plant.setups[was_set_for][family]).with(&operator).await;
        drop(operator);
        machine.work(time).await;
        last_machine = Some(machine);
    }
    cx.record(plant.flow_time, cx.now() - came);
    cx.record(plant.late, (cx.now() > due).into());
    Ok(())
}

pub fn build(shop: &Shop, data: &Data, model: &Model) -> Result<()> {
    let (operators, fitter) = (model.resource("operators", shop.operators), model.resource("fitter", 1));
    let failures = Downtime::after_work(Exp::new(1.0 / 600.0)?, Dist::lognormal(30.0, 15.0)?)
        .needs(move |cx| fitter.acquire(cx));
    let mut stations = BTreeMap::new();
    for Step { station: name, .. } in &data.steps {
        stations.entry(name).or_insert_with(|| {
            let machine = model.resource_of(name, [Unit::new("machine", 0)]);
            machine.add_downtime(model, "failures", failures.clone());
            Station { buffer: model.resource(format!("{name}_buffer"), shop.buffer), machine }
        });
    }
    let route = |family: &String| {
        let steps = data.steps.iter().filter(|step| step.family == *family);
        steps.map(|step| (stations[&step.station], step.time)).collect()
    };
    let plant = Rc::new(Plant {
        rule: shop.rule,
        allowance: shop.allowance,
        families: data.families.clone(),
        routes: data.families.iter().map(route).collect(),
        setups: data.setups.clone(),
        operators,
        flow_time: model.tally("flow_time"),
        late: model.ratio("late"),
    });
    let (gap, family) =
        (model.stream("gap", shop.gap), model.stream("family", Empirical::new(0..data.families.len())?));
    model.process("orders", async move |cx| {
        loop {
            cx.delay(gap).await;
            let (plant, family) = (plant.clone(), cx.sample(family));
            cx.spawn(async move |cx| job(cx, plant, family).await);
        }
    });
    model.metric_of("flow_time", "flow_time");
    model.metric_of("late", "late");
    stations.keys().for_each(|name| model.metric_of(format!("{name}_use"), format!("{name}.use")));
    Ok(())
}
