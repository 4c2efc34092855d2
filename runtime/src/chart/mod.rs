//! Statecharts: what [`statechart!`](crate::statechart) builds on.
//!
//! A plain `chart` needs neither `std` nor an allocator, and its owner makes every call. An `actor` lives in a
//! model. Both follow the W3C SCXML algorithm.

#[cfg(feature = "std")]
mod actor;
#[cfg(feature = "std")]
mod draw;
#[cfg(feature = "std")]
mod hosted;
mod microstep;
mod outcome;
mod plain;
#[cfg(feature = "std")]
mod policy;
mod protocol;
mod run;
#[cfg(feature = "std")]
mod scxml;
mod select;
#[cfg(feature = "serde")]
mod snapshot;
mod state;
#[doc(hidden)]
pub mod table;

#[cfg(feature = "std")]
pub use self::{
    actor::{ActorContext, ActorContext as ChartActorContext, ReadState},
    hosted::{Hosted, Hosted as HostedChart, HostedHandle},
    policy::{Candidate, Policy, Random},
};
pub use outcome::{ChartError, Outcome};
pub use plain::ChartContext;
#[cfg(feature = "serde")]
pub use snapshot::{Snapshot, SnapshotError};
pub use state::{Chart, Configuration, State, Transition};

/// What only emitted code uses.
#[doc(hidden)]
pub mod __private {
    pub use super::plain::{Call, ChartTimer, Clock, Plain, next_deadline};
    pub use super::protocol::Run;
    pub use super::protocol::{
        Blocks, Countdown, Cue, DEFER, Raised, Reaction, Variables, share_between_regions,
    };
    #[cfg(feature = "std")]
    pub use super::{
        actor::{ActiveStates, ActorTimer, Turn, active_states},
        policy::Enabled,
    };
    pub use scaena_macros::statechart;
}

/// Declares a statechart, and emits it with the enum of its states.
///
/// ```
/// use core::time::Duration;
/// use scaena::prelude::*;
///
/// pub enum Event { Coin(u32), Push }
///
/// statechart! {
///     /// Lets one person through for 50 cents.
///     pub chart Turnstile(u32) on Event {
///         state Locked {
///             on Coin(cents) if cents >= 50 => Open { *self += cents; }
///         }
///         state Open {
///             on Push => Locked;
///             after Duration::from_secs(10) => Locked;
///         }
///     }
/// }
///
/// let mut gate = Turnstile::new(0);
/// gate.start()?;
/// gate.dispatch(Event::Coin(50))?;
/// assert!(gate.is_in(TurnstileState::Open));
/// gate.advance_to(Duration::from_secs(10))?;
/// assert!(gate.is_in(TurnstileState::Locked));
/// assert_eq!(*gate.data(), 50);
/// # Ok::<(), scaena::chart::ChartError>(())
/// ```
///
/// In blocks and guards `self` is the data, and `cx` is a [`ChartContext`] in a `chart` and a `ChartActorContext` in
/// an `actor`. The book gives the semantics.
///
/// # Grammar
///
/// ```text
/// chart    = attrs vis ("chart" | "actor") Name generics? ("(" DataType ")")? "on" EventType
///            ("emits" OutputType)? ("with" IoType)? ("fails" ErrorType)? where? "{" item* "}"
/// item     = attrs ( "initial" targets (block | ";")
///          | ("state" | "parallel" | "final") Name ("(" (name ":" Type),* ")")? ("{" item* "}" | ";")
///          | "deep"? "history" Name ("=>" targets)? ";"
///          | "choice" Name "{" ("if" expr "=>" effect)* "else" "=>" effect "}"
///          | "entry" block | "exit" block
///          | "let" name ":" Type "=" expr ";"
///          | "defer" pattern ";"
///          | trigger ("if" expr)? "=>" effect )
/// trigger  = "on" pattern | "after" expr | "every" expr | "when" expr | "always" | "done"
/// effect   = targets ";" | targets block | block
/// targets  = Name ("(" expr,* ")")? ("&" targets)?
/// ```
///
/// # Attributes
///
/// | Attribute | On | Meaning |
/// |---|---|---|
/// | `#[resume]` | `after`, `every` | re-entered through history, go on with the time that was left |
/// | `#[local]` | a transition | to its source's descendants, leave the source active |
/// | `#[policy(value)]` | an actor, its states | choose among a state's enabled transitions; `Random` is built in |
/// | `#[weight(expr)]` | a transition | its weight under a policy |
/// | `#[queue(n)]` | the chart | hold `n` raised and `n` deferred events, in place of 16 |
/// | `#[on_transition(f)]` | the chart | call `f(&mut data, Transition)` before each transition's action |
/// | `#[states(attr)]` | the chart | put an attribute, such as a derive, on the enum of states |
/// | `#[allow(unreachable, shadowed, endless)]` | anything | waive these checks |
///
/// Doc comments, `#[cfg]`, lint levels and the chart's `#[derive]` pass through.
#[macro_export]
macro_rules! statechart {
    ($($chart:tt)*) => {
        $crate::chart::__private::statechart! { $crate [] $($chart)* }
    };
}
