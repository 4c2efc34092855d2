use scaena::petri::*;

fn refusal(add: impl FnOnce(&mut NetBuilder, Place, Place)) -> String {
    let mut net = Net::builder("n");
    let [p, q] = net.places(["p", "q"]);
    add(&mut net, p, q);
    net.build().unwrap_err().to_string()
}

#[test]
fn parallel_arcs_merge_by_their_kind() {
    let mut net = Net::builder("n");
    let [p, q] = net.places(["p", "q"]);
    let twice = 2 * q + p + 3 * q;
    let t = net.transition("t").takes(twice.clone()).gives(twice.clone()).id();
    net.edit(t).reads(twice.clone()).unless(twice);
    let s = net.transition("s").takes(p.within(1.0..=5.0) + p.within(2.0..5.0)).rule(Rule::Master(p)).id();
    let net = net.build().unwrap();

    let arcs = |kind| net[t].arcs(kind).iter().map(|arc| (arc.place(), arc.weight())).collect::<Vec<_>>();
    assert_eq!(ArcKind::ALL.map(arcs), [5, 5, 3, 2].map(|weight| vec![(p, 1), (q, weight)]));
    assert_eq!(net[s].inputs()[0].interval(), Some(Interval::new(2.0..5.0)));
    assert_eq!(net.arc_count(), 9);
    assert_eq!((net.place("q"), net.transition("s"), net.place("s")), (Some(q), Some(s), None));
}

#[test]
fn rank_follows_priority_and_then_chains() {
    let mut net = Net::builder("n");
    let low = net.transition("low").id();
    let middle = net.transition("middle").outranks(low).id();
    let high = net.transition("high").outranks(middle).id();
    let apart = net.transition("apart").id();
    let top = net.transition("top").priority(1).id();
    let net = net.build().unwrap();

    assert!(net.outranks(high, low) && net.outranks(top, high));
    assert!(!net.outranks(low, high) && !net.outranks(high, apart) && !net.outranks(high, high));
}

#[test]
fn an_invalid_net_is_refused_by_name() {
    macro_rules! refused {
        ($(|$net:ident, $p:pat, $q:pat_param| $add:expr => $message:literal,)*) => {$(
            let message = refusal(|$net, $p, $q| { $add; });
            assert!(message.contains($message), "{message}");
        )*};
    }
    refused! {
        |net, _, _| net.place("p", 0) => "place `p`: the name is declared twice",
        |net, _, _| net.place("", 0) => "the name is empty",
        |net, _, _| net.place("r", u64::MAX) => "place `r`: it has more than",
        |net, _, _| [net.transition("t").id(), net.transition("t").id()] => "`t`: the name is declared twice",
        |net, _, _| net.transition("t").within(2.0..2.0) => "the interval [2,2[ is empty",
        |net, _, _| net.transition("t").within(f64::INFINITY..) => "is empty",
        |net, _, _| net.transition("t").within(-1.0..) => "starts before 0",
        |net, _, _| net.transition("t").within(..f64::NAN) => "not a number",
        |net, _, _| net.transition("t").rate(0.0) => "the rate is 0",
        |net, _, _| net.transition("t").weight(f64::NAN) => "the weight is NaN",
        |net, _, _| net.transition("t").servers(0) => "0 servers",
        |net, _, _| net.transition("t").servers(Servers::Unlimited) => "no input arc",
        |net, _, _| net.transition("t").rate(1.0).triggered() => "a message fires it",
        |net, p, _| net.transition("t").takes(0 * p) => "with `p`, the weight is 0",
        |net, p, _| net.transition("t").gives(MAX_TOKENS * p + p) => "the weight is above",
        |net, p, _| net.transition("t").gives(4 * (MAX_TOKENS * p)) => "the weight is above",
        |net, p, _| net.transition("t").takes(p.within(..)) => "needs a rule",
        |net, p, _| net.transition("t").gives(p.within(..)) => "only an input arc",
        |net, p, q| net.transition("t").takes(p).rule(Rule::OrMaster(q)) => "master `q` is not one of",
        |net, _, _| net.transition("t").takes(Place::from_index(9)) => "another net",
        |net, _, _| net.edit(Transition::from_index(9)).priority(1) => "another net",
        |net, _, _| net.transition("t").outranks(Transition::from_index(0)) => "`t`: it is ranked above itself",
        |net, _, _| {
            let high = net.transition("high").priority(1).id();
            net.transition("t").outranks(high)
        } => "has the larger priority",
    }
}
