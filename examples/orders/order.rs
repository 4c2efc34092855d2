//! The workflow, as it was first deployed and as it is now.

use std::time::Duration;

use scaena::statechart;
use serde::{Deserialize, Serialize};

use super::retry::{Reply, Retry};

/// What is asked of the services, for the order with this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Call {
    Reserve(u32),
    Charge(u32),
    Ship(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The payment is taking long.
    Delayed,
    Shipped {
        parcel: u32,
    },
    Abandoned,
}

pub mod first {
    use super::*;

    statechart! {
        /// Its data is the order's number.
        #[snapshot]
        pub chart Order(u32) on Event emits Notice tasks Call -> Reply {
            state Reserving {
                run call: Retry<Call> = Retry::new(Call::Reserve(*self));
                done Ok(_) => Paying;
                done Err(_) => Abandoned;
                on Cancel => Abandoned;
            }
            state Paying {
                run call: Retry<Call> = Retry::new(Call::Charge(*self));
                done Ok(_) => Shipping;
                done Err(_) => Abandoned;
            }
            state Shipping {
                run call: Retry<Call> = Retry::new(Call::Ship(*self));
                done Ok(parcel) => Shipped { cx.emit(Notice::Shipped { parcel }); }
                done Err(_) => Abandoned;
            }
            final Shipped;
            final Abandoned { entry { cx.emit(Notice::Abandoned); } }
        }
    }
}

const PATIENCE: Duration = Duration::from_millis(150);

statechart! {
    /// Since the first version, `Paying` has become `Charging` and has gained a timer.
    #[snapshot]
    pub chart Order(u32) on Event emits Notice tasks Call -> Reply {
        state Reserving {
            run call: Retry<Call> = Retry::new(Call::Reserve(*self));
            done Ok(_) => Charging;
            done Err(_) => Abandoned;
            on Cancel => Abandoned;
        }
        #[was(Paying)]
        state Charging {
            run call: Retry<Call> = Retry::new(Call::Charge(*self));
            done Ok(_) => Shipping;
            done Err(_) => Abandoned;
            after PATIENCE => { cx.emit(Notice::Delayed); }
        }
        state Shipping {
            run call: Retry<Call> = Retry::new(Call::Ship(*self));
            done Ok(parcel) => Shipped { cx.emit(Notice::Shipped { parcel }); }
            done Err(_) => Abandoned;
        }
        final Shipped;
        final Abandoned { entry { cx.emit(Notice::Abandoned); } }
    }
}
