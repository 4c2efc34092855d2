//! Finding an actor's header, table and messages by its id, and a table by its type.

use std::any::{Any, TypeId};
use std::cell::{OnceCell, Ref, RefCell};
use std::rc::Rc;

use super::header::Header;
use super::messages::Messages;
use super::pending::AnyMessages;
use super::rows::Rows;
use super::table::{ActorTable, AnyTable};
use super::{Actor, ActorId, Handle, Kernel};
use crate::collections::{Arena, IdMap};
use crate::kernel::RunErrorKind;

/// So many types lie in the kernel itself, where finding one takes a single load.
const FIRST_TYPES: usize = 32;

const OF_THIS_MODEL: &str = "the id is of this model";

/// One type of actor. The rows and the messages are those of its table, at hand without a dynamic call.
struct ActorType {
    table: Rc<dyn AnyTable>,
    rows: Rc<Rows>,
    messages: Rc<dyn AnyMessages>,
}

#[derive(Default)]
pub struct Registry {
    first_types: [OnceCell<ActorType>; FIRST_TYPES],
    more_types: Arena<OnceCell<ActorType>>,
    numbers: RefCell<IdMap<TypeId, u32>>,
}

impl Registry {
    fn types(&self) -> impl Iterator<Item = &ActorType> {
        self.first_types.iter().chain(self.more_types.iter()).map_while(OnceCell::get)
    }

    pub fn drop_actors_and_messages(&self) {
        for ActorType { table, rows, .. } in self.types() {
            rows.headers.iter().for_each(|header| header.summary.set(0));
            // Dropping an actor may add another.
            (0..).take_while(|&index| index < rows.len()).for_each(|index| table.drop_actor(index));
        }
        self.types().for_each(|actor_type| actor_type.messages.clear());
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_actor_type(&self, number: u32) -> Option<&ActorType> {
        self.first_types
            .get(number as usize)
            .or_else(|| self.more_types.get(number - FIRST_TYPES as u32))?
            .get()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn actor_type(&self, number: u32) -> &ActorType {
        self.try_actor_type(number).expect(OF_THIS_MODEL)
    }

    #[inline]
    fn number_of<A: Actor>(&self, kernel: &Kernel) -> u32 {
        match self.known_number(TypeId::of::<A>()) {
            Some(number) => number,
            None => self.add_type::<A>(kernel),
        }
    }

    #[inline]
    fn known_number(&self, actor_type: TypeId) -> Option<u32> {
        self.numbers.borrow().get(&actor_type).copied()
    }

    #[cold]
    fn add_type<A: Actor>(&self, kernel: &Kernel) -> u32 {
        if A::__WRITE_MESSAGE.is_some() {
            kernel.add_writer(A::__WRITE_MESSAGE);
        }
        let (rows, messages) =
            (self.new_rows(TypeId::of::<A>(), kernel.number), self.messages::<A::Message>());
        let number = rows.first.actor_type();
        if A::__IS_PORT {
            messages.set_port_type(number);
        }
        self.insert(ActorType {
            table: Rc::new(ActorTable::<A>::new(rows.clone(), messages.clone())),
            rows,
            messages,
        });
        number
    }

    /// Gives a new type its number.
    fn new_rows(&self, actor_type: TypeId, kernel: u32) -> Rc<Rows> {
        let number = self.numbers.borrow().len() as u32;
        self.numbers.borrow_mut().insert(actor_type, number);
        Rc::new(Rows::new(ActorId::from_parts([kernel, number, 0, 0])))
    }

    /// Those that another type of actor has for the same type of message, or else new ones.
    fn messages<M: 'static>(&self) -> Rc<Messages<M>> {
        match self.known_messages(TypeId::of::<Messages<M>>()) {
            Some(known) => known.downcast().expect("the messages were found by their type"),
            None => Rc::default(),
        }
    }

    fn known_messages(&self, wanted: TypeId) -> Option<Rc<dyn Any>> {
        let mut all = self.types().map(|known| known.messages.clone() as Rc<dyn Any>);
        all.find(|messages| (**messages).type_id() == wanted)
    }

    fn insert(&self, actor_type: ActorType) {
        let number = actor_type.rows.first.actor_type();
        let entry = self.first_types.get(number as usize);
        entry.unwrap_or_else(|| self.more_types.make(number - FIRST_TYPES as u32)).get_or_init(|| actor_type);
    }
}

impl Kernel {
    #[inline]
    pub(in crate::kernel) fn table(&self, actor_type: u32) -> &dyn AnyTable {
        &*self.registry.actor_type(actor_type).table
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn any_messages(&self, actor_type: u32) -> &dyn AnyMessages {
        &*self.registry.actor_type(actor_type).messages
    }

    pub(in crate::kernel) fn rows(&self, actor_type: u32) -> &Rows {
        &self.registry.actor_type(actor_type).rows
    }

    /// The table of a type, which is made if it is new.
    #[inline]
    pub(in crate::kernel) fn table_of<A: Actor>(&self) -> &ActorTable<A> {
        let table: &dyn Any = self.table(self.registry.number_of::<A>(self));
        table.downcast_ref().expect("the table was found by its type")
    }

    pub(in crate::kernel) fn share_table<A: Actor>(&self) -> Rc<ActorTable<A>> {
        let table: Rc<dyn Any> = self.registry.actor_type(self.registry.number_of::<A>(self)).table.clone();
        table.downcast().expect("the table was found by its type")
    }

    /// The header at an id of this kernel, which a later actor may have taken over.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn header(&self, id: ActorId) -> &Header {
        self.registry.actor_type(id.actor_type()).rows.headers.get(id.row.index()).expect(OF_THIS_MODEL)
    }

