//! A map as a network of neurons, one for each road, in which the first pulse to arrive came the shortest way.

use std::collections::HashMap;

use scaena::prelude::*;
use scaena::table::Rows;

/// A one-way road.
#[derive(Row)]
pub struct Road {
    pub from: String,
    pub to: String,
    pub distance: f64,
}

/// The index of the road by which a pulse came; `None` at the start. The neurons remember the rest of its way, so
/// a pulse stays small however far it goes.
type Pulse = Option<usize>;

pub struct Neuron {
    road: usize,
    distance: Time,
    cause: Pulse,
}

/// Passes on the first pulse that reaches it, and no other.
#[devs_atomic(phases(Receptive, Fire, Refract), inputs(pulse: Pulse), outputs(fired: Pulse))]
impl Neuron {
    #[external(Receptive => Fire)]
    fn receive(&mut self, pulse: &[Pulse]) {
        self.cause = pulse[0];
    }

    #[time_advance(Fire)]
    fn delay(&self) -> Time {
        self.distance
    }

    #[output(Fire)]
    fn fire(&self, fired: &mut Out<Pulse>) {
        fired.send(Some(self.road));
    }

    #[internal(Fire => Refract)]
    fn rest(&mut self) {}
}

pub struct City {
    is_destination: bool,
    first: Pulse,
}

/// A neuron with no delay, so that a city's roads hear one pulse and not one from each road that leads there.
#[devs_atomic(phases(Unreached, Reached, Passed), inputs(pulse: Pulse), outputs(fired: Pulse))]
impl City {
    #[external(Unreached => Reached)]
    fn receive(&mut self, pulse: &[Pulse], cx: &AtomicContext) {
        self.first = pulse[0];
        if self.is_destination {
            cx.stop();
        }
    }

    #[time_advance(Reached)]
    fn at_once(&self) -> Time {
        0.0
    }

    #[output(Reached)]
    fn fire(&self, fired: &mut Out<Pulse>) {
        fired.send(self.first);
    }

    #[internal(Reached => Passed)]
    fn rest(&mut self) {}
}

pub struct Route<'a> {
    pub cities: Vec<&'a str>,
    pub distance: f64,
}

/// The shortest route, if there is any.
pub fn shortest<'a>(
    model: Model,
    roads: &'a Rows<Road>,
    from: &'a str,
    to: &str,
) -> Result<Option<Route<'a>>> {
    roads.require("distance", "must be above 0", |road| road.distance > 0.0)?;
    let mut total = 0.0;
    roads.require("distance", "makes the sum of the distances too large", |road| {
        total += road.distance;
        total.is_finite()
    })?;

    let (mut cities, mut neurons) = (HashMap::new(), Vec::new());
    for (index, road) in roads.iter().enumerate() {
        let [start, end] = [&road.from, &road.to].map(|name| {
            let (number, city) = (cities.len(), City { is_destination: name == to, first: None });
            *cities.entry(name.as_str()).or_insert_with(|| model.add(format!("city{number}"), city))
        });
        let neuron = Neuron { road: index, distance: road.distance, cause: None };
        let neuron = model.add(format!("road{index}"), neuron);
        model.connect(start.fired, neuron.pulse);
        model.connect(neuron.fired, end.pulse);
        neurons.push(neuron);
    }
    let city = |name| cities.get(name).copied().ok_or_else(|| format!("no road starts or ends in `{name}`"));
    let (start, destination) = (city(from)?, city(to)?);
    model.kernel().send(start.pulse, None);

    let mut run = Simulation::new(model);
    run.run()?;
    if run.actor(destination).phase() == CityPhase::Unreached {
        return Ok(None);
    }
    let way_back =
        std::iter::successors(run.actor(destination).first, |&road| run.actor(neurons[road]).cause);
    let mut cities: Vec<_> = way_back.map(|road| roads[road].to.as_str()).chain([from]).collect();
    cities.reverse();
    Ok(Some(Route { cities, distance: run.now() }))
}
