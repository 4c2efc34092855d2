use scaena::prelude::*;

struct Bell;

fn main() {
    Model::new().add("bell", Bell);
}
