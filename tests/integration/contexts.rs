//! One case for each cell of the book's table of what each formalism's `cx` can do.

use scaena::action::Pool;
use scaena::prelude::*;

#[derive(Row)]
struct Entry {
    time: Time,
}

struct Job;

impl Task for Job {
    type Output = ();
}

/// The rows of the table, by their first words.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Deed {
    Read,
    Draw,
    Feed,
    Share,
    Use,
    Add,
    Look,
    Change,
    Stop,
    Submit,
    Send,
    Take,
}

const DEEDS: [Deed; 12] = {
    use Deed::*;
    [Read, Draw, Feed, Share, Use, Add, Look, Change, Stop, Submit, Send, Take]
};

/// All that a deed needs. Each that succeeds counts `done` once, by itself or through a reply.
#[derive(Clone, Copy)]
struct Kit {
    deed: Deed,
    done: Counter,
    shared: Shared<u8>,
    grid: Grid,
    table: Table<Entry>,
    pool: PoolHandle<Job>,
    crane: Resource,
    witness: Handle<Witness>,
}

statechart! {
    actor Witness(Counter) on () {
        state Waiting { on () => { cx.count(*self); } }
    }
}

/// The deeds that are written alike in every formalism, each with its own `cx`.
macro_rules! common {
    ($kit:expr, $cx:expr) => {{
        let (kit, cx): (Kit, _) = ($kit, $cx);
        let has_worked = match kit.deed {
            Deed::Read => cx.now() == 1.0,
            Deed::Draw => (2.0..3.0).contains(&cx.sample(Uniform::new(2.0, 3.0)?)),
            Deed::Feed => true,
            Deed::Share => {
                cx.update(kit.shared, |value| std::mem::replace(value, 2)) == 1 && cx.get(kit.shared) == 2
            }
            Deed::Use => {
                kit.grid.place(cx, cx.id(), (1, 1), ()).is_ok() && kit.grid.at(cx, (1, 1))[0].id == cx.id()
            }
            Deed::Add => {
                cx.add_row(kit.table, Entry { time: cx.now() });
                true
            }
            Deed::Look => cx.state_of(kit.witness).is_in(WitnessState::Waiting),
            Deed::Change => {
                cx.restructure(|model| model.kernel().send(model.add("new", Witness::new(kit.done)), ()));
                false
            }
            Deed::Stop => {
                cx.stop();
                true
            }
            Deed::Submit | Deed::Send | Deed::Take => false,
        };
        cx.count_by(kit.done, has_worked.into());
    }};
}

/// The further deeds of those that get replies as messages.
macro_rules! with_messages {
    ($kit:expr, $cx:expr) => {{
        let (kit, cx): (Kit, _) = ($kit, $cx);
        common!(kit, cx);
        match kit.deed {
            Deed::Submit => _ = cx.submit(kit.pool, Action::new(Job).work(1.0), |_| Reply::Done),
            Deed::Send => cx.send(kit.witness, ()),
            Deed::Take => _ = kit.crane.acquire(cx).reply(cx.me(), |_| Reply::Done),
            _ => {}
        }
    }};
}

enum Reply {
    Done,
}

struct Plain(Kit);

impl Actor for Plain {
    type Message = Reply;

    fn start(&mut self, cx: &mut Context<Reply>) -> Result<()> {
        cx.set_alarm(1.0, 0);
        Ok(())
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<Reply>) -> Result<()> {
        with_messages!(self.0, &*cx);
        Ok(())
    }

    fn handle(&mut self, _: Reply, cx: &mut Context<Reply>) -> Result<()> {
        cx.count(self.0.done);
        Ok(())
    }
}

statechart! {
    actor AsChart(Kit) on Reply {
        state Before { after 1.0 => After { with_messages!(*self, &*cx); } }
        state After { on Done => { cx.count(self.done); } }
    }
}

petri_net! {
    net AsNet(Kit) on Reply {
        places { before = 1, behind }
        act: before -> behind after 1.0 { with_messages!(*self, cx); }
        hear: behind -> () on Done { cx.count(self.done); }
    }
}

