#[path = "../../../examples/shortest_path/model.rs"]
pub(crate) mod model;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use scaena::prelude::*;

type Road = (u32, u32, u32);

fn dijkstra(roads: &[Road], from: u32, to: u32) -> Option<u32> {
    let mut leaving: HashMap<u32, Vec<Road>> = HashMap::new();
    roads.iter().for_each(|&road| leaving.entry(road.0).or_default().push(road));
    let (mut open, mut settled) = (BinaryHeap::from([(Reverse(0), from)]), HashSet::new());
    while let Some((Reverse(distance), city)) = open.pop() {
        if city == to {
            return Some(distance);
        } else if settled.insert(city) {
            open.extend(
                leaving.get(&city).into_iter().flatten().map(|road| (Reverse(distance + road.2), road.1)),
            );
        }
    }
    None
}

/// Says whether there is a route.
fn agrees_with_dijkstra(roads: &[Road], from: u32, to: u32) -> bool {
    let rows: String = roads.iter().map(|(from, to, distance)| format!("{from},{to},{distance}\n")).collect();
    let rows = table::parse("map.csv", format!("from,to,distance\n{rows}")).unwrap();
    let (start, end) = (from.to_string(), to.to_string());
    let route = model::shortest(Model::new(), &rows, &start, &end).unwrap();
    assert_eq!(route.as_ref().map(|route| route.distance), dijkstra(roads, from, to).map(f64::from));
    let Some(route) = route else { return false };

    let mut best = HashMap::new();
    for &(from, to, distance) in roads {
        best.entry((from, to)).and_modify(|best| *best = distance.min(*best)).or_insert(distance);
    }
    let cities: Vec<u32> = route.cities.iter().map(|city| city.parse().unwrap()).collect();
    assert_eq!((cities[0], cities[cities.len() - 1]), (from, to));
    assert_eq!(f64::from(cities.windows(2).map(|leg| best[&(leg[0], leg[1])]).sum::<u32>()), route.distance);
    true
}

fn random_map(seed: u64, cities: u32, roads: usize) -> Vec<Road> {
    let model = Model::with_seed(seed);
    let below = |end: u32| model.kernel().sample(Uniform::new(0.0, f64::from(end)).unwrap()) as u32;
    (0..roads).map(|_| (below(cities), below(cities), 1 + below(9))).collect()
}

#[test]
fn small_maps_with_ties_repeats_and_loops() {
    let has_route = |&seed: &u64| {
        let roads = random_map(seed, 12, 2 + seed as usize % 40);
        agrees_with_dijkstra(&roads, roads[0].0, roads[1].1)
    };
    assert!((100..290).contains(&(0..300).filter(has_route).count()));
}

#[test]
fn a_hundred_thousand_random_roads() {
    let roads = random_map(1, 10_000, 100_000);
    assert!(agrees_with_dijkstra(&roads, roads[0].0, roads[1].1));
}

#[test]
fn a_route_of_twenty_thousand_roads() {
    let roads: Vec<_> = (0..20_000).map(|city| (city, city + 1, 1)).collect();
    assert!(agrees_with_dijkstra(&roads, 0, 20_000));
}

#[test]
fn a_hub_costs_the_sum_of_its_roads_and_not_their_product() {
    let roads = (1..=20_000).flat_map(|distance| [(0, 1, distance), (1, 2, 30_000 + distance)]);
    assert!(agrees_with_dijkstra(&roads.collect::<Vec<_>>(), 0, 2));
}

#[test]
fn mistakes_are_refused_with_their_place() {
    let refusal = |text: &str, to| {
        let roads = table::parse("map.csv", text).map_err(Error::from);
        roads
            .and_then(|roads| model::shortest(Model::new(), &roads, "a", to).map(|_| ()))
            .unwrap_err()
            .to_string()
    };
    let saved = "\u{feff}Roads\r\n\r\nFrom;To;Distance\r\na;b;1,5\r\nb;c;0\r\n";
    assert_eq!(refusal(saved, "c"), "map.csv, line 5, column 3 (`distance`): must be above 0");
    assert!(refusal("from,to,distance\na,b,far", "b").starts_with("map.csv, line 2, column 3"));
    assert!(refusal("from,to,distance\na,b,1e308\nb,c,1e308", "c").starts_with("map.csv, line 3, column 3"));
    assert_eq!(refusal("from,to,distance\na,b,1", "z"), "no road starts or ends in `z`");
}
