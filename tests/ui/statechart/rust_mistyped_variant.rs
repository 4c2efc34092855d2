pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Stopp => Shut; on Lod(key) => { drop(key); } }
    }
}

fn main() {}
