pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        #[resume]
        state Shut {
            #[queue(4)]
            on Go => {}
            #[inline]
            entry {}
        }
    }
}

fn main() {}
