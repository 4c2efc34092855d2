scaena::statechart! {
    chart C on () {
        #[was(Open)]
        state Valid { #[was(count)] let total: u8 = 0; let count: u8 = 0; on () => Open; }
        state Open;
    }
}

fn main() {}
