//! A kettle's controller as firmware: a plain `chart` with lent io, outputs and timers, and no std or allocator.
//!
//! A board's main loop moves the chart's clock, hands it events, and sleeps until its next deadline:
//!
//! ```no_run
//! # use core::time::Duration;
//! # use scaena_firmware::*;
//! # struct Adc;
//! # impl Thermometer for Adc { fn celsius(&mut self) -> i16 { 20 } }
//! # fn uptime() -> Duration { Duration::ZERO }
//! # fn sleep_until(_: Option<Duration>) -> Option<Event> { None }
//! # fn drive_pins(_: Command) {}
//! let (mut kettle, mut adc) = (Kettle::new(), Adc);
//! kettle.start(&mut adc, drive_pins)?;
//! loop {
//!     let interrupt = sleep_until(kettle.next_deadline());
//!     kettle.advance_to(uptime(), &mut adc, drive_pins)?;
//!     if let Some(event) = interrupt {
//!         kettle.dispatch(event, &mut adc, drive_pins)?;
//!     }
//! }
//! # Ok::<(), scaena::chart::ChartError>(())
//! ```
//!
//! `cargo run --example kettle` simulates this same chart against a model of the water.

#![no_std]

use core::time::Duration;

use scaena::statechart;

/// The time between readings of the thermometer.
pub const SAMPLE: Duration = Duration::from_millis(500);
/// A boil that takes longer than this has a dead element or a loose thermometer.
pub const LONGEST_BOIL: Duration = Duration::from_secs(600);
/// How long the water is kept warm after it has boiled.
pub const KEEP_WARM: Duration = Duration::from_secs(1800);
/// No water warms by this many degrees between two readings.
const DRY_RISE: i16 = 4;

/// The hardware that the controller borrows for each call.
pub trait Thermometer {
    /// Takes a reading, in whole degrees.
    fn celsius(&mut self) -> i16;
}

/// What the user does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// Presses the only button.
    Press,
    /// Lifts the jug from its base.
    Lift,
    /// Puts the jug back.
    Replace,
}

/// What the controller asks of the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Command {
    /// Switch the element on or off.
    Heat(bool),
    /// Say that the water has boiled.
    Beep,
    /// Show a fault.
    Alarm(Fault),
}

/// Why the controller gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// The jug is empty.
    Dry,
    /// The water does not boil.
    TooSlow,
}

statechart! {
    /// Boils the water, then keeps it near 80 °C. Exit blocks switch the element off, so no way out leaves it on.
    #[snapshot]
    pub chart Kettle<T: Thermometer> on Event emits Command with T {
        on Lift => Lifted;

        state Idle {
            on Press => Running;
        }
        state Running {
            let celsius: i16 = cx.io.celsius();
            let rise: i16 = 0;
            every SAMPLE => {
                let reading = cx.io.celsius();
                (rise, celsius) = (reading.saturating_sub(celsius), reading);
            }
            always if rise >= DRY_RISE => Tripped(Fault::Dry);
            on Press => Idle;

            state Boiling {
                entry { cx.emit(Command::Heat(true)); }
                exit { cx.emit(Command::Heat(false)); }
                always if celsius >= 99 => KeepingWarm { cx.emit(Command::Beep); }
                after LONGEST_BOIL => Tripped(Fault::TooSlow);
            }
            state KeepingWarm {
                after KEEP_WARM => Idle;

                state Cooling {
                    always if celsius < 78 => Warming;
                }
                state Warming {
                    entry { cx.emit(Command::Heat(true)); }
                    exit { cx.emit(Command::Heat(false)); }
                    always if celsius >= 82 => Cooling;
                }
            }
        }
        /// Only lifting the jug clears a fault.
        state Tripped(fault: Fault) {
            entry { cx.emit(Command::Alarm(fault)); }
        }
        state Lifted {
            on Replace => Idle;
        }
    }
}
