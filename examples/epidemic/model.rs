//! People, the town that they walk in, and what is measured. Time is in days.

use scaena::prelude::*;
use scaena::random::rand::seq::IndexedRandom;

#[derive(Parameters)]
pub struct Outbreak {
    /// Cells along each side of the town.
    #[param(default = 40, min = 1)]
    side: u32,
    /// People in the town.
    #[param(default = 1500, min = 1)]
    people: usize,
    /// People who are sick at the start.
    #[param(default = 3)]
    first_cases: usize,
    /// The share of the others that is immune from the start.
    #[param(default = 0.0, min = 0.0, max = 1.0)]
    vaccinated: f64,
    /// Times a day that a sick person exposes one neighbour.
    #[param(default = 1.0, min = 0.0)]
    contacts: f64,
    /// Mean days of sickness.
    #[param(default = 7.0, min = 0.0)]
    sick_days: f64,
    /// Steps that a healthy person takes in a day.
    #[param(default = 1.0, min = 0.0)]
    steps: f64,
}

pub enum Contact {
    Exposed,
}

#[derive(Clone, Copy)]
pub struct Life {
    town: Grid<Handle<Person>>,
    is_first_case: bool,
    vaccinated: f64,
    contact_gap: Exp<f64>,
    sickness: Exp<f64>,
    step_gap: Exp<f64>,
    cases: Counter,
}

const NEARBY: Neighbourhood = Neighbourhood::Moore(1);

impl Life {
    fn step(&self, cx: &Kernel) -> Result<()> {
        let here = self.town.position(cx, cx.id()).ok_or("a person is not in town")?;
        let cells = self.town.cells_around(cx, here, NEARBY);
        if let Some(&cell) = cx.with_rng(|rng| cells.choose(rng)) {
            self.town.move_to(cx, cx.id(), cell)?;
        }
        Ok(())
    }

    fn expose_a_neighbour(&self, cx: &Kernel) {
        let neighbours = self.town.neighbours(cx, cx.id(), NEARBY);
        if let Some(neighbour) = cx.with_rng(|rng| neighbours.choose(rng)) {
            cx.send(neighbour.value, Contact::Exposed);
        }
    }
}

statechart! {
    /// Walks while healthy, and stays put while sick.
    pub actor Person(Life) on Contact {
        initial Start;
        choice Start {
            if self.is_first_case => Sick;
            if cx.chance(self.vaccinated) => Immune;
            else => Susceptible;
        }
        state Susceptible {
            every self.step_gap => { self.step(cx)?; }
            on Exposed => Sick;
        }
        state Sick {
            entry { cx.count(self.cases); }
            every self.contact_gap => { self.expose_a_neighbour(cx); }
            after self.sickness => Immune;
        }
        state Immune {
            every self.step_gap => { self.step(cx)?; }
        }
    }
}

pub fn build(outbreak: &Outbreak, model: &Model) -> Result<()> {
    let (cx, people) = (model.kernel(), model.group("people"));
    let life = Life {
        town: model.grid("town", Cells::new(outbreak.side, outbreak.side).toroidal()),
        is_first_case: false,
        vaccinated: outbreak.vaccinated,
        contact_gap: Exp::new(outbreak.contacts)?,
        sickness: Exp::new(1.0 / outbreak.sick_days)?,
        step_gap: Exp::new(outbreak.steps)?,
        cases: model.counter("cases"),
    };
    let person = |index| Person::new(Life { is_first_case: index < outbreak.first_cases, ..life });
    for person in model.add_array("person", outbreak.people, person).iter() {
        life.town.place(cx, person.id(), life.town.random_cell(cx), person)?;
        people.add(cx, person);
    }

    model.measure(people);
    let size = outbreak.people as f64;
    model.metric("attack_rate", move |results| results.count(life.cases) / size);
    model.metric("peak", |results| results.get("people.Sick.max").unwrap_or(f64::NAN));
    Ok(())
}