struct AsAtomic(Kit);

#[devs_atomic(phases(Before, After), inputs(reply: ()), outputs(out: ()))]
impl AsAtomic {
    #[time_advance(Before)]
    fn wait(&self) -> Time {
        1.0
    }

    #[output(Before)]
    fn emit(&self, out: &mut Out<()>) {
        out.extend((self.0.deed == Deed::Send).then_some(()));
    }

    #[internal(Before => After)]
    fn act(&mut self, me: AsAtomicPorts, cx: &AtomicContext) -> Result<()> {
        let kit = self.0;
        common!(kit, cx);
        match kit.deed {
            Deed::Submit => _ = cx.submit(kit.pool, Action::new(Job).work(1.0), me.reply, |_| ()),
            Deed::Take => _ = kit.crane.acquire(cx).reply(me.reply, |_| ()),
            _ => {}
        }
        Ok(())
    }

    #[external(After)]
    fn hear(&mut self, cx: &AtomicContext) {
        cx.count(self.0.done);
    }
}

async fn as_process(kit: Kit, cx: ProcessContext) -> Result<()> {
    cx.delay(1.0).await;
    common!(kit, &cx);
    match kit.deed {
        Deed::Submit => _ = cx.perform(kit.pool, Action::new(Job).work(1.0)).await,
        Deed::Take => _ = kit.crane.acquire(&cx).await,
        Deed::Send => cx.send(kit.witness, ()),
        _ => {}
    }
    cx.count_by(kit.done, matches!(kit.deed, Deed::Submit | Deed::Take).into());
    Ok(())
}

const COLUMNS: [fn(Kit, &Model); 5] = [
    |kit, model| _ = model.add("it", Plain(kit)),
    |kit, model| _ = model.add("it", AsChart::new(kit)),
    |kit, model| _ = model.add("it", AsNet::new(kit)),
    |kit, model| _ = model.connect(model.add("it", AsAtomic(kit)).out, kit.witness),
    |kit, model| _ = model.process("it", async move |cx| as_process(kit, cx).await),
];

#[test]
fn every_cell_of_the_table_holds() {
    let page = include_str!("../../book/src/choosing.md").split_once("| `cx` can |").unwrap().1;
    let rows: Vec<_> = page.lines().skip(2).take_while(|line| line.starts_with('|')).collect();
    assert_eq!(rows.len(), DEEDS.len());
    for (deed, row) in DEEDS.into_iter().zip(rows) {
        assert!(
            row.starts_with(&format!("| {deed:?} ")) && row.matches('|').count() == COLUMNS.len() + 2,
            "{row}"
        );
        for (column, add) in COLUMNS.into_iter().enumerate() {
            let build = move |(): &(), model: &Model| {
                let (done, shared, grid) =
                    (model.counter("done"), model.shared(1), model.grid("grid", Cells::new(2, 2)));
                let (table, pool, crane) =
                    (model.table("entries"), model.pool("pool"), model.resource("crane", 1));
                let witness = model.add("witness", Witness::new(done));
                add(Kit { deed, done, shared, grid, table, pool, crane, witness }, model);
                model.metric("end", Results::now);
                Ok(())
            };
            let folder = tempfile::tempdir().unwrap();
            let experiment =
                Experiment::new(build).environment(|()| Ok(Environment::new().pool("pool", Pool::of(1))));
            let study = experiment.until(5.0).tables(folder.path()).run().unwrap();
            let found = ["done", "end"].map(|figure| study.estimate(&[], figure).unwrap().mean());
            assert_eq!(
                found,
                [1.0, if deed == Deed::Stop { 1.0 } else { 5.0 }],
                "{deed:?} in column {column}"
            );
            let entries = std::fs::read_to_string(folder.path().join("entries.csv")).unwrap();
            assert_eq!(entries.lines().count(), 1 + usize::from(deed == Deed::Add));
        }
    }
}
