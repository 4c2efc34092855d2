//! Giving a run other random numbers from some time on.

use super::names::Name;
use super::{Actor, Context, Model, Result};
use crate::Time;
use crate::random::Seed;

struct Reseeder {
    time: Time,
    branch: u64,
}

impl Actor for Reseeder {
    type Message = ();

    const __IS_INTERNAL: bool = true;

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.set_alarm_at(self.time, 0);
        Ok(())
    }

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<()>) -> Result<()> {
        cx.request_check();
        Ok(())
    }

    fn check(&mut self, cx: &mut Context<()>) -> Result<bool> {
        // The first label keeps the new seed apart from those of an actor's children.
        let change = |seed: Seed| seed.child(u64::MAX / 16).child(self.branch);
        cx.streams.reseed(change);
        for id in cx.present_actors() {
            let header = cx.header(id);
            header.seed.set(change(header.seed.get()));
            header.has_drawn.set(false);
        }
        Ok(false)
    }
}

impl Model {
    /// Gives every actor and stream new random numbers at this time, once the messages of that instant have been handled.
    /// Runs that differ only in `branch` have one past and independent futures.
    ///
    /// A delay that was drawn before is part of the past, and ends when it would have. A generator from
    /// [`rng`](Self::rng) is not changed. Call this after making the model's partitions.
    ///
    /// ```
    /// use scaena::prelude::*;
    ///
    /// let draws = |branch| {
    ///     let model = Model::new();
    ///     let noise = model.stream("noise", Uniform::new(0.0, 1.0)?);
    ///     model.reseed_at(5.0, branch);
    ///     let mut run = Simulation::new(model);
    ///     let before = run.kernel().sample(noise);
    ///     run.run_until(6.0)?;
    ///     Ok::<(f64, f64), Error>((before, run.kernel().sample(noise)))
    /// };
    /// let (one, other) = (draws(1)?, draws(2)?);
    /// assert!(one.0 == other.0 && one.1 != other.1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn reseed_at(&self, time: Time, branch: u64) {
        if !(time >= self.kernel.clock.now() && time.is_finite()) {
            return self.invalid(format!("a model cannot be reseeded at {time}, which does not lie ahead"));
        }
        self.each_kernel(|kernel| {
            kernel.add_unnamed(kernel.table_of(), (Name::default(), Seed::default()), |_| Reseeder {
                time,
                branch,
            });
        });
    }
}
