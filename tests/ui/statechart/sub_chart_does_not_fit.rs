use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart Loud on () emits u8 { state A; }
}

statechart! {
    chart Other on u8 { state A { on 1 => A; } }
}

statechart! {
    chart Worker on () tasks u8 -> u8 { state A { task 1; } }
}

statechart! {
    chart Failing on () fails u8 { state A; }
}

statechart! {
    chart Borrowing on () with u8 { state A; }
}

statechart! {
    chart C on Event {
        state A { run loud: Loud = Loud::new(); on Go => B; }
        state B { run other: Other = Other::new(); on Go => D; }
        state D { run worker: Worker = Worker::new(); on Go => E; }
        state E { run failing: Failing = Failing::new(); on Go => F; }
        state F { run borrowing: Borrowing = Borrowing::new(); }
    }
}

fn main() {}