    /// The header of an actor of this kernel that has not retired.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn live_header(&self, id: ActorId) -> Option<&Header> {
        let actor_type =
            self.registry.try_actor_type(id.actor_type()).filter(|_| id.kernel() == self.number)?;
        actor_type.rows.header(id.row)
    }

    /// Where the messages to an actor are kept, unless it is of another kernel.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn local_messages<M: 'static>(&self, to: ActorId) -> Option<&Messages<M>> {
        if to.kernel() != self.number {
            return None;
        }
        (self.any_messages(to.actor_type()) as &dyn Any).downcast_ref()
    }

    /// The same, unless the run is traced.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn untraced_messages<M: 'static>(&self, to: ActorId) -> Option<&Messages<M>> {
        if to.kernel() != self.tracing.untraced_number.get() {
            return None;
        }
        (self.any_messages(to.actor_type()) as &dyn Any).downcast_ref()
    }

    /// An actor with its header, if it is of this type and has not retired.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn find<A: Actor>(&self, id: ActorId) -> Option<(&Header, &RefCell<Option<A>>)> {
        if !self.owns(id.kernel()) {
            return None;
        }
        let table: &dyn Any = self.table(id.actor_type());
        table.downcast_ref::<ActorTable<A>>()?.find(id.row)
    }

    /// Whether the actor is in the model and has not retired.
    #[inline]
    pub fn is_present(&self, id: ActorId) -> bool {
        self.live_header(id).is_some()
    }

    /// The handle of an actor, if it is of this type and has not retired.
    pub fn downcast<A: Actor>(&self, id: ActorId) -> Option<Handle<A>> {
        let is_elsewhere = id.kernel() != self.number && self.is_of_same_model(id.kernel());
        (!is_elsewhere && self.find::<A>(id).is_some()).then(|| Handle::new(id))
    }

    /// Reads another actor; `None` if it has retired. A condition that does so is checked again after each of
    /// that actor's turns. An actor cannot read itself this way, since it has `self`.
    #[inline]
    pub fn inspect<A: Actor, R>(
        &self,
        handle: impl Into<Handle<A>>,
        read: impl FnOnce(&A) -> R,
    ) -> Option<R> {
        self.borrow_actor(handle.into()).map(|actor| read(&actor))
    }

    #[inline]
    pub(in crate::kernel) fn borrow_actor<A: Actor>(&self, handle: Handle<A>) -> Option<Ref<'_, A>> {
        let (header, actor) = self.find::<A>(handle.0)?;
        self.depend_on_actor(handle.0, header);
        let Ok(actor) = actor.try_borrow() else {
            let advice = "an actor cannot read itself through `cx`; use `self`, or `cx.is_in` in a chart";
            return self.fail_with(None, RunErrorKind::Invalid(advice.into()));
        };
        Ref::filter_map(actor, Option::as_ref).ok()
    }

    /// Every actor that has not retired, by type and then by index.
    pub(in crate::kernel) fn present_actors(&self) -> Vec<ActorId> {
        self.registry.types().flat_map(|actor_type| actor_type.rows.present()).collect()
    }
}
