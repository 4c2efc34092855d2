//! Puts a net together. Nothing is checked until it is built.

use std::ops::RangeBounds;

use super::formula::{Formula, Role};
use super::{
    ArcKind, Arcs, Interval, Net, NetError, Place, PlaceInfo, Rule, Servers, Timing, Transition,
    TransitionInfo, check,
};

/// A [`Net`] in the making. See the [module](super) for an example.
///
/// `NetBuilder::from(net)` reopens a net, whose ids stay valid.
#[derive(Clone, Debug)]
#[must_use]
pub struct NetBuilder {
    pub(super) net: Net,
    pub(super) was_given_foreign_id: bool,
}

impl From<Net> for NetBuilder {
    fn from(net: Net) -> Self {
        Self { net, was_given_foreign_id: false }
    }
}

impl NetBuilder {
    /// Adds a place that starts with so many tokens.
    pub fn place(&mut self, name: impl Into<String>, tokens: u64) -> Place {
        self.add_place(name.into(), tokens, false)
    }

    /// Adds empty places.
    pub fn places<const N: usize>(&mut self, names: [&str; N]) -> [Place; N] {
        names.map(|name| self.place(name, 0))
    }

    /// Adds a place that also takes tokens from outside the net.
    pub fn input_place(&mut self, name: impl Into<String>, tokens: u64) -> Place {
        self.add_place(name.into(), tokens, true)
    }

    /// Gives a place a text for people.
    pub fn label(&mut self, place: Place, label: impl Into<String>) {
        self.change_place(place, |place| place.label = Some(label.into()));
    }

    /// Changes the tokens that a place starts with.
    pub fn set_tokens(&mut self, place: Place, tokens: u64) {
        self.change_place(place, |place| place.tokens = tokens);
    }

    /// Adds a transition. Until told otherwise it is immediate, with priority 0, weight 1 and one server.
    pub fn transition(&mut self, name: impl Into<String>) -> TransitionBuilder<'_> {
        let id = Transition::from_index(self.net.transitions.len());
        self.net.transitions.push(TransitionInfo {
            name: name.into(),
            label: None,
            arcs: Default::default(),
            timing: Timing::Immediate,
            priority: 0,
            outranks: Vec::new(),
            weight: 1.0,
            servers: Servers::Limited(1),
            is_guarded: false,
            is_triggered: false,
            formulas: Default::default(),
        });
        self.edit(id)
    }

    /// Goes on with a transition that was added before.
    pub fn edit(&mut self, id: Transition) -> TransitionBuilder<'_> {
        let info = self.net.transitions.get_mut(id.index());
        self.was_given_foreign_id |= info.is_none();
        TransitionBuilder { id, info }
    }

    /// Checks the net, and merges parallel arcs of one kind: input and output weights add, the largest read
    /// arc and the smallest inhibitor stay, and intervals intersect.
    ///
    /// # Errors
    ///
    /// If the net is invalid. The message names the place or transition at fault.
    pub fn build(self) -> Result<Net, NetError> {
        check::finish(self)
    }

    fn add_place(&mut self, name: String, tokens: u64, is_input: bool) -> Place {
        self.net.places.push(PlaceInfo { name, label: None, tokens, is_input });
        Place::from_index(self.net.places.len() - 1)
    }

    fn change_place(&mut self, place: Place, change: impl FnOnce(&mut PlaceInfo)) {
        match self.net.places.get_mut(place.index()) {
            Some(place) => change(place),
            None => self.was_given_foreign_id = true,
        }
    }
}

/// A transition of a [`NetBuilder`]. Each call takes effect at once. Arcs add up; of timings, the last stays.
#[derive(Debug)]
pub struct TransitionBuilder<'a> {
    id: Transition,
    info: Option<&'a mut TransitionInfo>,
}

