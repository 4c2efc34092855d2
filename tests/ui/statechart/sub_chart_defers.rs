use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart Sub on Event { state A { defer Go; } }
}

statechart! {
    chart C on Event {
        state A { run sub: Sub = Sub::new(); }
    }
}

fn main() {}
