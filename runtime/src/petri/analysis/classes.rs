//! State classes: a marking with the domain of its enabled transitions' clocks.

use super::AnalysisError;
use super::clocks::{self, Clock, Doubt};
use super::domain::{Bound, Domain, NOW, Origin};
use super::search::{Space, Steps, Stop};
use crate::petri::{ArcKind, MAX_TOKENS, Net, Timing, Transition};

pub(super) struct Classes<'net> {
    net: &'net Net,
    clocks: Vec<Clock>,
    has_priorities: bool,
    /// The most clocks whose domain fits in the memory limit.
    max_clocks: usize,
    initial: Vec<u64>,
}

pub(super) struct Class {
    pub(super) tokens: Vec<u64>,
    /// In order, each with its clock in the domain, or [`NOW`] if it has none.
    pub(super) enabled: Vec<(Transition, usize)>,
    pub(super) domain: Domain,
}

impl Class {
    /// `None` if the transition is not enabled.
    pub(super) fn clock_of(&self, transition: Transition) -> Option<usize> {
        let position = self.enabled.binary_search_by_key(&transition, |&(enabled, _)| enabled).ok()?;
        Some(self.enabled[position].1)
    }

    /// The transitions that have clocks, in the order of those.
    pub(super) fn clocked(&self) -> impl Iterator<Item = Transition> {
        self.enabled.iter().filter(|&&(_, clock)| clock != NOW).map(|&(transition, _)| transition)
    }
}

impl<'net> Classes<'net> {
    pub(super) fn new(net: &'net Net, memory_limit: usize) -> Result<Self, AnalysisError> {
        let has_priorities = net
            .transitions
            .iter()
            .any(|info| info.priority != net.transitions[0].priority || !info.outranks.is_empty());
        let max_clocks = (memory_limit / size_of::<Bound>()).isqrt();
        let mut classes =
            Self { net, clocks: clocks::of(net)?, has_priorities, max_clocks, initial: Vec::new() };
        let nothing = Domain::new(0, |_, _| Bound::NONE);
        classes.initial = classes
            .enter(&net.counted_tokens(), &nothing, NOW, |_| None)
            .map_err(|stop| stop.explain(net, memory_limit))?;
        Ok(classes)
    }

    pub(super) fn clock(&self, transition: Transition) -> &Clock {
        &self.clocks[transition.index()]
    }

    /// Whether its being enabled can change what other transitions do.
    pub(super) fn constrains_others(&self, transition: Transition) -> bool {
        let clock = self.clock(transition);
        self.has_priorities
            || clock.start.is_some()
            || clock.approximation.is_some_and(|it| it.doubt > Doubt::Delay)
    }

    /// Whether some step could be in [doubt](Self::doubt), or could stall.
    pub(super) fn is_uncertain(&self) -> bool {
        let is_noted = |clock: &Clock| clock.approximation.is_some() || clock.may_stall.is_some();
        self.has_priorities || self.clocks.iter().any(is_noted)
    }

    /// Whether loosened timing can only reorder firings, and never decides which transition gets a token.
    /// That is so if rivals always have exact timing and the same needs, and so are enabled together.
    pub(super) fn races_decide_nothing(&self) -> bool {
        let mut first_users = vec![None; self.net.places.len()];
        self.net.transitions().all(|transition| {
            let info = &self.net[transition];
            let is_fair_rival = |rival: Transition| {
                let is_exact = |it| self.clock(it).approximation.is_none() && !self.clock(it).is_optional;
                let has_same_needs =
                    info.inputs() == self.net[rival].inputs() && info.reads() == self.net[rival].reads();
                rival == transition || (has_same_needs && is_exact(transition) && is_exact(rival))
            };
            let mut needs = info.inputs().iter().chain(info.reads());
            info.inhibitors().is_empty()
                && !info.has_formula()
                && needs.all(|arc| is_fair_rival(*first_users[arc.place.index()].get_or_insert(transition)))
        })
    }

    /// Why the net may be unable to take this step of the graph, if it leaves at least so much in doubt.
    pub(super) fn doubt(&self, class: &Class, fired: Transition, least: Doubt) -> Option<String> {
        let least = if class.enabled.len() > 1 { least } else { Doubt::Firing };
        let is_drawn = |transition: Transition| {
            matches!(self.net[transition].timing, Timing::Exponential { .. } | Timing::After)
        };
        class.enabled.iter().find_map(|&(other, clock)| {
            let name = &self.net[other].name;
            if let Some(approximation) = self.clock(other).approximation.filter(|it| it.doubt >= least) {
                return Some(format!("`{name}` {}", approximation.reason));
            }
            let may_win_tie = self.has_priorities
                && !(is_drawn(other) || is_drawn(fired) || self.clock(other).is_optional)
                && self.net.outranks(other, fired)
                && class.domain.can_be_first(clock);
            may_win_tie.then(|| format!("`{name}` has priority over `{}`", self.net[fired].name))
        })
    }

    pub(super) fn class(&self, key: &[u64]) -> Class {
        let mut numbers = read_numbers(key);
        let tokens: Vec<_> = numbers.by_ref().take(self.net.places.len()).collect();
        let mut clocks = 0;
        let number = |transition| {
            let has_clock = self.clock(transition).start.is_some();
            clocks += usize::from(has_clock);
            (transition, if has_clock { clocks } else { NOW })
        };
        let enabled = self.net.transitions().filter(|&it| self.is_enabled(it, &tokens)).map(number).collect();
        let domain =
            Domain::new(clocks, |_, _| Bound::from_code(numbers.next().expect("the key was written whole")));
        Class { tokens, enabled, domain }
    }

