use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        state Off { on Go => Idle; }
        parallel On { state A { state Idle; } state B { state Idle; } }
    }
}

statechart! {
    chart D on Event {
        parallel On { state A { state Idle; } state B { state Idle; } state AIdle; }
    }
}

fn main() {}
