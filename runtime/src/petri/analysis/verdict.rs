//! Answers that do not claim more than the class graph shows.

use std::fmt;

use super::classes::Classes;
use super::clocks::Doubt;
use super::growth::Growth;
use super::search::Search;
use super::{Analysis, AnalysisError, Witness, liveness};
use crate::petri::{Marking, Net, Transition};

pub(super) const DEADLOCK: &str = "the net can deadlock";
pub(super) const CONDITION_MET: &str = "a marking meets the condition";

pub(super) fn cannot_fire(net: &Net, transition: Transition, state: usize) -> String {
    format!("`{}` can never fire{}", net[transition], if state == 0 { "" } else { " again" })
}

/// Whether a net has a property, with time and priorities taken into account.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// It has, whatever guards and finite delays the user's code supplies.
    Holds,
    /// It has not, as this sequence shows under the [assumptions](Analysis).
    Fails(Witness),
    /// The analysis cannot tell, for this reason.
    Unknown(String),
}

impl Verdict {
    /// Whether it is [`Verdict::Holds`].
    pub fn holds(&self) -> bool {
        *self == Self::Holds
    }

    /// For tests.
    ///
    /// # Panics
    ///
    /// With the witness or the reason, unless the property holds.
    #[track_caller]
    pub fn assert_holds(&self) {
        assert!(self.holds(), "{self}");
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Holds => f.write_str("holds"),
            Self::Fails(witness) => write!(f, "fails: {witness}"),
            Self::Unknown(reason) => write!(f, "unknown: {reason}"),
        }
    }
}

impl<'net> Analysis<'net> {
    /// Whether every place but the input places has a bound. A witness ends with firings that can repeat.
    pub fn bounded(self) -> Verdict {
        self.judge(|search| {
            let mut growth = Growth::new(self.net, &search.space);
            let found = search
                .run(self.class_limits(), |search, state, _| Some((state, growth.find(search, state)?)))
                .or_else(|limit| Growth::on_longest_path(search).map(Some).ok_or(limit))?;
            Ok(found.map_or(Verdict::Holds, |(state, pump)| {
                let first = search.ancestors(state).count() - pump.length + 1;
                let name = &self.net[pump.place];
                search.fails(
                    state,
                    format!("`{name}` grows without bound: the firings from number {first} can repeat"),
                )
            }))
        })
    }

    /// Whether some transition can fire in every reachable state.
    pub fn deadlock_free(self) -> Verdict {
        self.look_for(|search, state, transitions, unsure| {
            let Some(&first) = transitions.first() else { return Some(DEADLOCK) };
            let stall = |transition| search.space.clock(transition).may_stall;
            if unsure.is_none() && transitions.iter().all(|&transition| stall(transition).is_some()) {
                let finding = format!("the net may deadlock, since `{}` {}", self.net[first], stall(first)?);
                *unsure = Some(search.witness(state, finding).to_string());
            }
            None
        })
    }

    /// Whether no reachable marking meets the condition, even for an instant.
    pub fn never(self, mut condition: impl FnMut(&Marking) -> bool) -> Verdict {
        self.look_for(|search, state, _, unsure| {
            let tokens = search.tokens(state);
            let marking = Marking::new(self.net, &tokens);
            let is_met = condition(&marking);
            let Some(input) = marking.input_read.get() else { return is_met.then_some(CONDITION_MET) };
            unsure.get_or_insert_with(|| {
                AnalysisError::ReadsInput { place: self.net[input].name.clone() }.to_string()
            });
            None
        })
    }

    /// Whether from every reachable class, each transition can fire again.
    pub fn live(self) -> Verdict {
        self.judge(|search| {
            let mut deadlock = None;
            let explored = search.run(self.class_limits(), |_, state, transitions| {
                deadlock = deadlock.or(transitions.is_empty().then_some(state));
                None::<()>
            });
            if let (Err(_), Some(state)) = (&explored, deadlock) {
                return Ok(search.fails(state, DEADLOCK.into()));
            }
            explored?;
            Ok(match search.first_death(|_, _| true) {
                Some((state, transition)) => search.fails(state, cannot_fire(self.net, transition, state)),
                None => search.live_by_sure_steps(),
            })
        })
    }

    pub(super) fn judge(
        self,
        decide: impl FnOnce(&mut Search<'net, Classes<'net>>) -> Result<Verdict, AnalysisError>,
    ) -> Verdict {
        let verdict = self.class_search().and_then(|mut search| decide(&mut search));
        verdict.unwrap_or_else(|error| Verdict::Unknown(error.to_string()))
    }

    /// Searches for a bad state. `examine` says what is bad about one, or notes why it cannot tell.
    fn look_for(
        self,
        mut examine: impl FnMut(
            &Search<Classes>,
            usize,
            &[Transition],
            &mut Option<String>,
        ) -> Option<&'static str>,
    ) -> Verdict {
        self.judge(|search| {
            let mut unsure = None;
            let found = search.run(self.class_limits(), |search, state, transitions| {
                examine(search, state, transitions, &mut unsure)
                    .map(|finding| search.fails(state, finding.into()))
            })?;
            Ok(found.or(unsure.map(Verdict::Unknown)).unwrap_or(Verdict::Holds))
        })
    }
}

impl Search<'_, Classes<'_>> {
    /// A failure at this state, unless the net may be unable to reach it.
    fn fails(&self, state: usize, finding: String) -> Verdict {
        self.fails_by(self.path(state), self.witness(state, finding))
    }

    /// A failure, unless the net may be unable to take this path.
    pub(super) fn fails_by(&self, path: Vec<(usize, Transition)>, witness: Witness) -> Verdict {
        let doubt =
            |(from, fired)| self.space.doubt(&self.space.class(self.store.get(from)), fired, Doubt::Order);
        match path.into_iter().find_map(doubt) {
            None => Verdict::Fails(witness),
            Some(doubt) => Verdict::Unknown(format!("{doubt}, which may rule this out: {witness}")),
        }
    }

    fn first_death(&self, counts: impl FnMut(usize, Transition) -> bool) -> Option<(usize, Transition)> {
        let deaths = liveness::deaths(self, counts).into_iter().zip(self.net.transitions());
        deaths.filter_map(|(state, transition)| Some((state?, transition))).min()
    }

    /// The graph is live. The net is too if the graph stays so without the steps that are in doubt.
    fn live_by_sure_steps(&self) -> Verdict {
        if !self.space.is_uncertain() {
            return Verdict::Holds;
        }
        let least = if self.space.races_decide_nothing() { Doubt::Firing } else { Doubt::Delay };
        let mut reasons = vec![None; self.net.transitions.len()];
        let death = self.first_death(|state, fired| {
            let stall =
                self.space.clock(fired).may_stall.map(|why| format!("`{}` {why}", self.net[fired].name));
            let doubt =
                stall.or_else(|| self.space.doubt(&self.space.class(self.store.get(state)), fired, least));
            doubt.map(|doubt| reasons[fired.index()] = Some(doubt)).is_none()
        });
        death.map_or(Verdict::Holds, |(_, transition)| {
            let reason = reasons[transition.index()].iter().chain(reasons.iter().flatten()).next();
            let reason = reason.expect("only a step that was left out can make the difference");
            Verdict::Unknown(format!("`{}` may cease to fire, since {reason}", self.net[transition]))
        })
    }
}
