//! Units that are told apart, because they have values or may go down.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::Units;
use super::figures::{Activity, UnitFigures};
use super::occupancy::Occupancy;
use super::supply::{Supply, SupplyState};
use crate::Time;
use crate::kernel::{ActorId, Handle, Model};
use crate::process::executor::Process;

/// The most units that a resource with downtime may have, since each gets a process.
const MOST_ALIKE: usize = 100_000;

/// One unit of a resource, with a name and a value. For [`Resources::resource_of`](super::Resources::resource_of).
///
/// ```
/// # use scaena::prelude::*;
/// use scaena::resource::Unit;
///
/// let model = Model::new();
/// let nurses = model.resource_of("nurses", [
///     Unit::new("day", "senior").shift(6.0, 18.0).every(24.0),
///     Unit::new("night", "junior").shift(18.0, 6.0).every(24.0),
/// ]);
/// assert_eq!(nurses.capacity(model.kernel()), 1);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Unit<U> {
    name: String,
    value: U,
    shifts: Vec<(Time, Time)>,
    period: Option<Time>,
    is_preemptive: bool,
    is_measured: bool,
}

impl<U: 'static> Unit<U> {
    /// A unit that is always on shift.
    pub fn new(name: impl Into<String>, value: U) -> Self {
        Self {
            name: name.into(),
            value,
            shifts: Vec::new(),
            period: None,
            is_preemptive: false,
            is_measured: false,
        }
    }

    /// Adds a shift, outside of which the unit takes no new work. It may have several.
    pub fn shift(mut self, from: Time, until: Time) -> Self {
        self.shifts.push((from, until));
        self
    }

    /// Repeats the shifts, whose times must lie within the period. One that ends before it starts runs into the next period.
    pub fn every(self, period: Time) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Lets a request take the unit from a holder of a lower priority, and the end of its shift from any holder.
    pub fn preemptive(self) -> Self {
        Self { is_preemptive: true, ..self }
    }

    /// Gives it figures of its own, under its name: `use`, and the shares of time `idle`, `working`, `blocked`, `down` and
    /// `off_shift`.
    pub fn measured(self) -> Self {
        Self { is_measured: true, ..self }
    }

    /// Its shifts as a schedule of 0 or 1 units.
    fn schedule(&self) -> Result<Units, String> {
        let end = self.period.unwrap_or(Time::INFINITY);
        let is_valid = |&&(from, until): &&(Time, Time)| {
            (0.0..end).contains(&from)
                && (0.0..=end).contains(&until)
                && (from < until || (from > until && end.is_finite()))
        };
        if let Some((from, until)) = self.shifts.iter().find(|shift| !is_valid(shift)) {
            let rule = self.period.map_or(
                "start at 0 or later and end after that, unless it repeats with `every`".into(),
                |period| format!("have a length, and lie within the period {period}"),
            );
            return Err(format!("the shift of `{}` from {from} to {until} must {rule}", self.name));
        }
        let mut times: Vec<_> = self
            .shifts
            .iter()
            .flat_map(|&(from, until)| [from, until])
            .filter(|&time| time < end)
            .chain([0.0])
            .collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let covers = |&(from, until): &(Time, Time), time| {
            if from < until { (from..until).contains(&time) } else { !(until..from).contains(&time) }
        };
        let is_on = |time| self.shifts.is_empty() || self.shifts.iter().any(|shift| covers(shift, time));
        let schedule = Units::schedule(times.into_iter().map(|time| (time, is_on(time).into())));
        Ok(if end.is_finite() && !self.shifts.is_empty() { schedule.every(end) } else { schedule })
    }

    pub(super) fn into_state(self, scope: &Model) -> Result<UnitState, String> {
        let shifts = self.schedule()?;
        let (count, next_row) = shifts.at(scope.kernel().now());
        Ok(UnitState {
            figures: self.is_measured.then(|| UnitFigures::new(&scope.nested(&self.name))),
            is_on_shift: count > 0,
            is_preemptive: self.is_preemptive,
            shifts: Some((shifts, next_row)),
            ..UnitState::new(self.name, Rc::new(RefCell::new(self.value)))
        })
    }
}

/// How far a resource tells its units apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Identity {
    /// It only counts them.
    None,
    /// Each may go down by itself. The capacity says how many may be in use, but not which.
    Alike,
    Named,
}

pub(super) struct UnitState {
    pub(super) name: String,
    /// A `RefCell` of the user's value.
    pub(super) value: Rc<dyn Any>,
    /// With the number of their next change.
    shifts: Option<(Units, u64)>,
    pub(super) is_on_shift: bool,
    pub(super) is_preemptive: bool,
    pub(super) holding: Option<u32>,
    /// Sorts the units by how long they have been free.
    pub(super) last_used: u64,
    /// The processes of the downtimes that have it down.
    pub(super) down_by: Vec<ActorId>,
    /// For each downtime, when it is next due. From then on the unit takes no new work.
    pub(super) stops: Vec<Time>,
    pub(super) activity: Activity,
    /// The processes of the downtimes that wait for it to change.
    pub(super) watchers: Vec<Handle<Process>>,
    figures: Option<UnitFigures>,
}

