use crossing::signal::{Event, signal};
use scaena::prelude::*;
use std::{io, thread};

fn main() -> Result<()> {
    let model = Model::new();
    let signal = model.add("signal", signal(30));
    let (button, lights) = (model.inlet("button", signal, 16), model.outlet(signal));

    thread::spawn(move || io::stdin().lines().try_for_each(|_| button.send(Event::Press)));
    let lamps = thread::spawn(move || {
        for (time, light) in lights {
            println!("{time:5.1} s  {light:?}");
        }
    });

    RealTime::new(model).time_scale(0.1).run()?;
    lamps.join().map_err(|_| "the lamps failed")?;
    Ok(())
}
