scaena::statechart! {
    actor Door on &str {
        state Shut;
    }
}

fn main() {}
