//! The levels of a replication's resources and stores, as means over equal stretches of time.

use std::cell::RefCell;
use std::rc::Rc;

use crate::Time;
use crate::experiment::outputs::lines::Lines;
use crate::kernel::driver::reporting;
use crate::kernel::ext::Traced;
use crate::kernel::{Kernel, Model};
use crate::stats::Profile;
use crate::stats::profile::DAYS;

const STRETCHES: usize = 96;
const MOST_LINES: usize = 200;

/// A level's integral over each stretch of a run. When the run outlasts them, they double in length.
#[derive(Clone)]
pub(super) struct Stretches {
    pub length: Time,
    areas: Vec<f64>,
}

impl Stretches {
    fn double(&mut self) {
        self.length *= 2.0;
        self.areas = self.areas.chunks(2).map(|pair| pair.iter().sum()).collect();
        self.areas.resize(STRETCHES, 0.0);
    }

    fn add(&mut self, from: Time, to: Time, value: f64) {
        while to > self.length * STRETCHES as f64 * (1.0 + 1e-9) {
            self.double();
        }
        for at in (from / self.length) as usize..STRETCHES.min((to / self.length) as usize + 1) {
            let (start, end) = (at as f64 * self.length, (at + 1) as f64 * self.length);
            self.areas[at] += value * (to.min(end) - from.max(start)).max(0.0);
        }
    }

    /// The mean in each stretch of at least a length, for a run that ended at a time.
    pub(super) fn means(&self, length: Time, end: Time) -> Vec<f64> {
        let mut own = self.clone();
        while own.length < length {
            own.double();
        }
        let covered = (0..STRETCHES).map(|at| (end - at as f64 * own.length).min(own.length));
        own.areas
            .iter()
            .zip(covered)
            .take_while(|it| it.1 > 1e-9 * own.length)
            .map(|(area, time)| area / time)
            .collect()
    }
}

pub(super) struct Course {
    value: f64,
    since: Time,
    pub stretches: Stretches,
    /// Over the model's cycle, without the warm-up.
    pub profile: Option<Profile>,
}

impl Course {
    fn set(&mut self, value: f64, now: Time, measured_from: Time) {
        if now > self.since && self.value.is_finite() {
            self.stretches.add(self.since, now, self.value);
            if let Some(profile) = self.profile.as_mut().filter(|_| now > measured_from) {
                profile.add_span(self.since.max(measured_from), now, self.value);
            }
        }
        (self.value, self.since) = (value, now);
    }
}

pub(super) struct LineCourses {
    pub name: String,
    pub is_resource: bool,
    /// By [`Gauge`](crate::experiment::outputs::lines::Gauge).
    pub gauges: [Course; 4],
}

#[derive(Default)]
pub(crate) struct Courses {
    /// When the warm-up ends.
    pub(super) measured_from: Time,
    pub(super) lines: Vec<LineCourses>,
    /// The name of every line, with whether it is a resource.
    pub(super) names: Vec<(String, bool)>,
    /// After how long the model's shifts and periods repeat.
    pub(super) cycle: Option<Time>,
}

#[derive(Default)]
struct Following {
    courses: Courses,
    lines: Lines,
    horizon: Time,
}

impl Following {
    fn catch_up(&mut self, cx: &Kernel) {
        let new = self.lines.catch_up(cx);
        // Any start will do for a run with no horizon, since the stretches then find their own length.
        let length = if self.horizon.is_normal() { self.horizon / STRETCHES as f64 } else { 2f64.powi(-40) };
        let profile = |cycle: Time| {
            Profile::new(cycle / if DAYS.contains(&cycle) { 48.0 } else { 84.0 }, cycle, 0.0).ok()
        };
        for line in &self.lines.all[new] {
            let course = |value| Course {
                value,
                since: cx.now(),
                stretches: Stretches { length, areas: vec![0.0; STRETCHES] },
                profile: self.courses.cycle.and_then(profile),
            };
            let (name, is_resource) = (line.name.clone(), line.is_resource());
            self.courses.names.push((name.clone(), is_resource));
            if self.courses.lines.len() < MOST_LINES {
                self.courses.lines.push(LineCourses {
                    name,
                    is_resource,
                    gauges: line.values(cx).map(course),
                });
            }
        }
    }
}

/// Follows the levels alone, which slows a run down far less than a recording does.
pub(crate) struct CourseRecorder(Rc<RefCell<Following>>);

impl CourseRecorder {
    /// `None` if the model has been built without resources, stores and containers.
    pub(crate) fn new(model: &Model, horizon: Time) -> Option<Self> {
        let (partitions, mut lines) = (|| reporting::partitions(model.kernel()), Lines::default());
        partitions().for_each(|cx| _ = lines.catch_up(cx));
        lines.all.first()?;
        let cycle = lines
            .all
            .iter()
            .filter_map(|line| line.period)
            .chain(partitions().filter_map(reporting::longest_cycle));
        let measured_from = reporting::warm_up_end(model.kernel());
        let courses = Courses { cycle: cycle.reduce(f64::max), measured_from, ..Courses::default() };
        let mut following = Following { courses, horizon, ..Following::default() };
        partitions().for_each(|cx| following.catch_up(cx));
        let following = Rc::new(RefCell::new(following));
        let recorder = Self(following.clone());
        reporting::trace_levels(model, move |cx, traced| {
            let Traced::Level(level, value) = traced else { return };
            let following = &mut *following.borrow_mut();
            following.catch_up(cx);
            if let Some((line, gauge)) = following.lines.gauge_of(level).filter(|found| found.0 < MOST_LINES)
            {
                following.courses.lines[line].gauges[gauge as usize].set(
                    value,
                    cx.now(),
                    following.courses.measured_from,
                );
            }
        });
        Some(recorder)
    }

    pub(crate) fn finish(self, end: Time) -> Courses {
        let mut courses = self.0.take().courses;
        courses
            .lines
            .iter_mut()
            .flat_map(|line| &mut line.gauges)
            .for_each(|course| course.set(course.value, end, courses.measured_from));
        courses
    }
}
