//! Whole models under other orders.

use scaena::check::Reruns;
use scaena::prelude::*;

/// At time 2 Ann wants the drill as Bob arrives for it. She has waited since before he set out, so she usually gets it.
fn hidden(model: Model, is_ordered: bool) -> Result<()> {
    let (saw, drill) = (model.resource("saw", 1), model.resource("drill", 1));
    for (name, start, [first, second]) in
        [("ann", 1.0, [saw, drill]), ("bob", 1.5, if is_ordered { [saw, drill] } else { [drill, saw] })]
    {
        model.process(name, async move |cx| {
            cx.delay(start).await;
            cx.delay(start - 1.0).await;
            let _first = first.acquire(&cx).await;
            cx.delay(1.0).await;
            let _second = second.acquire(&cx).await;
            cx.delay(1.0).await;
            Ok(())
        });
    }
    Ok(Simulation::new(model).run()?)
}

#[test]
fn a_deadlock_that_the_usual_order_hides_is_found_shrunk_and_repeated() {
    let reruns = Reruns::new(|model| hidden(model, false));
    reruns.repeat("").unwrap();
    for found in [reruns.systematic(2), reruns.at_random(100)] {
        let departures = found.departures().unwrap();
        assert!(
            found.failure().unwrap().contains("deadlock") && departures.split(' ').count() == 1,
            "{found}"
        );
        assert!(found.to_string().ends_with(&format!("`.seed(1).repeat(\"{departures}\")`")));
        assert_eq!(reruns.repeat(departures).unwrap_err().to_string(), found.failure().unwrap());
    }
    assert!(Reruns::new(|model| hidden(model, true)).systematic(9).is_exhaustive());
}

#[test]
fn it_counts_every_order_and_chance_and_says_what_it_left_out() {
    let reruns = || {
        Reruns::new(|model| {
            let log = model.probe();
            (0..4).for_each(|number| _ = model.kernel().send_at(1.0, log, number));
            let _ = (model.kernel().chance(0.001), model.kernel().chance(1.0));
            Ok(Simulation::new(model).run()?)
        })
    };
    let all = reruns().systematic(4);
    assert_eq!((all.runs(), all.is_exhaustive()), (4 * 3 * 2 * 2, true));
    for (part, says) in [
        (reruns().systematic(1), "none with more"),
        (reruns().max_runs(9).systematic(4), "max_runs"),
        (reruns().at_random(5), "at random"),
    ] {
        assert!(!part.is_exhaustive() && part.to_string().contains(says), "{part}");
    }
    assert!(reruns().repeat("2:1 1:1").unwrap_err().to_string().contains("rising"));
}

#[derive(Parameters)]
struct Gap {
    #[param(default = 0.0)]
    gap: f64,
}

#[test]
fn a_study_says_whether_its_figures_depend_on_ties() {
    let notes = |gap: &str| {
        let study = Experiment::new(|it: &Gap, model: &Model| {
            let (till, wait) = (model.resource("till", 1), model.tally("wait"));
            for (name, start, work) in [("quick", 1.0, 1.0), ("slow", 1.0 + it.gap, 9.0)] {
                model.process(name, async move |cx| {
                    cx.delay(start).await;
                    let _till = till.acquire(&cx).await;
                    cx.record(wait, cx.now() - start);
                    cx.delay(work).await;
                    Ok(())
                });
            }
            Ok(())
        });
        let study = study.set("gap", gap).replications(30).shuffle_ties().run().unwrap();
        (
            study.points()[0].estimates().iter().find(|it| it.name() == "wait").unwrap().mean(),
            study.notes().collect::<Vec<_>>().join("\n"),
        )
    };
    let (tied, apart) = (notes("0"), notes("0.5"));
    assert!(tied.0 == 0.5 && tied.1.contains("`wait` depends on the order of ties"), "{tied:?}");
    assert!(apart.1.contains("no figure changed"), "{apart:?}");
}

#[test]
fn the_usual_answer_of_a_chance_is_the_drawn_one_and_so_a_loop_ends() {
    let reruns = Reruns::new(|model| {
        let tries = (1..1000).find(|_| model.kernel().chance(0.3));
        tries.map(drop).ok_or("it never came".into())
    });
    assert!(reruns.repeat("").is_ok());
}

#[test]
fn a_transition_of_weight_0_is_no_choice() {
    statechart! {
        #[policy(scaena::chart::Random)]
        actor Die on () {
            state Held { #[weight(0.0)] on () => Never; on () => One; on () => Two; }
            state Never; state One; state Two;
        }
    }
    let seen = std::cell::RefCell::new(Vec::new());
    let found = Reruns::new(|model| {
        let die = model.add("die", Die::new());
        model.kernel().send(die, ());
        let mut run = Simulation::new(model);
        run.run()?;
        seen.borrow_mut().extend(run.actor(die).leaves());
        Ok(())
    })
    .systematic(2);
    seen.borrow_mut().dedup();
    assert_eq!((found.failure(), seen.take()), (None, vec![DieState::One, DieState::Two]));
}
