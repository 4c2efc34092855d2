use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        state A { return 1; on Go => B; }
        final B { return 2; }
    }
}

statechart! {
    chart D on Event returns u8 {
        state A { done x => B; final Inner; }
        final B;
    }
}

statechart! {
    chart E on Event returns u8 {
        state A;
    }
}

fn main() {}
