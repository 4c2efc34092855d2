use scaena::petri::*;

use super::nets::fixture;

#[track_caller]
fn assert_reads_as(file: &str, tina: &str) {
    assert_eq!(Net::load(fixture(file)).unwrap(), Net::from_tina(tina).unwrap());
}

#[test]
fn pipe_has_rates_weights_capacities_and_latin_1() {
    let mut net = Net::builder("Café");
    let orders = net.place("to brew", 3);
    net.label(orders, "Café crème");
    let [tray, shut] = net.places(["tray", "shut"]);
    net.transition("brew")
        .takes(orders)
        .gives(tray)
        .unless(2 * tray)
        .rate(0.25)
        .servers(Servers::Unlimited)
        .priority(2);
    net.transition("serve").takes(2 * tray).unless(shut).weight(3.0).priority(2);

    assert_eq!(Net::load(fixture("pipe.xml")).unwrap(), net.build().unwrap());
}

#[test]
fn woped_repeats_arc_ids() {
    assert_reads_as(
        "woped.pnml",
        "net claims pl p1 : filed (1) pl p2 : paid pl p3 : refused
         tr t1_op_1 : decide p1 -> p2 tr t1_op_2 : decide p1 -> p3 tr t2 p3 ->",
    );
}

#[test]
fn transitions_that_share_a_label_are_told_apart_by_id() {
    let net = Net::load(fixture("woped.pnml")).unwrap();
    let empty = net.analysis().never(|marking| net.places().all(|place| marking[place] == 0));
    assert!(empty.to_string().contains("1. t1_op_2 (decide)\n  2. t2\n"), "{empty}");
}

#[test]
fn proms_final_marking_holds_no_places() {
    assert_reads_as("prom.pnml", "net mined pl n1 : start (1) pl n2 : end tr n3 : pay n1 n2?-1 -> n2");
}

#[test]
fn references_lead_across_nested_pages() {
    assert_reads_as("pages.pnml", "net paged pl stock (7) tr use stock*3 ->");
}

#[test]
fn tapaal_writes_attributes() {
    assert_reads_as(
        "tapaal.pnml",
        "net gate pl queue (4) pl inside : hall tr admit queue*2 inside?-3 -> inside*2
         tr empty queue?-1 ->
         #scaena 1 tr empty is immediate",
    );
}

#[test]
fn tina_writes_delays_and_test_arcs() {
    assert_reads_as("tina.pnml", "net timer pl armed (1) tr ring ]3,5] armed -> tr peek [1,w[ armed?1 ->");
}

/// A file with the place `p` and the transition `t`, whose second line is given.
fn with(line: &str) -> Result<Net, FileError> {
    Net::from_pnml(&format!("<pnml><net id='n'><place id='p'/><transition id='t'/>\n{line}\n</net></pnml>"))
}

#[test]
fn every_spelling_of_an_inhibitor_inhibits() {
    for rest in ["type='inhibitor'>", "type='tapnInhibitor'>", "><type value='inhibitor'/>"] {
        let net = with(&format!("<arc source='p' target='t' {rest}</arc>"));
        assert_eq!(net, Net::from_tina("net n tr t p?-1 ->"));
    }
}

#[test]
fn what_is_wrong_or_cannot_be_represented_is_refused_at_its_line() {
    let cases = [
        ("<arc source='p' target='t' type='flush'/>", "the arc type `flush`"),
        ("<arc source='p' target='t'><arctype><text>reset</text></arctype></arc>", "the arc type `reset`"),
        ("<arc source='p' target='t'><type value='stopwatch'/></arc>", "`stopwatch`"),
        ("<arc source='p' target='t' type='normal'><type value='inhibitor'/></arc>", "contradicts"),
        ("<arc source='p' target='t' type='timed' inscription='[2,5]'/>", "token ages"),
        ("<arc source='p' target='t' type='transport'/>", "token ages"),
        ("<place id='q' invariant='&lt;= 3'/>", "<place> `q` has token ages"),
        ("<place id='q'><hlinitialMarking/></place>", "colours"),
        ("<place id='q' initialMarking='Red,1,Blue,2'/>", "colours (`Red` and `Blue`)"),
        ("</net><net id='m'>", "a second <net>"),
        ("<transition id='u' guard='amount &gt; 5'/>", "<transition> `u` has a guard"),
        (
            "<transition id='u'><toolspecific><subprocess>true</subprocess></toolspecific></transition>",
            "a subprocess",
        ),
        (
            "<transition id='u'><rate><value>2*#(z)</value></rate></transition>",
            "names `z`, which is no place",
        ),
        ("<transition id='u'><rate><value>-1</value></rate></transition>", "the rate is -1"),
        (
            "<transition id='u'><delay><interval><cn>2</cn><cn>1</cn></interval></delay></transition>",
            "is empty",
        ),
        ("<place id='q' initialMarking='1,000'/>", "`1,000` is not a whole number"),
        ("<place id='q' initialMarking='-1'/>", "`-1` is not a whole number"),
        ("<place id='q' initialMarking='9223372036854775808'/>", "above 2^63 - 1"),
        ("<place id='q' initialMarking='3' capacity='2'/>", "a capacity below"),
        ("<place id='t'/>", "the id `t` is declared twice"),
        ("<place/>", "this <place> has no `id`"),
        ("<arc source='p' target='x'/>", "there is no place or transition `x`"),
        ("<arc source='p' target='p'/>", "two of a kind"),
        ("<arc source='p' target='t' weight='0'/>", "needs at least 1"),
        ("<referencePlace id='a' ref='b'/><referencePlace id='b' ref='a'/>", "leads back to itself"),
        ("<referencePlace id='a' ref='t'/>", "the other kind of node"),
        ("<place id='q'></transition>", "malformed XML"),
        ("<place id='q'><toolspecific tool='Scaena' version='4'/></place>", "version `4`"),
    ];
    for (line, words) in cases {
        let error = with(line).unwrap_err();
        assert!(
            matches!(error.position(), Some((2, _))) && error.to_string().contains(words),
            "{line}: {error}"
        );
    }
    let coloured =
        Net::from_pnml("<pnml>\n <net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>");
    assert_eq!(
        coloured.unwrap_err().to_string(),
        "line 2, column 2: <net> has colours, which Scaena cannot represent"
    );
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| with(&("<page>".repeat(depth) + &"</page>".repeat(depth)));
    assert!(nested(254).is_ok());
    for depth in [255, 100_000] {
        assert!(nested(depth).unwrap_err().to_string().contains("deeper than the limit of 256"));
    }
}

#[test]
fn entities_are_never_expanded() {
    let net = "<pnml><net id='n'/></pnml>";
    assert!(Net::from_pnml(&format!("<!DOCTYPE pnml>{net}")).is_ok());
    let error = Net::from_pnml(&format!("<!DOCTYPE pnml [\n<!ENTITY a 'aaaa'>]>{net}")).unwrap_err();
    assert_eq!(error.to_string(), "line 2, column 1: entity declarations are refused, and never expanded");
}

#[test]
fn the_declared_encoding_is_honoured() {
    let file = |encoding: &str| {
        let start = format!("\n<?xml version='1.0' encoding='{encoding}'?>\n<pnml><net id='");
        Net::from_bytes(&[start.as_bytes(), b"\xe4'/></pnml>"].concat())
    };
    assert_eq!(file("ISO-8859-1").unwrap().name(), "ä");
    assert_eq!(file("windows-1251").unwrap().name(), "д");
    assert_eq!(file("UTF-8").unwrap_err().position(), Some((3, 16)));
    assert!(file("runes").unwrap_err().to_string().contains("`runes` is unknown"));
}