impl UnitState {
    fn new(name: String, value: Rc<dyn Any>) -> Self {
        Self {
            name,
            value,
            shifts: None,
            is_on_shift: true,
            is_preemptive: false,
            holding: None,
            last_used: 0,
            down_by: Vec::new(),
            stops: Vec::new(),
            activity: Activity::Idle,
            watchers: Vec::new(),
            figures: None,
        }
    }

    /// Whether it may take new work, once nobody holds it.
    pub(super) fn is_open(&self, now: Time) -> bool {
        self.is_on_shift && self.down_by.is_empty() && self.stops.iter().all(|&stop| stop > now)
    }

    /// After how long its shifts repeat.
    pub(super) fn period(&self) -> Option<Time> {
        self.shifts.as_ref()?.0.period
    }

    fn next_change(&self) -> Time {
        self.shifts
            .as_ref()
            .and_then(|(shifts, row)| shifts.change(*row))
            .map_or(Time::INFINITY, |change| change.0)
    }
}

impl Occupancy {
    /// Works out anew what a unit is doing.
    pub(super) fn refresh(&mut self, index: usize, supply: &Supply<Self>) {
        let unit = &mut self.units[index];
        let activity = match unit.holding {
            None if !unit.is_on_shift => Activity::OffShift,
            _ if !unit.down_by.is_empty() => Activity::Down,
            Some(id) if self.holdings[id].is_blocked || !self.holdings[id].is_held => Activity::Blocked,
            Some(_) => Activity::Working,
            None => Activity::Idle,
        };
        let old = std::mem::replace(&mut unit.activity, activity);
        self.activities[old as usize] -= 1;
        self.activities[activity as usize] += 1;
        self.blocked = self.activities[Activity::Blocked as usize];
        self.busy = self.activities[Activity::Working as usize] + self.blocked;
        unit.figures
            .iter()
            .for_each(|figures| figures.record(supply.kernel(), old, activity, unit.is_on_shift));
        unit.watchers.drain(..).for_each(|watcher| supply.executor.wake(watcher));
    }
}

impl SupplyState<Occupancy> {
    /// Applies the changes of named units' shifts whose time has come.
    pub(super) fn follow_shifts(&mut self, now: Time, supply: &Supply<Occupancy>) {
        for index in 0..self.stock.units.len() {
            let unit = &mut self.stock.units[index];
            let was_on_shift = unit.is_on_shift;
            while let Some((shifts, row)) = &mut unit.shifts
                && let Some((_, count)) =
                    shifts.change(*row).filter(|change| supply.kernel().instant(change.0) <= now)
            {
                (*row, unit.is_on_shift) = (*row + 1, count > 0);
            }
            if unit.is_on_shift != was_on_shift {
                let leaves = unit.holding.filter(|_| was_on_shift);
                match leaves.filter(|&id| self.stock.evictable.contains_key(&self.stock.holdings[id].place)) {
                    Some(id) => self.evict(id, None, supply),
                    None => self.stock.refresh(index, supply),
                }
            }
        }
        let stock = &mut self.stock;
        stock.capacity = stock.units.iter().filter(|unit| unit.is_on_shift).count();
        stock.next_change = stock.units.iter().map(UnitState::next_change).fold(Time::INFINITY, f64::min);
        supply.kernel().record(stock.figures.capacity, stock.capacity as f64);
        stock.record_all(supply.kernel());
    }
}

impl Supply<Occupancy> {
    /// Adds units that are told apart.
    pub(super) fn track(&self, identity: Identity, units: Vec<UnitState>) {
        let stock = &mut self.state.borrow_mut().stock;
        let (first, is_first_call) = (stock.units.len(), stock.identity == Identity::None);
        stock.identity = identity;
        stock.activities[Activity::Idle as usize] += units.len();
        stock.units.extend(units);
        if is_first_call {
            self.make_matched();
            // Units that were granted while they were only counted.
            let mut free = 0..stock.units.len();
            for id in 0..stock.holdings.peak() as u32 {
                let holding = &mut stock.holdings[id];
                if holding.is_live && !holding.is_evicted {
                    holding.detail.get_or_insert_default().indices =
                        free.by_ref().take(holding.units).collect();
                    holding.indices().iter().for_each(|&index| stock.units[index].holding = Some(id));
                }
            }
        }
        (first..stock.units.len()).for_each(|index| stock.refresh(index, self));
        stock.record_all(self.kernel());
        if identity == Identity::Named {
            stock.most = stock.units.len();
            stock.next_change = stock.units.iter().map(UnitState::next_change).fold(Time::INFINITY, f64::min);
            self.start_schedule(stock);
        }
    }

    /// Tells apart as many units as a resource without values has at most, and starts their downtimes.
    pub(super) fn add_alike_units(self: &Rc<Self>) {
        let state = self.state.borrow();
        let (known, most) = (state.stock.units.len(), state.stock.most);
        drop(state);
        if most > MOST_ALIKE {
            let name = self.kernel().name_of(self.id);
            return self.kernel().fail(format!(
                "`{name}` has {most} units, and a resource with downtime may have {MOST_ALIKE}"
            ));
        }
        let value: Rc<dyn Any> = Rc::new(RefCell::new(()));
        self.track(
            Identity::Alike,
            (known..most).map(|index| UnitState::new(index.to_string(), value.clone())).collect(),
        );
        self.start_downtimes();
    }
}
