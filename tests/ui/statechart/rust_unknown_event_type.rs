scaena::statechart! {
    chart Door on Evnet {
        state Shut { on Go => Shut; on Stop => {} }
    }
}

fn main() {}