impl TransitionBuilder<'_> {
    /// The transition's id.
    pub fn id(&self) -> Transition {
        self.id
    }

    /// Adds [input](ArcKind::Input) arcs.
    pub fn takes(self, arcs: impl Into<Arcs>) -> Self {
        self.arcs(ArcKind::Input, arcs)
    }

    /// Adds [output](ArcKind::Output) arcs.
    pub fn gives(self, arcs: impl Into<Arcs>) -> Self {
        self.arcs(ArcKind::Output, arcs)
    }

    /// Adds [read](ArcKind::Read) arcs.
    pub fn reads(self, arcs: impl Into<Arcs>) -> Self {
        self.arcs(ArcKind::Read, arcs)
    }

    /// Adds [inhibitor](ArcKind::Inhibitor) arcs: `unless(3 * queue)` needs fewer than three tokens there.
    pub fn unless(self, arcs: impl Into<Arcs>) -> Self {
        self.arcs(ArcKind::Inhibitor, arcs)
    }

    /// Adds arcs of any kind.
    pub fn arcs(self, kind: ArcKind, arcs: impl Into<Arcs>) -> Self {
        self.change(|info| info.arcs[kind as usize].extend(arcs.into().0))
    }

    /// Fires at some time in a range or an [`Interval`].
    pub fn within(self, range: impl RangeBounds<f64>) -> Self {
        self.timing(Timing::Within(Interval::new(range)))
    }

    /// Fires after an exponential delay.
    pub fn rate(self, rate: f64) -> Self {
        self.timing(Timing::Exponential { rate })
    }

    /// Fires at a rate that depends on the marking. It is disabled while the rate is 0.
    ///
    /// ```
    /// # use scaena::petri::Net;
    /// let mut net = Net::builder("Queue");
    /// let queue = net.place("queue", 0);
    /// net.transition("arrive").gives(queue).rate(3.0).when("#queue < 10");
    /// net.transition("serve").takes(queue).rate_by("2 * min(#queue, 3)");
    /// assert_eq!(net.build()?.analysis().markings()?.states(), 11);
    /// # Ok::<(), scaena::Error>(())
    /// ```
    ///
    /// A formula has numbers, `#place` or `#(any name)` for the tokens in a place, Rust's operators for arithmetic,
    /// comparison and logic, and the functions `min`, `max`, `pow`, `abs`, `sqrt`, `exp`, `ln`, `floor`, `ceil`,
    /// `trunc` and `if(condition, then, else)`. All values are real numbers, and a condition is 1 or 0.
    pub fn rate_by(self, formula: &str) -> Self {
        self.rate(1.0).formula(Role::Rate, Some(formula))
    }

    /// Enables it only in markings where a [formula](Self::rate_by) is true. A second call replaces the first.
    pub fn when(self, formula: &str) -> Self {
        self.formula(Role::Guard, Some(formula))
    }

    /// Fires in the window that the rule makes of the [intervals](Place::within) on the input arcs.
    pub fn rule(self, rule: Rule) -> Self {
        self.timing(Timing::Stream(rule))
    }

    /// Sets any timing.
    pub fn timing(self, timing: Timing) -> Self {
        self.change(|info| info.timing = timing).formula(Role::Rate, None)
    }

    /// Sets the priority. Among transitions due at one instant, the larger wins.
    pub fn priority(self, priority: i32) -> Self {
        self.change(|info| info.priority = priority)
    }

    /// Ranks it above another transition, and so above all that the other outranks. This is TINA's `pr`.
    pub fn outranks(self, other: Transition) -> Self {
        self.change(|info| info.outranks.push(other))
    }

    /// Sets its share in a conflict that priorities leave open.
    pub fn weight(self, weight: f64) -> Self {
        self.change(|info| info.weight = weight).formula(Role::Weight, None)
    }

    /// Sets that share by a [formula](Self::rate_by). It is disabled while the weight is 0.
    pub fn weight_by(self, formula: &str) -> Self {
        self.weight(1.0).formula(Role::Weight, Some(formula))
    }

    /// Sets how many firings can be under way at once: a number, or [`Servers::Unlimited`].
    pub fn servers(self, servers: impl Into<Servers>) -> Self {
        self.change(|info| info.servers = servers.into())
    }

    /// Says that the user's code can hold it back.
    pub fn guarded(self) -> Self {
        self.change(|info| info.is_guarded = true)
    }

    /// Says that a message fires it, at any time or [within](Self::within) an interval.
    pub fn triggered(self) -> Self {
        self.change(|info| info.is_triggered = true)
    }

    /// Gives it a text for people.
    pub fn label(self, label: impl Into<String>) -> Self {
        self.change(|info| info.label = Some(label.into()))
    }

    fn formula(self, role: Role, text: Option<&str>) -> Self {
        self.change(|info| info.formulas[role as usize] = text.map(Formula::new))
    }

    fn change(mut self, change: impl FnOnce(&mut TransitionInfo)) -> Self {
        if let Some(info) = &mut self.info {
            change(info);
        }
        self
    }
}
