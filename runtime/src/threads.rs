//! What code that runs a model's work on threads has in common.

use std::any::Any;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The message that a panic was given.
pub(crate) fn panic_text(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref().copied()).unwrap_or("no message")
}

/// Locks even after a panic in a model, which is reported in its own place and must not cause a second one.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
