//! Running one model on every machine.

use scaena::machine::{Cluster, DistributedSimulation};
use scaena::prelude::*;

/// An actor that is a function.
pub struct Does<M>(Box<Handler<M>>);

type Handler<M> = dyn FnMut(M, &mut Context<M>);

pub fn does<M>(handle: impl FnMut(M, &mut Context<M>) + 'static) -> Does<M> {
    Does(Box::new(handle))
}

impl<M: 'static> Actor for Does<M> {
    type Message = M;

    fn handle(&mut self, message: M, cx: &mut Context<M>) -> Result<()> {
        (self.0)(message, cx);
        Ok(())
    }
}

pub trait Build: Fn(&Model) -> Result<()> + Clone + Send + Sync + 'static {}

impl<F: Fn(&Model) -> Result<()> + Clone + Send + Sync + 'static> Build for F {}

pub fn built(build: &impl Build) -> Model {
    let model = Model::with_replication(1, 0);
    build(&model).unwrap();
    model
}

pub fn simulate(build: &impl Build, stops: &[Time]) -> Result<Results, String> {
    let mut run = Simulation::new(built(build));
    stops
        .iter()
        .try_for_each(|&time| run.run_until(time))
        .and_then(|()| run.finish())
        .map_err(|error| error.to_string())
}

/// All that a run gave, with every digit.
pub fn spelt_out(outcome: &Result<Results, String>) -> Vec<String> {
    let results = match outcome {
        Ok(results) => results,
        Err(error) => return vec![error.clone()],
    };
    let figures = results.figures().map(|figure| format!("{} {:?}", figure.name(), figure.value()));
    let series = results.series().map(|series| format!("{series:?}"));
    let times = format!("{:?}", (results.now(), results.measured_time()));
    figures.chain(series).chain(results.notes().map(str::to_owned)).chain([times]).collect()
}

/// What a simulation gives, once 2, 3 and 4 threads have given the same.
#[track_caller]
pub fn everywhere(until: Time, build: impl Build) -> Result<Results, String> {
    let expected = simulate(&build, &[until]);
    for threads in 2..=4 {
        let outcome = DistributedSimulation::new(&Cluster::threads(threads), build.clone()).run_until(until);
        let outcome = outcome.map_err(|error| error.to_string());
        assert_eq!(spelt_out(&outcome), spelt_out(&expected), "on {threads} threads");
    }
    expected
}

/// Keeps up to 20 values in order. A series has one value for each instant, so each gets its own.
pub fn log(model: &Model) -> impl FnMut(u32, &Kernel) + use<> {
    let mut pages = Vec::from_iter((0..20).map(|page| model.series(format!("log{page}")))).into_iter();
    move |value, cx| cx.record(pages.next().unwrap(), value.into())
}

/// The points of all series, one after another.
pub fn points(results: &Results) -> Vec<(Time, f64)> {
    results.series().flat_map(|(_, points)| points.to_vec()).collect()
}

/// The exit code, standard output and standard error of an experiment's command line.
pub fn command<P: Parameters>(experiment: &Experiment<P>, line: &str) -> (u8, String, String) {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let code = experiment.main_with(line.split_whitespace(), &mut out, &mut err);
    let number = (0..=2).find(|&number| code == number.into()).unwrap();
    (number, String::from_utf8(out).unwrap(), String::from_utf8(err).unwrap())
}
