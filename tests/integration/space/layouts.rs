//! The links, cells and points of spaces.

use scaena::prelude::*;
use scaena::space::GridCell;

#[test]
fn links_are_added_in_both_directions_and_removed_in_one() {
    let model = Model::new();
    let (roads, cx) = (model.network::<()>("roads", 3), model.kernel());
    roads.link_both(cx, 0, 2, 5.0).unwrap();
    roads.link(cx, 0, 1, 1.0).unwrap();
    assert!(roads.link_both(cx, 0, 3, 1.0).is_err());
    assert_eq!(roads.links_from(cx, 0), [(1, 1.0), (2, 5.0)]);
    assert_eq!(
        [roads.unlink(cx, 0, 2), roads.unlink(cx, 0, 2), roads.unlink(cx, 9, 0)],
        [Some(5.0), None, None]
    );
    assert_eq!([0, 2, 9].map(|node| roads.links_from(cx, node)), [vec![(1, 1.0)], vec![(0, 5.0)], vec![]]);
}

#[test]
fn a_cell_is_vacant_if_it_exists_and_is_empty() {
    let model = Model::new();
    let (field, cx) = (model.grid::<()>("field", Cells::new(3, 2)), model.kernel());
    field.place(cx, model.probe::<()>().id(), (1, 1), ()).unwrap();
    let cells: [GridCell; 3] = [(0, 0), (1, 1), (3, 0)];
    assert_eq!(cells.map(|cell| field.is_vacant(cx, cell)), [true, false, false]);
}

#[test]
fn random_points_are_uniform_over_the_plane() {
    let model = Model::with_seed(1);
    let (park, mut quarters) = (model.plane::<()>("park", Area::new(10.0, 4.0)), [0.0_f64; 4]);
    for _ in 0..4000 {
        let (x, y) = park.random_point(model.kernel());
        assert!((0.0..10.0).contains(&x) && (0.0..4.0).contains(&y));
        quarters[usize::from(x < 5.0) * 2 + usize::from(y < 2.0)] += 1.0;
    }
    // Four standard deviations of a binomial count.
    assert!(quarters.iter().all(|count| (count - 1000.0).abs() < 4.0 * 750.0_f64.sqrt()), "{quarters:?}");
}
