use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(crossing::street::build).warm_up(600.0).until(4.0 * 3600.0).main()
}
