//! Stores and mailboxes.

use super::*;

#[test]
fn a_full_store_holds_up_those_who_put() {
    let (run, log) = try_run(|model, log| {
        let belt = model.store("belt", 2);
        at(model, 0, "maker", async move |cx| {
            for item in ['a', 'b', 'c', 'd'] {
                belt.put(cx, item).await;
            }
            log.say(cx, "all put");
        });
        at(model, 0, "packer", async move |cx| {
            for _ in 0..4 {
                cx.delay(5).await;
                log.say(cx, belt.get(cx).await);
            }
        });
    })
    .unwrap();
    assert_eq!(log.text(&run), "a at 5, b at 10, all put at 10, c at 15, d at 20");
    let figures = ["level", "level.max", "use", "wait", "put.wait", "put.queue"];
    let figures = figures.map(|name| run.results().get(&format!("belt.{name}")).unwrap());
    assert_eq!(figures, [1.75, 2.0, 0.875, 0.0, 2.5, 0.5]);
}

#[test]
fn a_filter_holds_up_nobody_and_takes_the_oldest_that_it_wants() {
    let story = story(|model, log| {
        let shelf = model.store::<u32>("shelf", 9);
        at(model, 0, "even", async move |cx| log.say(cx, shelf.get_where(cx, |item| item % 2 == 0).await));
        at(model, 0, "any", async move |cx| log.say(cx, shelf.get(cx).await));
        at(model, 6, "large", async move |cx| log.say(cx, shelf.get_where(cx, |&item| item > 3).await));
        for (time, item) in (1..).zip([1, 3, 5, 7, 8]) {
            model.kernel().send_at(time.into(), shelf, item);
        }
    });
    assert_eq!(story, "1 at 1, 8 at 5, 5 at 6");
}

#[test]
fn a_batch_comes_whole_and_is_not_overtaken() {
    let story = story(|model, log| {
        let shelf = model.store::<u32>("shelf", 3);
        at(model, 0, "box", async move |cx| log.say(cx, format!("{:?}", shelf.get_batch(cx, 3).await)));
        at(model, 0, "single", async move |cx| log.say(cx, shelf.get(cx).await));
        at(model, 0, "urgent", async move |cx| log.say(cx, shelf.get(cx).priority(1).await));
        (1..=5).for_each(|item| _ = model.kernel().send_at(item.into(), shelf, item));
    });
    assert_eq!(story, "1 at 1, [2, 3, 4] at 4, 5 at 5");
}

#[test]
fn what_is_sent_to_a_full_store_goes_in_later_and_in_order() {
    let story = story(|model, log| {
        let shelf = model.store("shelf", 1);
        "abc".chars().for_each(|item| model.kernel().send(shelf, item));
        at(model, 1, "taker", async move |cx| {
            log.say(cx, shelf.level(cx));
            log.say(cx, String::from_iter(cx.join_all([(); 3].map(|()| shelf.get(cx))).await));
        });
    });
    assert_eq!(story, "1 at 1, abc at 1");
}

#[test]
fn a_put_that_times_out_gives_its_item_back() {
    let story = story(|model, log| {
        let shelf = model.store("shelf", 1);
        at(model, 0, "maker", async move |cx| {
            for item in ['a', 'b'] {
                let mut put = shelf.put(cx, item);
                cx.timeout(3, &mut put).await;
                log.say(cx, format!("{:?}", put.withdraw()));
            }
        });
    });
    assert_eq!(story, "None at 0, Some('b') at 3");
}

#[test]
fn what_can_never_be_met_is_an_error() {
    let batch = error_of(|model| {
        let shelf = model.store::<u8>("shelf", 2);
        at(model, 1, "p", async move |cx| drop(shelf.get_batch(cx, 3).await));
    });
    assert_eq!(batch, "`p` at time 1: a batch of 3 can never come from `shelf`, which holds 2");
}

#[test]
fn a_mailbox_keeps_what_is_not_wanted_yet() {
    let story = story(|model, log| {
        let inbox = model.mailbox::<&str>("inbox");
        model.kernel().send_at(1.0, inbox, "bill");
        model.kernel().send_at(2.0, inbox, "cheque");
        at(model, 0, "clerk", async move |cx| {
            log.say(cx, inbox.receive_where(cx, |&letter| letter == "cheque").await);
            log.say(cx, inbox.level(cx));
            log.say(cx, inbox.receive(cx).await);
        });
    });
    assert_eq!(story, "cheque at 2, 1 at 2, bill at 2");
}

#[test]
fn a_process_gets_replies_in_its_own_mailbox_until_it_ends() {
    let (run, log) = try_run(|model, log| {
        let questions = model.mailbox::<(u32, Mailbox<u32>)>("questions");
        at(model, 0, "oracle", async move |cx| {
            loop {
                let (number, asker) = questions.receive(cx).await;
                cx.delay(2).await;
                cx.send(asker, number * number);
            }
        });
        for number in [3, 4] {
            at(model, 0, &format!("asker{number}"), async move |cx| {
                let answers = cx.mailbox();
                cx.send(questions, (number, answers));
                log.say(cx, format!("{:?}", cx.timeout(3, answers.receive(cx)).await));
            });
        }
    })
    .unwrap();
    assert_eq!(log.text(&run), "Some(9) at 2, None at 3");
    assert_eq!(run.results().get("dropped_messages").unwrap(), 1.0);
}
