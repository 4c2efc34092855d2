//! The states' variables: where each is stored, and how the user's code comes to see it by name.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use crate::statechart::model::Id;
use crate::statechart::syntax::{Role, Variable};
use crate::tokens::Mentions;

/// A variable that a piece of code names.
pub(super) struct Seen<'a> {
    pub(super) name: &'a Ident,
    pub(super) owner: Id,
    /// Its `Option`, as a place in `locals`.
    pub(super) place: TokenStream,
}

fn tree(kinds: &[TokenStream]) -> TokenStream {
    match kinds {
        [] => quote!(()),
        [kind] => kind.clone(),
        _ => {
            let (left, right) = kinds.split_at(kinds.len() / 2);
            let (left, right) = (tree(left), tree(right));
            quote!((#left, #right))
        }
    }
}

impl Emitter<'_> {
    /// The type that holds every variable: a balanced tree of pairs.
    pub(super) fn locals(&self) -> TokenStream {
        let private = &self.private;
        let leaf = |Variable { role, kind, .. }: &Variable| match role {
            Role::Run if self.chart.header.is_actor => quote!(#private::Inner<#kind, #private::Alarm>),
            Role::Run => quote!(#private::Inner<#kind>),
            _ => quote!(::core::option::Option<#kind>),
        };
        tree(&self.chart.nodes.iter().flat_map(|node| &node.variables).map(leaf).collect::<Vec<_>>())
    }

    /// The place of a node's variable, by its index in that node.
    pub(super) fn place(&self, owner: Id, at: usize) -> TokenStream {
        let leaf = self.leaf(owner, at);
        if self.chart.nodes[owner].variables[at].role == Role::Run { quote!(#leaf.0) } else { leaf }
    }

    /// For each public name, a method that reads whichever variable of that name has a value.
    pub(super) fn readers(&self) -> TokenStream {
        let mut named: Vec<(&Variable, Vec<TokenStream>)> = Vec::new();
        for (id, node) in self.chart.nodes.iter().enumerate().rev() {
            for (at, variable) in node.variables.iter().enumerate() {
                match named.iter_mut().find(|(first, _)| first.name == variable.name) {
                    _ if matches!(variable.visibility, syn::Visibility::Inherited) => {}
                    Some((_, places)) => places.push(self.place(id, at)),
                    None => named.push((variable, vec![self.place(id, at)])),
                }
            }
        }
        let reader = |(Variable { attributes, visibility, name, kind, .. }, places): (&Variable, Vec<_>)| {
            let (passed, docs) =
                (&attributes.passed, format!("The variable `{name}`, while its state is active."));
            let docs = (!attributes.has_docs()).then(|| quote!(#[doc = #docs]));
            quote! {
                #docs #(#passed)*
                #visibility fn #name(&self) -> ::core::option::Option<&#kind> {
                    let locals = &self.locals;
                    ::core::option::Option::None #(.or(#places.as_ref()))*
                }
            }
        };
        named.into_iter().map(reader).collect()
    }

    /// The leaf of the tree that holds that place.
    pub(super) fn leaf(&self, owner: Id, at: usize) -> TokenStream {
        let (mut index, mut count) =
            (self.chart.nodes[owner].first_variable + at, self.chart.variable_count());
        let mut place = quote!((*locals));
        while count > 1 {
            let half = count / 2;
            let side = syn::Index::from(usize::from(index >= half));
            (index, count) = if index < half { (index, half) } else { (index - half, count - half) };
            place.extend(quote!(.#side));
        }
        place
    }

    /// The variables that code in a node names. Of the node's own, only the first `own` exist yet.
    pub(super) fn seen(&self, id: Id, own: usize, mentions: &Mentions) -> Vec<Seen<'_>> {
        let mut seen: Vec<Seen> = Vec::new();
        for owner in self.chart.ancestors(id) {
            let existing =
                self.chart.nodes[owner].variables.iter().take(if owner == id { own } else { usize::MAX });
            for (at, variable) in existing.enumerate() {
                if mentions.has(&variable.name) && seen.iter().all(|inner| *inner.name != variable.name) {
                    seen.push(Seen { name: &variable.name, owner, place: self.place(owner, at) });
                }
            }
        }
        seen
    }
}

/// Moves the variables out to their names for the length of `code`, and back if they `stay`. So `n += 1` works.
pub(super) fn lend(seen: &[Seen], stays: impl Fn(&Seen) -> bool, code: &TokenStream) -> TokenStream {
    let takes = seen.iter().map(|Seen { name, place, .. }| {
        quote! {
            #[allow(unused_mut, unused_variables, unused_assignments)]
            let mut #name = ::core::option::Option::expect(#place.take(), "a block of this state has panicked");
        }
    });
    let returns = seen.iter().filter(|seen| stays(seen));
    let returns =
        returns.map(|Seen { name, place, .. }| quote!(#place = ::core::option::Option::Some(#name);));
    quote!(#(#takes)* #code #(#returns)*)
}
