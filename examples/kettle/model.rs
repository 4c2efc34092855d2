//! The kettle's surroundings: a jug of water that its element heats and the room cools.

use std::cell::Cell;
use std::rc::Rc;

use scaena::chart::HostedHandle;
use scaena::prelude::*;
use scaena_firmware::{Command, Event, Kettle, Thermometer};

const ROOM: f64 = 20.0;
const ELEMENT_WATTS: f64 = 2000.0;
const LOSS_WATTS_PER_DEGREE: f64 = 2.0;
const JUG_JOULES_PER_DEGREE: f64 = 150.0;
const WATER_JOULES_PER_LITRE_DEGREE: f64 = 4186.0;
/// Seconds between updates of the temperature.
const STEP: Time = 0.1;

/// The jug's temperature. The jug writes it, and the firmware borrows it as its hardware.
#[derive(Clone)]
pub struct Sensor(Rc<Cell<f64>>);

impl Thermometer for Sensor {
    fn celsius(&mut self) -> i16 {
        self.0.get() as i16
    }
}

struct Water {
    litres: f64,
    sensor: Sensor,
    celsius: Level,
}

impl Water {
    /// Newton's law of cooling, solved over one step.
    fn step(&self, watts: f64, cx: &Kernel) {
        let capacity = JUG_JOULES_PER_DEGREE + self.litres * WATER_JOULES_PER_LITRE_DEGREE;
        let limit = ROOM + watts / LOSS_WATTS_PER_DEGREE;
        let celsius =
            limit + (self.sensor.0.get() - limit) * (-STEP * LOSS_WATTS_PER_DEGREE / capacity).exp();
        self.sensor.0.set(celsius);
        cx.record(self.celsius, celsius);
    }
}

statechart! {
    actor Jug(Water) on Command {
        every STEP => { self.step(if cx.is_in(JugState::Heated) { ELEMENT_WATTS } else { 0.0 }, cx); }

        state Unheated { on Heat(true) => Heated; }
        state Heated { on Heat(false) => Unheated; }
    }
}

/// Adds the firmware, and a jug that obeys it.
pub fn build(litres: f64, model: &Model) -> HostedHandle<Kettle<Sensor>, Event, Command, Sensor> {
    let sensor = Sensor(Rc::new(Cell::new(ROOM)));
    let kettle = model.add("kettle", (Kettle::new(), sensor.clone()));
    let jug = model.add("jug", Jug::new(Water { litres, sensor, celsius: model.level("celsius", ROOM) }));
    model.connect(kettle, jug);
    kettle
}
