//! The department. Time is in hours.

use scaena::prelude::*;

#[derive(Parameters)]
pub struct Department {
    /// Doctors from midnight to 8.
    #[param(default = 2)]
    night_doctors: usize,
}

/// Patients who arrive in each hour of the day.
const ARRIVALS: [u8; 24] = [4, 3, 3, 2, 2, 2, 3, 5, 7, 9, 10, 10, 10, 9, 9, 9, 9, 10, 10, 9, 8, 7, 6, 5];
/// From the least urgent: the name, the share of patients, the mean treatment, and how long they will wait.
const GRADES: [(&str, f64, Time, Time); 3] =
    [("minor", 0.5, 0.3, 1.5), ("urgent", 0.4, 0.7, 4.0), ("critical", 0.1, 1.2, Time::INFINITY)];

pub fn build(department: &Department, model: &Model) -> Result<()> {
    let gap = model.stream("gap", PoissonArrivals::new(ARRIVALS.map(|rate| (1.0, rate.into())))?);
    let grade = model.stream("grade", Empirical::weighted((0..3).map(|grade| (GRADES[grade].1, grade)))?);
    let shifts = Units::schedule([(0.0, department.night_doctors), (8.0, 5), (16.0, 4)]).every(24.0);
    let (nurses, doctors) = (model.resource("nurses", 2), model.resource("doctors", shifts));
    let waits = GRADES.map(|(name, ..)| model.tally(format!("wait_{name}")));
    let (stay, gave_up) = (model.tally("stay"), model.counter("gave_up"));

    let patient = async move |cx: ProcessContext| {
        let (came, grade) = (cx.now(), cx.sample(grade));
        let (_, _, treatment, patience) = GRADES[grade];
        nurses.acquire(&cx).await.hold(Triangular::new(0.05, 0.25, 0.1)?).await?;
        let Some(doctor) = cx.timeout(patience, doctors.acquire(&cx).priority(grade as i32)).await else {
            cx.count(gave_up);
            return Ok(());
        };
        cx.record(waits[grade], cx.now() - came);
        doctor.hold(Exp::new(1.0 / treatment)?).await?;
        cx.record(stay, cx.now() - came);
        Ok(())
    };
    model.process("door", async move |cx| {
        loop {
            cx.delay(gap).await;
            cx.spawn(patient);
        }
    });
    Ok(())
}
