use scaena::check::System;

struct Tank {
    litres: u32,
}

scaena::statechart! {
    chart Pump(Tank) on () {
        state Running { on () => { self.litres += 1; } }
    }
}

fn main() {
    System::new().add("pump", Pump::new(Tank { litres: 0 }));
}
