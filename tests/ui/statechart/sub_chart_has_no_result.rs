use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart Sub on () { final A; }
}

statechart! {
    chart C on Event {
        state A { run sub: Sub = Sub::new(); done 1 => A; }
    }
}

fn main() {}
