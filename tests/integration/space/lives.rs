//! Agents that meet, wait, join and retire.

use scaena::prelude::*;

use super::agents;

#[test]
fn two_agents_on_one_point_are_each_others_neighbour_and_not_their_own() {
    let model = Model::new();
    let (cx, plane, ids) = (model.kernel(), model.plane("plane", Area::new(5.0, 5.0)), agents(&model, 2));
    ids.iter().for_each(|&id| plane.place(cx, id, (1.5, 1.5), ()).unwrap());
    for (me, other) in [(ids[0], ids[1]), (ids[1], ids[0])] {
        assert_eq!(plane.neighbours(cx, me, 0.0).iter().map(|it| it.id).collect::<Vec<_>>(), [other]);
    }
}

#[test]
fn a_pass_visits_each_survivor_once_and_no_one_who_has_retired() {
    let model = Model::new();
    let (cx, group, ids) = (model.kernel(), model.group("group"), agents(&model, 8));
    ids.iter().enumerate().for_each(|(number, &id)| group.join(cx, id, number));
    let mut visited = Vec::new();
    for member in group.iter(cx) {
        visited.push(member.value);
        if member.value == 2 {
            [0, 2, 3, 7].into_iter().for_each(|number| model.remove(ids[number]));
        }
    }
    assert_eq!(visited, [0, 1, 2, 4, 5, 6]);
    assert_eq!(group.iter(cx).map(|member| member.value).collect::<Vec<_>>(), [1, 4, 5, 6]);
}

#[test]
fn a_retired_agent_leaves_every_space_even_if_it_is_placed_again() {
    let model = Model::new();
    let (cx, id) = (model.kernel(), agents(&model, 1)[0]);
    let (grid, plane) = (model.grid("grid", Cells::new(2, 2)), model.plane("plane", Area::new(1.0, 1.0)));
    let (network, group) = (model.network("network", 1), model.group("group"));
    plane.place(cx, id, (0.5, 0.5), ()).unwrap();
    network.place(cx, id, 0, ()).unwrap();
    group.join(cx, id, ());
    model.remove(id);
    grid.place(cx, id, (1, 1), ()).unwrap();

    let mut run = Simulation::new(model);
    run.run().unwrap();
    let cx = run.kernel();
    assert_eq!([grid.len(cx), plane.len(cx), network.len(cx), group.len(cx)], [0; 4]);
    let error = grid.place(cx, id, (0, 0), ()).unwrap_err();
    assert_eq!(error.to_string(), "a retired Probe cannot be put in `grid`");
}

pub struct Post {
    grid: Grid,
}

statechart! {
    actor Guard(Post) on () {
        state Calm { when !self.grid.neighbours(cx, cx.id(), Neighbourhood::Moore(1)).is_empty() => Alert; }
        state Alert { when self.grid.neighbours(cx, cx.id(), Neighbourhood::Moore(1)).is_empty() => Calm; }
    }
}

#[test]
fn conditions_and_the_census_follow_moves_joins_and_retirements() {
    let model = Model::new();
    let (grid, guards) = (model.grid("yard", Cells::new(9, 9)), model.group("guards"));
    let [first, second] = ["first", "second"].map(|name| model.add(name, Guard::new(Post { grid })));
    grid.place(model.kernel(), first.id(), (0, 0), ()).unwrap();
    grid.place(model.kernel(), second.id(), (5, 5), ()).unwrap();
    guards.add(model.kernel(), first);
    let census = model.measure(guards);
    let levels = [census.size(), census.of(GuardState::Calm), census.of(GuardState::Alert)];

    let mut run = Simulation::new(model);
    let mut after = |change: &dyn Fn(&Kernel)| {
        change(run.kernel());
        run.run_until(run.kernel().now() + 1.0).unwrap();
        levels.map(|level| run.kernel().level(level))
    };
    assert_eq!(after(&|_| ()), [1.0, 1.0, 0.0]);
    assert_eq!(after(&|cx| grid.move_to(cx, second.id(), (1, 1)).unwrap()), [1.0, 0.0, 1.0]);
    assert_eq!(after(&|cx| guards.add(cx, second)), [2.0, 0.0, 2.0]);
    assert_eq!(after(&|cx| cx.restructure(|model| model.remove(first.id()))), [1.0, 1.0, 0.0]);
    assert_eq!(run.results().get("guards.Alert").unwrap(), 0.75);
}

#[test]
fn draws_are_fair_and_without_repeats() {
    let model = Model::new();
    let (cx, group) = (model.kernel(), model.group("group"));
    agents(&model, 4).into_iter().enumerate().for_each(|(number, id)| group.join(cx, id, number));
    let mut counts = [[0_i32; 4]; 3];
    for _ in 0..2000 {
        let (pair, order) = (group.sample(cx, 2), group.shuffled(cx).collect::<Vec<_>>());
        assert!(pair[0].id != pair[1].id && order.len() == 4);
        for (way, drawn) in [group.choose(cx).unwrap(), pair[1], order[0]].into_iter().enumerate() {
            counts[way][drawn.value] += 1;
        }
    }
    // Four standard deviations.
    assert!(counts.as_flattened().iter().all(|count| (count - 500).abs() < 78), "{counts:?}");
    assert_eq!(group.sample(cx, 9).len(), 4);
}

#[test]
fn mistakes_name_the_space_and_change_nothing() {
    let model = Model::new();
    let (cx, ids) = (model.kernel(), agents(&model, 2));
    let grid = model.scope("farm", |farm| farm.grid("pens", Cells::new(2, 2).one_to_a_cell()));
    grid.place(cx, ids[0], (0, 0), ()).unwrap();
    let errors = [
        (grid.move_to(cx, ids[0], (2, 0)), "the position (2, 0) lies outside `farm.pens`"),
        (grid.place(cx, ids[1], (0, 0), ()), "the cell (0, 0) of `farm.pens` is taken"),
        (grid.move_to(cx, ids[1], (1, 1)), "is not in `farm.pens`; `place` it first"),
        (
            model.plane("sea", Area::new(1.0, 1.0).toroidal()).place(cx, ids[0], (f64::NAN, 0.0), ()),
            "outside `sea`",
        ),
        (model.network::<()>("roads", 2).link(cx, 0, 1, -1.0), "not negative, not -1"),
    ];
    for (result, expected) in errors {
        let error = result.unwrap_err().to_string();
        assert!(error.ends_with(expected), "{error}");
    }
    assert_eq!((grid.position(cx, ids[0]), grid.len(cx)), (Some((0, 0)), 1));

    model.grid::<()>("world", Cells::new(u32::MAX, u32::MAX));
    assert!(
        Simulation::new(model).run().unwrap_err().to_string().contains("`world` needs 1 to 16777216 cells")
    );
}
