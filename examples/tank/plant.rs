//! The tank, and the interlock that stands between it and the controller.

use scaena::prelude::*;

const LITRES: f64 = 100.0;
/// The litres that the open valve lets out in a second.
const OUTFLOW: f64 = 10.0;

/// The level changes evenly between two events, so the tank needs no time step.
pub struct Tank {
    inflow: f64,
    /// The level at the time `since`, and the litres that it has gained in each second from then on.
    level: f64,
    since: Time,
    flow: f64,
}

#[devs_atomic(phases(Still, Moving), inputs(pump: bool, valve: bool), outputs(full: (), empty: ()))]
impl Tank {
    pub fn new(inflow: f64) -> Self {
        Self { inflow, level: 0.0, since: 0.0, flow: 0.0 }
    }

    pub fn level_at(&self, time: Time) -> f64 {
        (self.level + self.flow * (time - self.since)).clamp(0.0, LITRES)
    }

    fn set_flow(&mut self, flow: f64, now: Time) -> TankPhase {
        (self.level, self.since, self.flow) = (self.level_at(now), now, flow);
        if flow == 0.0 { TankPhase::Still } else { TankPhase::Moving }
    }

    #[external(_ => _)]
    fn switch_pump(&mut self, pump: &[bool], cx: &AtomicContext) -> TankPhase {
        self.set_flow(if pump.ends_with(&[true]) { self.inflow } else { 0.0 }, cx.now())
    }

    #[external(_ => _)]
    fn switch_valve(&mut self, valve: &[bool], cx: &AtomicContext) -> TankPhase {
        self.set_flow(if valve.ends_with(&[true]) { -OUTFLOW } else { 0.0 }, cx.now())
    }

    #[time_advance(Moving)]
    fn time_to_float(&self) -> Time {
        if self.flow > 0.0 { (LITRES - self.level) / self.flow } else { self.level / -self.flow }
    }

    #[output(Moving)]
    fn trip_float(&self, full: &mut Out<()>, empty: &mut Out<()>) {
        if self.flow > 0.0 { full.send(()) } else { empty.send(()) }
    }

    #[internal(Moving => Still)]
    fn come_to_rest(&mut self) {}
}

petri_net! {
    /// Whatever the controller asks for, the pump never runs while the valve is open.
    pub net Interlock {
        places { input fill, input drain, input full, input empty, idle = 1, pumping, draining }

        start_pump:  idle + fill -> pumping;
        stop_pump:   pumping + full -> idle;
        open_valve:  idle + drain -> draining;
        close_valve: draining + empty -> idle;

        invariant idle + pumping + draining == 1;
    }
}
