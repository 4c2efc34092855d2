use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    #[snapshot(fix = f)]
    chart C on Event {
        #[was(1 + 2)]
        state A { #[preempts] always if false => A; #[forward(Go)] let n: u8 = 0; }
    }
}

statechart! {
    #[snapshot]
    actor D on Event { state A; }
}

fn main() {}
