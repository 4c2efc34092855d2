use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        invarient raw + busy == 12;
        load: raw -> busy witin 1.0..=2.0;
        finish: busy -> raw after 3.0 priorty 2;
        pack: done -> () after 3.0, weight 2;
        assert boundid;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
