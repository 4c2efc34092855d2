//! Statecharts: what [`statechart!`](crate::statechart) builds on.
//!
//! A plain `chart` needs neither `std` nor an allocator, and its owner makes every call. An `actor` lives in a
//! model. Both follow the W3C SCXML algorithm.

#[cfg(feature = "std")]
mod actor;
pub(crate) mod clock;
#[cfg(feature = "std")]
pub(crate) mod draw;
#[cfg(feature = "std")]
mod hosted;
#[cfg(feature = "std")]
mod in_actor;
mod inner;
#[cfg(feature = "check")]
pub(crate) mod marks;
mod microstep;
mod outcome;
mod plain;
mod plain_chart;
#[cfg(feature = "std")]
mod policy;
mod precedence;
pub(crate) mod protocol;
#[cfg(feature = "std")]
mod reporting;
mod run;
#[cfg(feature = "std")]
mod runner;
#[cfg(feature = "std")]
mod scxml;
#[cfg(feature = "check")]
pub(crate) mod searchable;
mod select;
#[cfg(feature = "snapshots")]
mod snapshot;
pub(crate) mod state;
#[doc(hidden)]
pub mod table;
mod ticks;
mod variables;
#[cfg(feature = "std")]
mod with_tasks;

pub use clock::TaskId;
pub use outcome::{ChartError, Invariant, Outcome};
pub use plain::ChartContext;
pub use plain_chart::PlainChart;
#[cfg(feature = "std")]
pub(crate) use reporting::names as state_names;
#[cfg(feature = "serde")]
pub use snapshot::Snapshot;
#[cfg(feature = "snapshots")]
pub use snapshot::{Doubt, Mend, SnapshotError, TimeAway, UpgradeError};
pub use state::{Chart, Configuration, State, Transition};
pub use ticks::TickClock;

#[cfg(feature = "std")]
pub use self::{
    actor::{ActorContext, ActorContext as ChartActorContext, ReadState},
    hosted::{Hosted, Hosted as HostedChart, HostedHandle},
    policy::{Candidate, Policy, Random},
    runner::{Runner, RunnerError},
    with_tasks::{RunningTasks, TaskContext, WithTasks},
};

/// What only emitted code uses.
#[doc(hidden)]
pub mod __private {
    pub use scaena_macros::statechart;

    pub use super::clock::{ChartTimer, Clock, Countdown, next_deadline, next_task, timer_of};
    pub use super::inner::{Returns, Uses};
    pub use super::plain::{Call, Operation};
    pub use super::protocol::{
        Blocks, Cue, DEFER, InnerCall, InnerOutcome, Nested, Raised, Reaction, Run, share_between_regions,
    };
    #[cfg(feature = "check")]
    pub use super::searchable::{Comparable, Locals, TimerVisitor};
    #[cfg(feature = "snapshots")]
    pub use super::snapshot::private::*;
    pub use super::variables::{Inner, Reply, Variables};
    #[cfg(feature = "std")]
    pub use super::{
        actor::{ActorTimer, Turn},
        in_actor::{ActorChart, Alarm},
        policy::Enabled,
        reporting::{ActiveStates, active_states},
    };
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
///            ("emits" OutputType)? ("with" IoType)? ("fails" ErrorType)?
///            ("tasks" TaskType "->" ReplyType)? ("returns" Type)? where? "{" item* "}"
/// item     = attrs ( "initial" targets (block | ";")
///          | ("state" | "parallel" | "final") Name ("(" (attrs vis name ":" Type),* ")")?
///                ("returns" Type)? ("{" item* "}" | ";")
///          | "deep"? "history" Name ("=>" targets)? ";"
///          | "choice" Name "{" ("if" expr "=>" effect)* "else" "=>" effect "}"
///          | "entry" block | "exit" block
///          | vis ("let" | "run") name ":" Type "=" expr ";"
///          | "task" expr ";" | "return" expr ";" | "invariant" expr ";"
///          | "defer" pattern ";"
///          | trigger ("if" expr)? "=>" effect )
/// trigger  = "on" pattern | "after" expr | "every" expr | "when" expr | "always" | "done" pattern?
/// effect   = targets ";" | targets block | block
/// targets  = Name ("." Name)* ("(" expr,* ")")? ("&" targets)?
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
/// | `#[preempts]` | an `on` transition | be tried before all that lies inside its state |
/// | `#[forward(Variant)]` | a `run` | pass on only the events that this variant wraps |
/// | `#[snapshot]`, `#[snapshot(mend = f)]` | a `chart` | add `NameSnapshot` and the calls for upgrades |
/// | `#[keep_invariants]` | the chart | test its invariants in release builds too |
/// | `#[was(old)]` | the chart, a state, a variable, a timer | its former names or delays, for snapshots |
/// | `#[allow(unreachable, shadowed, endless, hidden)]` | anything | waive these checks |
///
/// Doc comments, `#[cfg]`, lint levels and the chart's `#[derive]` pass through.
#[macro_export]
macro_rules! statechart {
    ($($chart:tt)*) => {
        $crate::chart::__private::statechart! { $crate [] $($chart)* }
    };
}
