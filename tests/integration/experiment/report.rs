//! `--report` and `--diagram`. The page's script is tested in `tests/browser`.

use scaena::action::Pool;
use scaena::petri::Net;
use scaena::prelude::*;
use serde_json::{Value as Json, json};

use super::{Folder, counted_queue, queue};
use crate::cases::{epidemic, processors};

statechart! {
    actor Lamp on () {
        state Dark { after 3.0 => Lit; }
        state Lit { after 1.0 => Dark; }
    }
}

petri_net! {
    net Belt {
        places { waiting = 3, done }
        carry: waiting -> done after 2.0;
    }
}

struct Chore;

impl Task for Chore {
    type Output = ();
}

struct Boss(PoolHandle<Chore>);

impl Actor for Boss {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        for work in [2.0, 4.0] {
            cx.submit(self.0, Action::new(Chore).work(work), drop);
        }
        Ok(())
    }

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }
}

pub(super) fn report_of<P: Parameters>(experiment: Experiment<P>) -> String {
    let folder = Folder::new();
    experiment.report(folder.path("report.html")).run().unwrap();
    folder.read("report.html")
}

fn lamps(count: usize) -> Experiment<()> {
    Experiment::new(move |(): &(), model: &Model| {
        model.add_array("lamp", count, |_| Lamp::new());
        Ok(())
    })
}

