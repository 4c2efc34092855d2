use scaena::prelude::*;

use Pilot::*;

#[derive(Clone, Copy)]
enum Pilot {
    Idle,
    Charge,
}

enum Event {
    Cp(Pilot),
}

statechart! {
    chart Charger on Event {
        state Off { on Cp(Chrage) => On; }
        state On { on Cp(Idle) => Off; }
    }
}

fn main() {
    _ = Event::Cp(Charge);
}
