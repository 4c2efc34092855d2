use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        state A { on entry { } on exit { } }
    }
}

fn main() {}
