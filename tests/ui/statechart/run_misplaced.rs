use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart Sub on () { state A; }
}

statechart! {
    chart C on Event {
        run a: Sub = Sub::new();
        state A { run b: Sub = Sub::new(); run c: Sub = Sub::new(); on Go => B; }
        state B { run d: Sub = Sub::new(); state Inner; }
    }
}

fn main() {}
