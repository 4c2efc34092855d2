scaena::statechart! {
    chart Door on &str {
        state Shut { defer _; }
    }
}

fn main() {}
