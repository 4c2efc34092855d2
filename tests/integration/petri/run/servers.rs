//! Several firings of one transition under way at once, against queueing theory.

use scaena::petri::{Net, Pick, Servers};
use scaena::prelude::*;

use super::super::nets::kanban;
use super::{assert_near, run_until, story};

petri_net! {
    net Queues(Exp<f64>) {
        places { by_rate, by_delay, in_parallel }
        arrive: () -> by_rate + by_delay + in_parallel  rate 2;
        serve:  by_rate -> ()      rate 1 servers 3;
        delay:  by_delay -> ()     after *self servers 3;
        stay:   in_parallel -> ()  within 1.0..=3.0 servers unlimited;
    }
}

#[test]
fn the_queues_m_m_3_and_m_g_infinity_have_their_mean_lengths() {
    let model = Model::with_seed(4);
    let figures = model.measure(model.add("queues", Queues::new(Exp::new(1.0).unwrap())));
    let results = run_until(model, 30_000.0).results();
    // Erlang's delay formula gives a wait with probability 4/9, so 8/9 wait and 2 are served.
    assert_near(results.mean(figures.tokens(QueuesPlace::ByRate)), 26.0 / 9.0, 0.12);
    assert_near(results.mean(figures.tokens(QueuesPlace::ByDelay)), 26.0 / 9.0, 0.12);
    assert_near(results.mean(figures.tokens(QueuesPlace::InParallel)), 2.0 * 2.0, 0.06);
}

#[test]
fn servers_and_whole_sets_of_tokens_limit_what_is_under_way() {
    let baking = |servers: Servers| {
        let mut net = Net::builder("Ovens");
        let dough = net.place("dough", 7);
        net.transition("bake").takes(2 * dough).within(5.0..=5.0).servers(servers);
        story(net, Pick::Uniform)
    };
    assert_eq!(baking(1.into()), "bake@5 bake@10 bake@15");
    assert_eq!(baking(2.into()), "bake@5 bake@5 bake@10");
    assert_eq!(baking(Servers::Unlimited), "bake@5 bake@5 bake@5");
}

#[test]
fn a_stolen_token_stops_the_newest_firing() {
    let mut net = Net::builder("Theft");
    let (dough, late, thief) = (net.place("dough", 1), net.place("late", 1), net.place("thief", 1));
    net.transition("add").takes(late).gives(dough).within(1.0..=1.0);
    net.transition("steal").takes(thief + dough).within(2.0..=2.0);
    net.transition("bake").takes(dough).within(5.0..=5.0).servers(2);
    assert_eq!(story(net, Pick::Uniform), "add@1 steal@2 bake@5");
}

#[test]
fn the_kanban_line_has_its_published_throughput() {
    let model = Model::with_seed(1);
    model.measure(&model.add("line", kanban(1)));
    let results = run_until(model, 60_000.0).results();
    assert_near(results.get("line.fired.enter.rate").unwrap(), 0.092_584_6, 0.003);
}

petri_net! {
    net RepairShop {
        places { up = 5, crew = 2, broken, minor, major, on_minor, on_major }
        fail:        up + !major -> broken     rate 0.5 servers unlimited;
        is_minor:    broken -> minor           weight 3;
        is_major:    broken -> major;
        start_minor: minor + crew -> on_minor  priority 1;
        start_major: major + crew -> on_major;
        end_minor:   on_minor -> up + crew     rate 1 servers 2;
        end_major:   on_major -> up + crew     rate 0.25 servers 2;

        invariant up + broken + minor + major + on_minor + on_major == 5;
        invariant crew + on_minor + on_major == 2;
        assert bounded;
        assert deadlock_free;
    }
}

#[test]
fn a_repair_shop_agrees_with_its_markov_chain() {
    let model = Model::with_seed(1);
    model.measure(model.add("shop", RepairShop::new()));
    let results = run_until(model, 60_000.0).results();
    for (figure, exact) in
        [("tokens.minor", 0.646_93), ("tokens.up", 2.365_06), ("fired.fail.rate", 1.012_78)]
    {
        assert_near(results.get(&format!("shop.{figure}")).unwrap(), exact, 0.03);
    }
}
