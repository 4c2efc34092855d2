//! What the typed ids of a model have in common, such as `Addr<M>` and `Store<T>`.

/// Gives a typed id the traits of plain data, whatever its type parameter has.
macro_rules! plain_data {
    ($name:ident) => {
        plain_data!($name, |id| id.0);
    };
    // `Debug` shows what `$shown` gives.
    ($name:ident, |$id:ident| $shown:expr) => {
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> std::hash::Hash for $name<T> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }

        impl<T> std::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let $id = self;
                write!(f, "{}<{}>({:?})", stringify!($name), $crate::typed_id::short_type_name::<T>(), $shown)
            }
        }
    };
}

pub(crate) use plain_data;

/// `Customer` for `shop::people::Customer<u8>`.
pub(crate) fn short_type_name<T: ?Sized>() -> &'static str {
    shortened(std::any::type_name::<T>())
}

fn shortened(full: &str) -> &str {
    let path = full.split('<').next().unwrap_or(full);
    if path.starts_with(['(', '[', '&']) { full } else { path.rsplit("::").next().unwrap_or(path) }
}
