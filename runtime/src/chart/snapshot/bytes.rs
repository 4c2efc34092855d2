//! A snapshot as bytes, written and read with no allocator.
//!
//! After `MAGIC` come a frame with the body and the CRC-32 of that body. A frame is a length of four bytes and so many
//! bytes. The body is the outline, then each variable's key, type and frame, and then the type of the events and a frame for
//! each deferred one. The frame of a sub-chart holds the type of its data, a frame with that data, and then its body.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::{SnapshotError, refuse};
use super::load::{Saved, TimeAway};
use super::memory::{Build, Memory, Rebase, View, Visit};
use super::mend::{Hook, Mender};
use super::names;
use super::outline::{List, Outline, Piece};
use super::variables::{Load, Save};
use crate::chart::clock::Clock;
use crate::chart::state::State;
use crate::chart::table::{ROOT, Role};

/// Its last byte is the version of this form.
const MAGIC: &[u8; 4] = b"SCN\x01";

pub struct Writer<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl Writer<'_> {
    pub(super) fn value(&mut self, value: &impl Serialize) -> Result<(), SnapshotError> {
        match postcard::to_slice(value, &mut self.buffer[self.len..]) {
            Ok(written) => self.len += written.len(),
            Err(postcard::Error::SerializeBufferFull) => {
                refuse!("it needs more than {} bytes", self.buffer.len())
            }
            Err(error) => refuse!("{error}"),
        }
        Ok(())
    }

    fn frame(
        &mut self,
        fill: impl FnOnce(&mut Self) -> Result<(), SnapshotError>,
    ) -> Result<(), SnapshotError> {
        self.value(&[0u8; 4])?;
        let start = self.len;
        fill(self)?;
        let Ok(length) = u32::try_from(self.len - start) else { refuse!("it is larger than 4 GB") };
        self.buffer[start - 4..start].copy_from_slice(&length.to_le_bytes());
        Ok(())
    }

    fn body<S: State, V: Save, D: Serialize>(
        &mut self,
        view: &View<'_, S, V, D>,
    ) -> Result<(), SnapshotError> {
        let (mut set, mut deferred) =
            ((0..V::COUNT).filter(|&index| view.locals.is_set(index)), view.deferred.iter().flatten());
        self.value(&(view.outline(), set.clone().count()))?;
        set.try_for_each(|index| {
            self.value(&S::NAMES.variables[index])?;
            self.frame(|out| view.locals.write(index, view.now, out))
        })?;
        self.value(&(S::NAMES.event, deferred.clone().count()))?;
        deferred.try_for_each(|event| self.frame(|out| out.value(event)))
    }
}

impl Visit for &mut Writer<'_> {
    type Output = Result<(), SnapshotError>;

    fn visit<X: Serialize, S: State, V: Save, D: Serialize>(
        self,
        data: &X,
        view: View<'_, S, V, D>,
    ) -> Self::Output {
        self.value(&S::NAMES.data)?;
        self.frame(|out| out.value(data))?;
        self.body(&view)
    }
}

/// Writes a snapshot at the front of the buffer, and returns that part.
pub fn to_bytes<'b, S: State, V: Save, D: Serialize>(
    view: View<'_, S, V, D>,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], SnapshotError> {
    let mut out = Writer { buffer, len: 0 };
    (out.value(MAGIC).and_then(|()| out.frame(|out| out.body(&view))))
        .and_then(|()| out.value(&crc32fast::hash(&out.buffer[MAGIC.len() + 4..out.len]).to_le_bytes()))
        .map_err(SnapshotError::in_writing)?;
    Ok(&out.buffer[..out.len])
}

#[derive(Clone, Copy)]
struct Frame<'a>(&'a [u8]);

impl<'a> Piece<'a> for Frame<'a> {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (frame, rest) = rest.split_at_checked(u32::from_le_bytes(*length).try_into().ok()?)?;
        *bytes = rest;
        Some(Self(frame))
    }
}

