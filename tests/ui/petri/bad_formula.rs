struct Desk {
    limit: u64,
}

scaena::petri_net! {
    net Shop(Desk) {
        places { queue, done }

        misspelt: queue -> done  rate 0.5 * #qeue;
        called: queue -> done    rate f64::from(#queue);
        timed: queue -> done     after #queue;
        changed: queue -> done   if #queue > self.limit { self.limit += 1; }

        assert queue leads_to done;
    }
}

fn main() {}
