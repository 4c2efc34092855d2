use crossing::signal::{Event, Signal, signal};
use scaena::prelude::*;

fn main() -> Result<()> {
    let mut signal = signal(30);
    signal.start(|light| println!("start: {light:?}"))?;
    signal.dispatch(Event::Press, |light| println!("press: {light:?}"))?;
    while let Some(due) = signal.next_deadline() {
        signal.advance_to(due, |light| println!("{due:?}: {light:?}"))?;
    }
    Signal::diagram().save("signal.svg")?;
    Ok(())
}
