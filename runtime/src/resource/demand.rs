//! What a request for a resource asks for.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use crate::kernel::Kernel;

/// A function of a unit's value, which comes in its `RefCell`.
pub(super) type OfUnit<R> = Rc<dyn Fn(&dyn Any, &Kernel) -> R>;

/// A number of units of the resource in whose line it stands.
pub struct Demand {
    pub(super) units: usize,
    pub(super) terms: Option<Box<Terms>>,
}

/// All that a plain request does not have.
#[derive(Default)]
pub(super) struct Terms {
    pub(super) wishes: Wishes,
    /// The holding that wants its units back, if it was preempted.
    pub(super) regains: Option<u32>,
    /// What it asks of other resources, in the order of the parts.
    pub(super) others: Vec<OtherAsk>,
    /// The last part in which a later request was served before it.
    pub(super) overtaken_in: Cell<Option<usize>>,
    /// Whether that has happened in two parts, so that it keeps what comes free.
    pub(super) insists: Cell<bool>,
}

#[derive(Clone, Default)]
pub(super) struct Wishes {
    pub(super) only: Option<OfUnit<bool>>,
    pub(super) prefer: Option<OfUnit<f64>>,
    pub(super) rank: Option<OfUnit<f64>>,
    pub(super) value: Option<Rc<dyn Any>>,
    pub(super) never_preempts: bool,
    pub(super) is_protected: bool,
}

const NO_WISHES: &Wishes =
    &Wishes { only: None, prefer: None, rank: None, value: None, never_preempts: false, is_protected: false };

impl Wishes {
    pub(super) fn is_plain(&self) -> bool {
        let Self { only, prefer, rank, value, never_preempts, is_protected } = self;
        only.is_none()
            && prefer.is_none()
            && rank.is_none()
            && value.is_none()
            && !never_preempts
            && !is_protected
    }

    pub(super) fn accepts(&self, value: &dyn Any, kernel: &Kernel) -> bool {
        self.only.as_ref().is_none_or(|only| only(value, kernel))
    }
}

/// Units of one resource. A request needs every one of its *parts*, and any one ask of a part meets it.
#[derive(Clone, Copy)]
pub(super) struct Ask<'a> {
    pub(super) resource: u32,
    pub(super) part: usize,
    pub(super) units: usize,
    pub(super) wishes: &'a Wishes,
}

/// An [`Ask`] as it is kept.
pub(super) struct OtherAsk {
    pub(super) resource: u32,
    pub(super) part: usize,
    pub(super) units: usize,
    pub(super) wishes: Wishes,
}

impl Demand {
    pub(super) fn wishes(&self) -> &Wishes {
        self.terms.as_ref().map_or(NO_WISHES, |terms| &terms.wishes)
    }

    pub(super) fn regains(&self) -> Option<u32> {
        self.terms.as_ref()?.regains
    }

    fn others(&self) -> &[OtherAsk] {
        self.terms.as_ref().map_or(&[], |terms| &terms.others)
    }

    pub(super) fn parts(&self) -> usize {
        self.others().last().map_or(1, |last| last.part + 1)
    }

    pub(super) fn insists(&self) -> bool {
        self.terms.as_ref().is_some_and(|terms| terms.insists.get())
    }

    /// Whether another resource can stand in for the one in whose line it is.
    pub(super) fn has_alternatives(&self) -> bool {
        self.others().first().is_some_and(|other| other.part == 0)
    }

    /// `own` is the resource in whose line it stands.
    pub(super) fn asks(&self, own: u32) -> impl Iterator<Item = Ask<'_>> + Clone {
        let others = self.others().iter().map(|&OtherAsk { resource, part, units, ref wishes }| Ask {
            resource,
            part,
            units,
            wishes,
        });
        [Ask { resource: own, part: 0, units: self.units, wishes: self.wishes() }].into_iter().chain(others)
    }

    pub(super) fn asks_of(&self, own: u32, part: usize) -> impl Iterator<Item = Ask<'_>> + Clone {
        self.asks(own).filter(move |ask| ask.part == part)
    }

    /// The resources whose figures count it, each once: the first of each part.
    pub(super) fn counted_at(&self, own: u32) -> impl Iterator<Item = u32> {
        let firsts = (0..self.parts()).filter_map(move |part| Some(self.asks_of(own, part).next()?.resource));
        let earlier = firsts.clone();
        firsts
            .enumerate()
            .filter(move |&(at, resource)| !earlier.clone().take(at).any(|it| it == resource))
            .map(|(_, resource)| resource)
    }

    /// Changes the units and wishes of every ask.
    pub(super) fn change_each(&mut self, change: impl Fn(&mut usize, &mut Wishes)) {
        let terms = self.terms.get_or_insert_default();
        change(&mut self.units, &mut terms.wishes);
        terms.others.iter_mut().for_each(|other| change(&mut other.units, &mut other.wishes));
    }

    /// Takes in the asks of a request for another resource, whose parts are numbered from `first_part`.
    pub(super) fn absorb(&mut self, other: &Self, resource: u32, first_part: usize) {
        let own = self.terms.get_or_insert_default();
        own.wishes.value = own.wishes.value.take().or_else(|| other.wishes().value.clone());
        own.others.extend(other.asks(resource).map(|Ask { resource, part, units, wishes }| OtherAsk {
            resource,
            part: first_part + part,
            units,
            wishes: wishes.clone(),
        }));
    }
}