pub(super) fn recording(page: &str) -> Json {
    let data = page.split_once(r#"id="recording">"#).unwrap().1;
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

/// Every inline picture, each of which must be well-formed.
pub(super) fn pictures(page: &str) -> Vec<roxmltree::Document<'_>> {
    let picture = |(start, _)| &page[start..start + page[start..].find("</svg>").unwrap() + "</svg>".len()];
    page.match_indices("<svg").map(|found| roxmltree::Document::parse(picture(found)).unwrap()).collect()
}

fn heat(page: &str, key: &str) -> f64 {
    let pictures = pictures(page);
    let node =
        pictures.iter().flat_map(|it| it.descendants()).find(|it| it.attribute("data-node") == Some(key));
    node.unwrap().children().find_map(|tint| tint.attribute("fill-opacity")).unwrap().parse().unwrap()
}

#[test]
fn a_sweep_has_a_plot_of_each_metric_against_each_parameter() {
    let page =
        report_of(queue().set("arrival_rate", "0.2,0.4,0.6").set("capacity", "2,unlimited").replications(3));
    let pictures = pictures(&page);
    let labels: Vec<_> =
        pictures.iter().map(|it| it.root_element().attribute("aria-label").unwrap()).collect();
    let expected =
        ["arrival_rate", "capacity"].map(|x| ["length", "throughput"].map(|y| format!("{y} against {x}")));
    assert_eq!(labels, expected.as_flattened());
    for picture in &pictures {
        let marks = picture.descendants().filter(|node| node.has_tag_name("g"));
        let with_intervals = marks.filter(|mark| mark.children().any(|part| part.has_tag_name("path")));
        assert_eq!(with_intervals.count(), 6);
    }
}

#[test]
fn states_are_tinted_by_the_time_after_the_warm_up_and_replayed_from_then_or_from_a_chosen_time() {
    let page = report_of(lamps(1).warm_up(2.0).until(6.0));
    assert_eq!([heat(&page, "Dark"), heat(&page, "Lit")], [0.75, 0.25]);
    let changes = json!([[2.0, 0, 0, 1], [3.0, 0, 0, 0], [3.0, 0, 1, 1], [4.0, 0, 1, 0], [4.0, 0, 0, 1]]);
    assert_eq!(recording(&page)["changes"], changes);
    let late = report_of(lamps(1).report_from(99.5).until(99.9));
    assert!(recording(&late)["changes"] == json!([[99.5, 0, 1, 1]]) && late.contains("first at 3<"));
    assert_eq!(heat(&report_of(lamps(1).warm_up(3.0).until(5.0)), "Lit"), 0.5);
}

#[test]
fn a_crowd_shares_one_diagram_even_if_it_retires() {
    let experiment = Experiment::new(|(): &(), model: &Model| {
        let lamps = model.add_array("lamp", 100, |_| Lamp::new());
        let cx = model.kernel().share();
        let end = model.adapt(model.probe(), move |()| {
            cx.restructure(|model| lamps.iter().for_each(|lamp| model.remove(lamp.id())));
        });
        model.kernel().send_in(8.5, end, ());
        Ok(())
    });
    let page = report_of(experiment.until(20.0));
    assert!(page.contains("100 × Lamp") && page.matches("<figure data-panel").count() == 1);
    assert_eq!(heat(&page, "Lit"), 0.235);
    assert_eq!(recording(&page)["changes"].as_array().unwrap().last(), Some(&json!([8.5, 0, 0, 0])));
}

#[test]
fn nets_units_series_and_histograms_are_drawn() {
    let experiment = Experiment::new(|(): &(), model: &Model| {
        model.add("belt", Belt::new());
        model.add("boss", Boss(model.pool("crew")));
        let (stock, size) = (model.series("stock"), model.tally("size"));
        model.histogram(size, 0.0..4.0, 4);
        model.kernel().record(stock, 5.0);
        [1.5, 9.0].into_iter().for_each(|value| model.kernel().record(size, value));
        Ok(())
    });
    let page =
        report_of(experiment.environment(|()| Ok(Environment::new().pool("crew", Pool::of(2)))).until(8.0));
    // Three tokens wait for 2, 4 and 6.
    assert!(page.contains("<dt>waiting</dt><dd>1.5</dd>") && heat(&page, "waiting") == 0.75);
    assert_eq!(recording(&page)["firings"], json!([[2.0, 0, 0], [4.0, 0, 0], [6.0, 0, 0]]));
    assert!(page.contains("stock against time") && page.contains("up to 50.0% lies outside"));

    let pictures = pictures(&page);
    let timeline =
        pictures.iter().find(|it| it.root_element().attribute("class") == Some("timeline")).unwrap();
    let widths: Vec<_> = timeline.descendants().filter_map(|node| node.attribute("width")).collect();
    assert_eq!(widths, ["225.0", "450.0"]);
    assert!(page.contains(">crew.unit[1]<"));
}

#[test]
fn planes_and_networks_are_drawn() {
    let page = report_of(Experiment::new(|(): &(), model: &Model| {
        let (cx, agent) = (model.kernel(), model.probe::<()>().id());
        model.plane("sea", Area::new(10.0, 5.0)).place(cx, agent, (10.0, 5.0), ())?;
        let roads = model.network("roads", 4);
        roads.link(cx, 0, 2, 1.0)?;
        Ok(roads.place(cx, agent, 2, ())?)
    }));
    assert_eq!(recording(&page)["dots"], json!([[0, 0, 3000, 1500, 0], [0, 0, 270, 1500, 0]]));
    assert!(page.contains(r#"class="links""#));
}

#[test]
fn the_size_is_bounded_and_the_page_says_what_it_left_out() {
    let [short, long] = [4e4, 2e5].map(|until| report_of(lamps(1).until(until)));
    assert!(short.len().abs_diff(long.len()) < 10 && long.contains("leaves out the rest, up to 200000"));

    let wide = report_of(queue().until(1.0).set("capacity", "1..=1500").set("arrival_rate", "1,2"));
    assert!(
        wide.len() < 1_500_000 && wide.contains("of the rows") && wide.contains("400 of the 3000 points")
    );

    let crowded = report_of(Experiment::new(epidemic::model::build).set("people", 12_000).until(12.0));
    assert!(
        crowded.len() < 2_500_000
            && crowded.contains("6000 of the agents")
            && crowded.contains("only the last of its moves")
    );
}

#[test]
fn no_agent_hides_another_and_a_whole_grid_is_drawn() {
    let page = report_of(Experiment::new(|(): &(), model: &Model| {
        let grid = model.grid("field", Cells::new(50, 50));
        for index in 0..2510 {
            let cell = if index < 2500 { (index % 50, index / 50) } else { (7, 7) };
            grid.place(model.kernel(), model.probe::<()>().id(), cell, ())?;
        }
        Ok(())
    }));
    let dots: Vec<i64> = serde_json::from_value(recording(&page)["dots"][0].take()).unwrap();
    let places: std::collections::HashSet<_> = dots.chunks(5).map(|dot| (dot[2], dot[3])).collect();
    assert_eq!(places.len(), 2510);
}

#[test]
fn a_report_changes_no_result_and_is_the_same_on_any_threads_or_resumed() {
    let experiment =
        Experiment::new(processors::model::build).until(50.0).set("arrival_rate", "1,2").replications(3);
    let folder = Folder::new();
    let csv = folder.command(&experiment, "--csv - --runs @runs.csv").ok();
    assert_eq!(folder.command(&experiment, "--csv - --report @report.html").ok(), csv);

    let page = report_of(experiment.clone().threads(1));
    assert!(page.contains("Couplings") && page.contains(r#"data-node="Busy""#));
    assert!(page == report_of(experiment.clone().threads(3)));
    assert!(page == report_of(experiment.runs(folder.path("runs.csv")).resume()));
}

#[derive(Parameters)]
struct Labelled {
    /// <b>bold</b>
    label: String,
}

#[test]
fn names_stay_text() {
    const NAME: &str = r#"</script><b a="b">{{script}}&"#;
    let experiment = Experiment::new(|labelled: &Labelled, model: &Model| {
        if labelled.label == "fails" {
            return Err(NAME.into());
        }
        let (cx, lamp) = (model.kernel(), model.add(NAME, Lamp::new()));
        model.connect(model.port("port"), lamp);
        model.add("net", Net::from_tina(&format!("pl {{{}}} (1)", NAME.replace("{{script}}", "")))?);
        model.grid(NAME, Cells::new(1, 1)).place(cx, lamp.id(), (0, 0), ())?;
        cx.record(model.series(format!("{NAME}s")), 1.0);
        model.metric(NAME, |_| 1.0);
        model.notes(|_, _| vec![NAME.into()]);
        Ok(())
    });
    let folder = Folder::new();
    let outcome =
        folder.command(&experiment.until(5.0), "--set label=<b>,</script>,fails --report @report.html");
    assert_eq!(outcome.code, 1, "{}", outcome.err);
    let page = folder.read("report.html");
    assert!(!page.contains("<b>") && !page.contains("<b "));
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(page.contains("failed: &lt;/script&gt;&lt;b a=&quot;b&quot;&gt;{{script}}&amp;"));
    assert!(
        pictures(&page)
            .iter()
            .flat_map(|it| it.descendants())
            .any(|node| node.text() == Some(NAME) || node.attribute("data-node") == Some(NAME))
    );
}

#[test]
fn a_diagram_has_each_component_inside_its_box_and_a_crowd_once() {
    let folder = Folder::new();
    folder.command(&lamps(2), "--until 0 --diagram @two.svg").ok();
    folder.command(&lamps(500), "--until 0 --diagram @crowd.dot").ok();
    assert!(["lamp[0].Dark", "lamp[1].Lit"].iter().all(|key| heat(&folder.read("two.svg"), key) == 0.0));
    let crowd = folder.read("crowd.dot");
    assert!(crowd.contains("500 × Lamp") && crowd.matches("Dark").count() == 1, "{crowd}");
}

#[test]
fn a_bad_name_or_place_is_refused_before_the_run() {
    let (folder, (experiment, calls)) = (Folder::new(), counted_queue());
    folder.command(&experiment, "--report @report.pdf").assert_refused("ends in `.html`");
    folder.command(&experiment, "--diagram @model.png").assert_refused("must end in .svg");
    folder.command(&experiment, "--report @missing/report.html").assert_refused("cannot write");
    folder.command(&experiment, "--report @a.html --csv @a.html").assert_refused("both name");
    assert_eq!(calls.take(), 0);
}
