#![deny(warnings)]

use scaena::statechart;

pub enum Event {
    Trip,
}

statechart! {
    pub chart C on Event {
        parallel On {
            on Trip => Safe;
            state A { state Full { on Trip => Reduced; } state Reduced; }
            state B;
        }
        state Safe;
    }
}

// The only error, without which the warning would not be recorded.
fn main() {
    let () = 1;
}
