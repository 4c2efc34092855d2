//! Rates, weights and guards over the marking: how they are written, read, run and analysed.

use proptest::prelude::*;
use scaena::petri::{Net, PetriNet, Verdict};
use scaena::prelude::*;

use super::nets::{agree, fixture, seeded, written};

/// The value of a formula with 3 tokens in `a` and none in `b`, as the rate that it gives.
fn value(formula: &str) -> Result<f64> {
    let mut net = Net::builder("net");
    net.place("a", 3);
    net.places(["b", "odd (name)"]);
    let probe = net.transition("probe").rate_by(formula).id();
    Ok(net.build()?.analysis().markov_chain()?.steady_state()?.rate(probe))
}

#[test]
fn formulas_have_rusts_precedence_in_real_numbers() {
    let cases = [
        ("1 + 2 * #a", 7.0),
        ("10 - #a - 2", 5.0),
        ("#a / 2 / 2", 0.75),
        ("-#a % 2 + 2", 1.0),
        ("2.5e-1*#( a , Default )", 0.75),
        ("#b > 0 && #b > 1 || #a == 3", 1.0),
        ("!#b + !(#a != 3) + #(odd (name))", 2.0),
        ("if(#b, 1 / #b, max(pow(#a, 2), sqrt(4)))", 9.0),
        ("ceil(#a / 2) + floor(0.9) + trunc(1.9) + abs(-1) + ln(exp(0))", 4.0),
    ];
    for (formula, expected) in cases {
        assert_eq!(value(formula).unwrap(), expected, "{formula}");
    }
    assert_eq!(value(&["#a"; 100_000].join("+")).unwrap(), 300_000.0);
}

#[test]
fn a_bad_formula_is_refused_with_its_transition_and_cause() {
    let deep = "(".repeat(100_000);
    let cases = [
        ("2 * a", "write `#a`"),
        ("#c", "names `c`, which is no place"),
        ("1 < #a < 4", "chains comparisons"),
        ("min(1)", "needs `,` before `)`"),
        ("2 #a", "needs an operator"),
        ("0,5", "needs an operator"),
        ("", "needs a number"),
        (&deep, "nests more than 64 deep"),
        ("1 - #a", "is -2 in the marking `3 * a`"),
        ("1 / #b", "is inf"),
    ];
    for (formula, cause) in cases {
        let error = value(formula).unwrap_err().to_string();
        assert!(error.contains("`probe`") && error.contains(cause) && error.len() < 220, "{error}");
    }
    let model = Model::new();
    model.add("net", written("pl a (2); tr t a ->; t: rate_by {#a - 1.5}"));
    assert!(Simulation::new(model).run().unwrap_err().to_string().contains("is -0.5 in the marking `a`"));
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn no_text_makes_a_formula_panic(formula in r"([-+*/!<=&(),.é ]|#a|#\(|min\(|if\(|1e|2){0,14}") {
        prop_assert!(value(&formula).ok().is_none_or(|rate| rate >= 0.0 && rate.is_finite()));
    }
}

#[test]
fn files_keep_formulas() {
    let net = Net::load(fixture("extras-3.net")).unwrap();
    assert_eq!(net[net.transition("serve").unwrap()].rate_formula(), Some("2 * min(#queue, #(spare hands))"));
    assert_eq!(net.tina().unwrap(), std::fs::read_to_string(fixture("extras-3.net")).unwrap());
    assert_eq!(Net::from_pnml(&net.pnml().unwrap()).unwrap(), net);
    assert_eq!(Net::load(fixture("extras-3.pnml")).unwrap(), net);
    assert!(net.file_notes("shop.pnml").iter().any(|note| note.contains("`arrive` has a guard")));
}

#[test]
fn pipes_formulas_are_read() {
    let net = Net::from_pnml(
        "<pnml><net id='n' type='P/T net'><definition name='load' expression='0.5*(cap(P0)-#(P0, Default))'/>
        <transition id='t'><rate><value>load</value></rate><timed><value>true</value></timed></transition>
        <transition id='u'><rate><value>#(Queue)</value></rate><timed><value>true</value></timed></transition>
        <place id='P0'><name><value>Queue</value></name><capacity><value>6</value></capacity></place>
        <arc id='a' source='t' target='P0'/><arc id='b' source='P0' target='u'/></net></pnml>",
    )
    .unwrap();
    // Each of six places is full a third of the time.
    let solution = net.analysis().markov_chain().unwrap().steady_state().unwrap();
    assert!(agree(solution.tokens(net.place("P0").unwrap()), 2.0, 12));
}

#[allow(non_upper_case_globals, reason = "it has the name of a place")]
const sold: u32 = 7;

enum Event {
    Order(u64),
}

struct Desk {
    limit: u64,
    is_open: bool,
}

