use super::nets::studio;

#[test]
fn a_picture_shows_every_node_with_its_timing() {
    let net = studio();
    let svg = net.diagram().svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let text_of = |key: &str| -> String {
        let group = document.descendants().find(|node| node.attribute("data-node") == Some(key)).unwrap();
        group.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect()
    };

    for (key, words) in [
        ("orders", "input"),
        ("audio", "sound & <voice>"),
        ("2nd video", "3"),
        ("mix", "and_master(audio)"),
        ("book", "priority 1"),
        ("film", "rate 0.5"),
        ("cut", "2 servers"),
        ("approve", "[0.5,48]"),
    ] {
        assert!(text_of(key).contains(words), "{key}: {}", text_of(key));
    }
    assert_eq!(net.diagram().dot().matches(" -> ").count(), net.arc_count());
    assert_eq!(studio().diagram().svg(), svg);
}
