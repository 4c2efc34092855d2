use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy within 1.0..=2.0
        finish: busy -> done
        invariant free == 1
        assert bounded
        pack: done -> ();
    }
}

fn main() {
    let press = Model::new().add("press", Press::new());
    let _ = (press.load, press.finish, press.pack);
}