petri_net! {
    net Shop(Desk) on Event {
        places { queue, sold, r#loop = 1 }

        arrive: () -> queue    rate sold if #queue < self.limit && self.is_open;
        serve: queue -> ()     rate if #queue > 2 { 0.5 * (#queue as f64).min(4.0) } else { 1 } weight #r#loop;
        sell: () -> sold       on Order(count) if count <= #queue && !(#sold > 0);

        assert never !(#queue <= 3) && r#loop with Desk { limit: 3, is_open: true };
    }
}

#[test]
fn the_macro_parts_formulas_from_code() {
    let net = Shop::new(Desk { limit: 3, is_open: true }).net().unwrap();
    let [arrive, serve, sell] = [ShopTransition::Arrive, ShopTransition::Serve, ShopTransition::Sell]
        .map(|it| &net[scaena::petri::Transition::from(it)]);
    assert_eq!(arrive.timing(), scaena::petri::Timing::Exponential { rate: 7.0 });
    assert_eq!((arrive.guard_formula(), arrive.is_guarded()), (Some("#queue < 3 && 1"), false));
    assert_eq!(serve.rate_formula(), Some("if(#queue > 2, 0.5 * min(#queue, 4), 1)"));
    assert_eq!((serve.weight_formula(), sell.guard_formula()), (Some("#loop"), Some("!(#sold > 0)")));

    for (is_open, is_used, sales) in [(true, true, 1), (false, false, 0)] {
        let model = Model::with_seed(1);
        let shop = model.add("shop", Shop::new(Desk { limit: 3, is_open }));
        let length = model.measure(shop).tokens(ShopPlace::Queue);
        (0..40).for_each(|time| _ = model.kernel().send_at(f64::from(time), shop, Event::Order(2)));
        let mut run = Simulation::new(model);
        run.run_until(50.0).unwrap();
        assert_eq!(
            (run.results().mean(length) > 2.0, run.actor(shop).tokens(ShopPlace::Sold)),
            (is_used, sales)
        );
    }
}

#[test]
fn a_formula_divides_in_real_numbers_and_evaluates_only_what_rust_would() {
    petri_net! {
        net Line(Vec<u32>) {
            places { up = 1 }
            fail: up -> ()  rate if self.is_empty() { 1 / 60 * #up } else { self[0] / 2 * #up } if self.is_empty() || #up < self[0];
        }
    }
    let formulas = |data| {
        let net = Line::new(data).net().unwrap();
        let fail = &net[net.transition("fail").unwrap()];
        format!("{}; {}", fail.rate_formula().unwrap(), fail.guard_formula().unwrap())
    };
    assert_eq!(formulas(vec![]), "if(1, 1 / 60 * #up, 0 / 0 * #up); 1 || #up < 0");
    assert_eq!(formulas(vec![3]), "if(0, 0 / 0 * #up, 3 / 2 * #up); 0 || #up < 3");
}

#[test]
fn a_run_ends_if_an_action_changes_what_a_formula_has_read() {
    petri_net! {
        net Pool(Vec<()>) {
            places { busy }
            hire: () -> ()     after 1.0 { self.push(()); }
            start: () -> busy  if #busy < self.len();
        }
    }
    let model = Model::new();
    model.add("pool", Pool::new(Vec::new()));
    let error = Simulation::new(model).run_until(5.0).unwrap_err().to_string();
    assert!(
        error.contains("the action of `hire` changes data from 0 to 1, which `start` has read"),
        "{error}"
    );
}

#[test]
fn a_guard_over_the_marking_stops_a_clock_in_runs_and_in_the_analysis() {
    // `ring` starts again at 2. The firing of `tick` at 4 takes and gives `on`, which its guard does not see.
    let net = written(
        "pl on (1); pl a (1); pl b (1); pl idle (1); tr off [1,1] on a -> c; tr back [1,1] c -> on; tr tick [2,2] on b -> on;
        tr ring [3,3] idle -> rung; ring: when {#on}",
    );
    let rung = net.place("rung").unwrap();
    assert_eq!(
        net.analysis().response(|_| true, |now| now[rung] > 0).unwrap().unwrap().to_string(),
        "from 5 to 5"
    );
    let model = Model::new();
    model.add("net", net);
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(run.now(), 5.0);
}

#[test]
fn verdicts_understand_guards_unless_they_read_an_input_place() {
    let mut net =
        scaena::petri::NetBuilder::from(written("tr add -> q; add: when {#q < 50000}; tr take q ->"));
    let bounded = net.clone().build().unwrap();
    assert!(bounded.analysis().bounded().holds() && bounded.analysis().live().holds());
    net.input_place("go", 0);
    net.edit(bounded.transition("add").unwrap()).when("#go > 0");
    let Verdict::Fails(witness) = net.build().unwrap().analysis().bounded() else { panic!("it can grow") };
    assert!(witness.to_string().contains("if its guard is true"));
}
