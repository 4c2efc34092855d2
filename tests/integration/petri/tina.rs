use scaena::petri::*;

use super::nets::fixture;

#[test]
fn every_declaration_is_read_and_repeats_merge() {
    let mut net = Net::builder("bottling line");
    let empty = net.place("empty", 2_004);
    net.label(empty, "bottles");
    let [valve, full, jam, spill, boxed] = net.places(["valve", "full", "jam", "spill'", "crate"]);
    let fill =
        net.transition("fill").label("fill {fast}").within(Interval::new(2.0..7.0).excluding_earliest());
    let fill = fill.takes(3 * empty).reads(3 * valve).unless(2 * jam).gives(2 * full + spill).id();
    let pack = net.transition("pack").within(..).takes(6 * full).gives(2 * boxed).outranks(fill).id();
    net.transition("ship").within(..).label("to the shop").takes(boxed).outranks(pack);
    net.transition("audit").within(..).reads(boxed).outranks(pack);

    assert_eq!(Net::load(fixture("grammar.net")).unwrap(), net.build().unwrap());
}

#[test]
fn suffixes_are_powers_of_a_thousand() {
    let net = Net::from_tina("pl a (1K) pl b (2M) pl c (3G) pl d (4T) pl e (5P) pl f (9E)").unwrap();
    assert_eq!(net.token_count(), 9_005_004_003_002_001_000);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "net {café}\n# a note\ntr t [1,2] p -> q\npl p (1)\n";
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect();
    let saved: [Vec<u8>; 6] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").replace(' ', "\t").into(),
        text.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in saved {
        assert_eq!(Net::from_bytes(&bytes), Net::from_tina(text));
    }
    assert_eq!(Net::from_tina(text).unwrap().name(), "café");
}

#[test]
fn a_mistake_is_named_with_its_line_and_column() {
    let cases = [
        ("# nothing\n", (1, 1), "the file is empty"),
        ("place p", (1, 1), "expected a declaration"),
        ("tr t p q\ntr u", (1, 9), "expected `->` before the end of the line"),
        ("tr t p -> a.b", (1, 12), "goes in {braces}"),
        ("tr {é} p!1 -> q", (1, 8), "`p` is a stopwatch arc"),
        ("tr t p!-1 -> q", (1, 6), "stopwatch"),
        ("tr t p*0 ->", (1, 6), "has the weight 0"),
        ("tr t -> p?1", (1, 9), "must lead from a place"),
        ("tr t [3,2]", (1, 6), "[3,2] is empty"),
        ("tr t [0,1]\r\ntr t ]1,2]", (2, 6), "empty intersection"),
        ("tr t [0.5,2]", (1, 7), "has a point"),
        ("tr t [-1,2]", (1, 7), "expected a whole number"),
        ("tr t [0,9007199254740993]", (1, 9), "too many digits"),
        ("pl p (10E)", (1, 7), "above 2^63 - 1"),
        ("pl q\npl p (9E)\npl p (9E)", (2, 4), "place `p`: it has more than"),
        ("pl {p\npl {q}", (1, 4), "never closed"),
        ("tr a\npr a > b", (2, 8), "there is no transition `b`"),
        ("tr a\ntr b\npr a > b\npr b > a", (1, 4), "ranked above itself"),
        ("tr a [1,2]\n#scaena 1 tr a rate 2", (2, 14), "another timing already"),
        ("tr a\n#scaena 4 tr a rate 2", (2, 9), "version `4`"),
    ];
    for (text, position, words) in cases {
        let error = Net::from_tina(text).unwrap_err();
        assert!(error.position() == Some(position) && error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn the_ranked_pairs_have_a_limit() {
    let error =
        Net::from_tina(&format!("tr a tr b pr {} > {}", "a ".repeat(4_000), "b ".repeat(4_000))).unwrap_err();
    assert!(error.to_string().contains("limit of 10 million pairs"), "{error}");
}

#[test]
fn a_file_has_a_size_limit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((256 << 20) + 1).unwrap();
    assert!(Net::load(file.path()).unwrap_err().to_string().contains("larger than the 256 MiB"));
}
