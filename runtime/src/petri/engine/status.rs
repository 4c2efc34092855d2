//! How one transition of a running net stands.

#[derive(Clone, Copy, Default)]
pub(super) struct Status {
    /// How many of its arcs stand in its way.
    pub(super) missing: u32,
    /// Its rate in the race; 0 if clocks time it.
    pub(super) parts: u64,
    pub(super) is_touched: bool,
    /// Whether it is in the list of guarded transitions.
    pub(super) is_listed: bool,
    /// Whether a formula disables it. It is up to date while its arcs enable it.
    pub(super) is_held: bool,
    /// For an exponential transition, how many servers its one clock stands for.
    pub(super) busy: u64,
    pub(super) firings: u64,
}
