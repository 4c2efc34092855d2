use scaena::statechart;

enum Event {
    Go,
}

statechart! {
    chart C on Event {
        state A { task 1; }
    }
}

statechart! {
    chart D on Event tasks u8 -> u8 {
        state A { task 1; final B; }
    }
}

statechart! {
    chart E on Event tasks u8 -> u8 {
        state A { task cx.now().as_secs() as u8; }
    }
}

statechart! {
    actor F on Event tasks u8 -> u8 {
        state A { task 1; }
    }
}

statechart! {
    chart G on Event tasks u8 {
        state A;
    }
}

fn main() {}
