//! The stages from a simulation to a deployment.

/// What an action is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// It holds a unit for its length of model time.
    #[default]
    Simulated,
    /// It holds a thread for its length of wall time.
    Preliminary(Step),
    /// It runs the environment's real body on a thread. Units have no behaviours.
    Real,
}

/// What a thread does in the preliminary stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// It sleeps.
    Sleep,
    /// It keeps a core busy.
    Busy,
}

impl Stage {
    /// As recordings and the command line spell them.
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("simulated", Self::Simulated),
        ("preliminary", Self::Preliminary(Step::Sleep)),
        ("preliminary-busy", Self::Preliminary(Step::Busy)),
        ("real", Self::Real),
    ];
}
