//! A pool's turns in the model.

use super::command::Command;
use super::job::check_threshold;
use super::pool::{MOST_UNITS, PoolActor};
use super::{Ending, Pool, Stage};
use crate::debug_of::WriteValue;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Actor, Context, Outside, Result};

impl PoolActor {
    fn find_in_environment(&self) -> Result<Pool> {
        let (environment, name) = (self.setup.environment.borrow(), &self.reports.name);
        let Some(mut pool) = environment.pools.get(name).cloned() else {
            let hint = crate::suggest::did_you_mean(name, environment.pools.keys().map(String::as_str));
            return Err(format!("the environment has no pool `{name}`; give the machine `Environment::new().pool(\"{name}\", ...)`{hint}").into());
        };
        if let Some(units) = pool.units.filter(|units| !(1..=MOST_UNITS).contains(units)) {
            return Err(format!("a pool has from 1 to {MOST_UNITS} units, not {units}").into());
        } else if pool.units.is_none() && !pool.behaviours.is_empty() {
            return Err("an unlimited pool always has another unit, so it takes no behaviour".into());
        }
        check_threshold(pool.threshold)?;
        if self.stage == Stage::Real {
            pool.behaviours.clear();
            let tasks = self.reports.tasks.borrow();
            if let Some((task, _)) =
                tasks.iter().find(|(task, _)| !environment.has_body(task.id()) && !self.setup.is_replay.get())
            {
                return Err(format!(
                    "the environment has no real body for `{0}`; add `.real::<{0}>(...)`",
                    task.name()
                )
                .into());
            }
        }
        Ok(pool)
    }
}

impl Actor for PoolActor {
    type Message = Command;

    const __WRITE_MESSAGE: WriteValue<Command> = Some(|command, f| f.write_str(command.name()));

    fn __role(&self) -> crate::kernel::Role {
        crate::kernel::Role::Component("Pool")
    }

    fn start(&mut self, cx: &mut Context<Command>) -> Result<()> {
        self.stage = self.setup.stage.get();
        self.setup.has_started_pools.set(true);
        self.pool = self.find_in_environment()?;
        if self.stage != Stage::Simulated {
            let outside = cx.restructure(Outside::of);
            self.reports.has_outputs.set(self.stage == Stage::Real);
            self.outside = Some((outside.clone(), outside.add(self.reports.clone())));
        }
        (0..self.pool.units.unwrap_or(0)).try_for_each(|_| self.units.add(&self.pool, cx))
    }

    fn handle(&mut self, command: Command, cx: &mut Context<Command>) -> Result<()> {
        match command {
            Command::Submit(job) => self.submit(job, cx)?,
            Command::Order(number, order, reply) => self.order(number, order, reply, cx)?,
            Command::Report(report) => self.report(*report, cx)?,
            Command::Complete(number) => {
                self.leave_unit(number, true, None, cx)?;
                self.end(number, Ending::Completed(None), cx)?;
            }
            Command::Rest(unit, behaviour) => {
                let interrupts = self.units.toggle_rest(unit, behaviour, cx)?;
                self.units.all[unit]
                    .job
                    .filter(|_| interrupts)
                    .map_or(Ok(()), |number| self.evict(number, cx))?;
            }
        }
        // Units are handed out once the instant has settled, so that all that is submitted in it competes.
        // With no clock there is only one instant, which busy actors may never let settle.
        match self.line.len() {
            0 => {}
            _ if cx.is_untimed() => cx.request_round_end(),
            _ => cx.request_check(),
        }
        Ok(())
    }

    fn round_end(&mut self, cx: &mut Context<Command>) -> Result<()> {
        self.dispatch(cx).map(drop)
    }

    fn check(&mut self, cx: &mut Context<Command>) -> Result<bool> {
        cx.untracked(|_| self.dispatch(cx))
    }

    fn finish(&mut self, _: &mut Context<Command>) -> Result<()> {
        self.stop_threads();
        Ok(())
    }
}
