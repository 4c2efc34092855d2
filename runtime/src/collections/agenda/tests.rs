use proptest::prelude::*;

use super::*;

#[derive(Clone, Debug)]
enum Step {
    Push { ahead: u64, copies: u32 },
    PushEarlier(u64),
    Pop { ahead: u64, count: u32 },
    Cancel(u32),
    Remove(usize),
}

fn ahead() -> impl Strategy<Value = u64> + Clone {
    prop_oneof![0..4u64, 0..300u64, (0..50u32, 0..64u64).prop_map(|(shift, digit)| digit << shift)]
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        30 => ahead().prop_map(|ahead| Step::Push { ahead, copies: 1 }),
        3 => (ahead(), 1..50u32).prop_map(|(ahead, copies)| Step::Push { ahead, copies }),
        1 => ahead().prop_map(Step::PushEarlier),
        10 => (ahead(), 1..12u32).prop_map(|(ahead, count)| Step::Pop { ahead, count }),
        1 => (2..5u32).prop_map(Step::Cancel),
        3 => (0..40usize).prop_map(Step::Remove),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn behaves_like_a_sorted_list(steps in prop::collection::vec(step(), 0..400)) {
        let (mut agenda, mut list, mut now, mut serial) = (Agenda::default(), Vec::<Entry<u32>>::new(), 0u64, 0);
        for step in steps {
            let mut push = |key| {
                serial += 1;
                let entry = Entry { key, item: serial };
                agenda.push(entry);
                list.insert(list.partition_point(|other| other.key <= key), entry);
            };
            match step {
                Step::Push { ahead, copies } => (0..copies).for_each(|_| push(now + ahead)),
                Step::PushEarlier(back) => push(now.saturating_sub(back)),
                Step::Pop { ahead, count } => {
                    let limit = now + ahead;
                    for _ in 0..count {
                        let expected = list.first().is_some_and(|first| first.key <= limit).then(|| list.remove(0));
                        prop_assert_eq!(agenda.pop(limit), expected);
                        now = expected.map_or(now, |entry| entry.key);
                    }
                }
                Step::Remove(at) => {
                    if list.get(at).is_some_and(|&entry| agenda.remove_if_near(entry)) {
                        list.remove(at);
                    }
                }
                Step::Cancel(every) => {
                    agenda.retain(|item| item % every != 0);
                    list.retain(|entry| entry.item % every != 0);
                }
            }
            prop_assert_eq!(agenda.peek(), list.first().map(|entry| entry.key));
            prop_assert_eq!(agenda.len(), list.len());
        }
        prop_assert_eq!(std::iter::from_fn(|| agenda.pop(Key::MAX)).collect::<Vec<_>>(), list);
    }
}
