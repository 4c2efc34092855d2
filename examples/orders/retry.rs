//! A chart that calls a service until it answers. It knows nothing of orders.

use std::time::Duration;

use scaena::statechart;
use serde::{Deserialize, Serialize};

pub const ATTEMPTS: u32 = 5;
const TIME_OUT: Duration = Duration::from_secs(2);
const FIRST_PAUSE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Failure {
    /// Worth another try.
    Busy,
    Refused,
}

/// A reference number, or why there is none.
pub type Reply = Result<u32, Failure>;

statechart! {
    /// Its data is the call to make. Each pause is twice as long as the one before.
    #[derive(Clone)]
    #[snapshot]
    pub chart Retry<Call: Clone>(Call) on () tasks Call -> Reply returns Reply {
        let attempts: u32 = 0;

        state Calling {
            entry { attempts += 1; }
            task self.clone();
            done Err(Failure::Busy) => Again;
            done reply => Answered(reply);
            after TIME_OUT => Again;
        }
        choice Again {
            if attempts < ATTEMPTS => Pausing;
            else => Answered(Err(Failure::Busy));
        }
        state Pausing { after FIRST_PAUSE * (1 << (attempts - 1)) => Calling; }
        final Answered(reply: Reply) { return reply; }
    }
}
