use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        pub state A { pub let data: u8 = 0; pub let n: u8 = 0; state B { pub let n: u16 = 0; } }
    }
}

fn main() {}
