use scaena::prelude::*;

use std::time::Duration;

petri_net! {
    net Press(u32) {
        places { raw = f64::from(*self), busy, done }
        load: raw -> busy if *self;
        pack: done -> () priority 1.5;
        jam: busy -> () within 1.0..=Duration::ZERO;
    }
}

fn main() {
    Model::new().add("press", Press::new(1));
}