    fn is_enabled(&self, transition: Transition, tokens: &[u64]) -> bool {
        self.arcs_enable(transition, tokens)
            && self.net[transition].formulas_allow(|place| tokens[place.index()])
    }

    fn arcs_enable(&self, transition: Transition, tokens: &[u64]) -> bool {
        let arcs = |kind| self.net.counted_arcs(transition, kind);
        arcs(ArcKind::Input).all(|arc| tokens[arc.place.index()] >= arc.weight)
            && arcs(ArcKind::Read).all(|arc| tokens[arc.place.index()] >= arc.weight)
            && arcs(ArcKind::Inhibitor).all(|arc| tokens[arc.place.index()] < arc.weight)
    }

    fn can_fire(&self, class: &Class, transition: Transition, clock: usize) -> bool {
        // An exponential delay never ends at the very instant of another firing.
        let is_exponential = matches!(self.net[transition].timing, Timing::Exponential { .. });
        let surely_goes_before = |&(other, its_clock): &(Transition, usize)| {
            its_clock != NOW
                && class.domain.difference(its_clock, clock) <= Bound::ZERO
                && self.net.outranks(other, transition)
        };
        class.domain.can_be_first(clock)
            && (!is_exponential || class.domain.lets_time_pass())
            && !(self.has_priorities && class.enabled.iter().any(surely_goes_before))
    }

    fn withdrawn(&self, class: &Class, fired: Transition) -> Vec<u64> {
        let mut withdrawn = class.tokens.clone();
        for arc in self.net.counted_arcs(fired, ArcKind::Input) {
            withdrawn[arc.place.index()] -= arc.weight;
        }
        withdrawn
    }

    /// The clock that a transition keeps through a firing. Formulas do not see the marking between withdrawal and deposit.
    fn kept(
        &self,
        class: &Class,
        fired: Transition,
        withdrawn: &[u64],
        transition: Transition,
    ) -> Option<usize> {
        class.clock_of(transition).filter(|_| transition != fired && self.arcs_enable(transition, withdrawn))
    }

    /// For each clock of the class after a firing, in order, the clock that it was before. `None` if it is new.
    pub(super) fn origins(&self, class: &Class, fired: Transition, next: &Class) -> Vec<Option<usize>> {
        let withdrawn = self.withdrawn(class, fired);
        next.clocked().map(|transition| self.kept(class, fired, &withdrawn, transition)).collect()
    }

    fn fire(&self, class: &Class, fired: Transition, clock: usize) -> Result<Vec<u64>, Stop> {
        let withdrawn = self.withdrawn(class, fired);
        let mut tokens = withdrawn.clone();
        for arc in self.net.counted_arcs(fired, ArcKind::Output) {
            tokens[arc.place.index()] += arc.weight;
            if tokens[arc.place.index()] > MAX_TOKENS {
                return Err(Stop::Overflow(arc.place));
            }
        }
        self.enter(&tokens, &class.domain, clock, |transition| {
            self.kept(class, fired, &withdrawn, transition)
        })
    }

    /// The key of the class with this marking. `kept` gives the clock that a transition keeps, if it does.
    fn enter(
        &self,
        tokens: &[u64],
        before: &Domain,
        fired: usize,
        kept: impl Fn(Transition) -> Option<usize>,
    ) -> Result<Vec<u64>, Stop> {
        let origin = |transition| {
            let start = self.clock(transition).start.filter(|_| self.is_enabled(transition, tokens))?;
            Some(kept(transition).map_or(Origin::Started(start), Origin::Kept))
        };
        let origins: Vec<_> = self.net.transitions().filter_map(origin).collect();
        if origins.len() > self.max_clocks {
            return Err(Stop::Memory);
        }
        let domain = before.after(fired, &origins);
        Ok(write_numbers(tokens.iter().copied().chain(domain.bounds().map(Bound::to_code))))
    }
}

impl Space for Classes<'_> {
    fn initial(&self) -> Vec<u64> {
        self.initial.clone()
    }

    fn steps(&self, key: &[u64], steps: &mut Steps) -> Result<(), Stop> {
        steps.clear();
        let class = self.class(key);
        for &(transition, clock) in &class.enabled {
            if self.can_fire(&class, transition, clock) {
                steps.push(transition, &self.fire(&class, transition, clock)?)?;
            }
        }
        Ok(())
    }

    fn unpack(&self, key: &[u64], tokens: &mut Vec<u64>) {
        tokens.clear();
        tokens.extend(read_numbers(key).take(self.net.places.len()));
    }
}

/// Seven bits to a byte, whose top bit says that more follow, and eight bytes to a word.
fn write_numbers(numbers: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut words = Vec::with_capacity(16);
    let (mut word, mut shift) = (0, 0);
    numbers.for_each(|mut number| {
        loop {
            word |= (number & 0x7F | u64::from(number > 0x7F) << 7) << shift;
            shift += 8;
            if shift == u64::BITS {
                words.push(word);
                (word, shift) = (0, 0);
            }
            number >>= 7;
            if number == 0 {
                break;
            }
        }
    });
    words.extend((shift > 0).then_some(word));
    words
}

fn read_numbers(key: &[u64]) -> impl Iterator<Item = u64> {
    let mut bytes = key.iter().flat_map(|word| word.to_le_bytes());
    std::iter::from_fn(move || {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = bytes.next()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte <= 0x7F {
                return Some(number);
            }
            shift += 7;
        }
    })
}
