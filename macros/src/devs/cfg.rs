//! `#[cfg]` on an atomic's methods, which the compiler has not yet decided when it calls the macro.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, ImplItem, ItemImpl, Meta};

use super::syntax::{self, Role};
use crate::errors::Errors;
use crate::text::text;

fn predicate(attribute: &Attribute) -> Option<&TokenStream> {
    match &attribute.meta {
        Meta::List(list) if list.path.is_ident("cfg") => Some(&list.tokens),
        _ => None,
    }
}

/// The attribute once more under each outcome of the first predicate, if a method with a role has one.
pub(super) fn again(arguments: &TokenStream, block: &ItemImpl) -> Option<TokenStream> {
    let open = block.items.iter().find_map(|item| match item {
        ImplItem::Fn(method) if method.attrs.iter().any(Role::is_on) => {
            method.attrs.iter().find_map(predicate)
        }
        _ => None,
    })?;
    let root = syntax::parse(arguments.clone(), &mut block.clone(), &mut Errors::default()).ok()?.root;
    let [with, without] = [true, false].map(|holds| {
        let mut block = block.clone();
        block.items.retain_mut(|item| {
            let ImplItem::Fn(method) = item else { return true };
            let count = method.attrs.len();
            method
                .attrs
                .retain(|attribute| predicate(attribute).is_none_or(|other| text(other) != text(open)));
            holds || method.attrs.len() == count
        });
        block
    });
    Some(quote! {
        #[cfg(#open)] #[#root::devs::devs_atomic(#arguments)] #with
        #[cfg(not(#open))] #[#root::devs::devs_atomic(#arguments)] #without
    })
}
