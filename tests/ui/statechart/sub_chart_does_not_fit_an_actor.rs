use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart Loud on () emits u8 { state A; }
}

statechart! {
    actor C on Event {
        state A { run loud: Loud = Loud::new(); }
    }
}

fn main() {}
