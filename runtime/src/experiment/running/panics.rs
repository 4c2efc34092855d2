//! Turns a panic in a model into the failure of one replication.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::kernel::Result;
use crate::threads::panic_text;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Gives the error or the panic of `work` as text. A quiet panic is not also printed by the panic hook,
/// where thousands of them would come in no fixed order.
pub(crate) fn catch<T>(is_quiet: bool, work: impl FnOnce() -> Result<T>) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let _ = PLACE.try_with(|place| place.replace(info.location().map(ToString::to_string)));
            if !IS_QUIET.get() {
                earlier(info);
            }
        }));
    });

    let was_quiet = IS_QUIET.replace(is_quiet && cfg!(panic = "unwind"));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work().map_err(|error| error.to_string())));
    IS_QUIET.set(was_quiet);
    outcome.unwrap_or_else(|payload| {
        let place = PLACE.take().map(|place| format!(" at {place}")).unwrap_or_default();
        Err(format!("panicked{place}: {}", panic_text(&*payload)))
    })
}
