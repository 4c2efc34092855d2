use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        state A { entry { std::future::ready(()).await; } on Go => { let _ = async { std::future::ready(()).await }; } }
    }
}

fn main() {}