/// The value, if it is all of the bytes.
pub(super) fn decode<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Option<T> {
    postcard::take_from_bytes(bytes).ok().filter(|(_, rest)| rest.is_empty()).map(|(value, _)| value)
}

/// Reads a snapshot from the front of the bytes.
pub fn from_bytes<'de, X, S, V, D, const R: usize, const P: usize, const K: usize>(
    bytes: &'de [u8],
    clock: Clock,
    away: TimeAway,
    data: &X,
    hook: Option<Hook<X, V>>,
) -> Result<Memory<S, V, D, R, P, K>, SnapshotError>
where
    S: State,
    V: Load<'de> + Rebase,
    D: Deserialize<'de>,
{
    let (version, mut rest) = match bytes.strip_prefix(&MAGIC[..3]) {
        Some([version, rest @ ..]) => (*version, rest),
        _ => refuse!("these bytes were not written by `snapshot_into`"),
    };
    match Frame::take(&mut rest) {
        _ if version != MAGIC[3] => {
            refuse!("its bytes have format {version}, and this version reads format {}", MAGIC[3])
        }
        Some(Frame(body)) if rest.starts_with(&crc32fast::hash(body).to_le_bytes()) => {
            read_body(body, clock, away, &Mender(data, hook))
        }
        _ => refuse!("its bytes are damaged or cut short"),
    }
}

type Body<'a> = (Outline<'a>, (List<'a, ((&'a str, &'a str), Frame<'a>)>, (&'a str, List<'a, Frame<'a>>)));

fn read_body<'de, X, S, V, D, const R: usize, const P: usize, const K: usize>(
    mut body: &'de [u8],
    clock: Clock,
    away: TimeAway,
    mender: &Mender<'_, X, V>,
) -> Result<Memory<S, V, D, R, P, K>, SnapshotError>
where
    S: State,
    V: Load<'de> + Rebase,
    D: Deserialize<'de>,
{
    let Some((outline, (variables, (event, deferred)))) = Body::take(&mut body) else {
        refuse!("its bytes are damaged")
    };
    // Postcard would read a value as one of another type, so the type must be written the same.
    let index_of = |key: &str, kind: &str| {
        let fits =
            |&index: &usize| S::NAMES.variables[index][1] == kind || S::VARIABLES[index].role == Role::Run;
        names::variable::<S>(key).filter(fits)
    };
    let (mut locals, mut unreadable) = (V::EMPTY, None);
    for ((key, kind), Frame(bytes)) in variables {
        if let Some(index) = index_of(key, kind) {
            locals.read(index, bytes)?;
            unreadable = unreadable.or((!locals.is_set(index)).then_some(key));
        }
    }
    if { deferred }.any(|Frame(bytes)| event != S::NAMES.event || decode::<D>(bytes).is_none()) {
        refuse!("it has a deferred `{event}`, which the chart cannot keep or read now");
    }
    let unknown = variables.filter_map(|((key, kind), _)| index_of(key, kind).is_none().then_some(key));
    let deferred = deferred.filter_map(|Frame(bytes)| decode(bytes));
    Saved { outline, locals, deferred, gone: unreadable.into_iter().chain(unknown) }.load(clock, away, mender)
}

impl Build for &[u8] {
    type Error = SnapshotError;

    fn build<X, S, V, D, const R: usize, const P: usize, const K: usize>(
        mut self,
        hook: Option<Hook<X, V>>,
    ) -> Result<(X, Memory<S, V, D, R, P, K>), SnapshotError>
    where
        X: DeserializeOwned,
        S: State,
        V: for<'de> Load<'de> + Rebase,
        D: DeserializeOwned,
    {
        let stored = <(&str, Frame)>::take(&mut self).filter(|stored| stored.0 == S::NAMES.data);
        let Some(data) = stored.and_then(|(_, Frame(bytes))| decode(bytes)) else {
            refuse!("the data of the sub-chart `{}` has another type now", S::TABLE.node(ROOT).name)
        };
        let memory = read_body(self, Clock::ZERO, TimeAway::Ignored, &Mender(&data, hook))?;
        Ok((data, memory))
    }
}
