use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        state A { run Sub::new(); }
    }
}

fn main() {}
