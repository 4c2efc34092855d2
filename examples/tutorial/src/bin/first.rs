use scaena::prelude::*;

#[derive(Clone, Copy, Debug)]
enum Event {
    Press,
    Next,
}

statechart! {
    chart Signal on Event {
        state Green { on Press => Amber; }
        state Amber { on Next => Walk; }
        state Walk { on Next => Green; }
    }
}

fn main() -> Result<()> {
    let mut signal = Signal::new();
    signal.start()?;
    for event in [Event::Press, Event::Press, Event::Next, Event::Next] {
        let outcome = signal.dispatch(event)?;
        println!("{event:?}: {outcome:?}, now in {:?}", signal.leaves().collect::<Vec<_>>());
    }
    Ok(())
}
