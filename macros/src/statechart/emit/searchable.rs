//! What the feature `check` needs of a chart: where it is written, and how to copy and compare it.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::tables::list;
use super::{Emitter, fresh_lifetime};

/// The file and the line. Outside the compiler, as in this crate's tests, there are none.
fn place(span: Span) -> (String, usize) {
    if proc_macro::is_available() { (span.unwrap().file(), span.unwrap().line()) } else { Default::default() }
}

impl Emitter<'_> {
    /// The fields of `Text` that only coverage reads.
    pub(super) fn source(&self) -> Option<TokenStream> {
        cfg!(feature = "check").then(|| {
            let (file, line) = place(self.chart.header.name.span());
            let lines = list(self.chart.edges.iter().map(|edge| place(edge.span).1.to_string()));
            quote!(place: (#file, #line), lines: #lines)
        })
    }

    /// The bounds have `for`, so they are checked only where a chart is searched.
    pub(super) fn searchable(&self) -> Option<TokenStream> {
        let Self { root, private, own, data, event, hosts, .. } = self;
        (cfg!(feature = "check") && !self.chart.header.is_actor).then_some(())?;
        let (any, kinds, mut generics) =
            (fresh_lifetime(self.chart, "'any"), self.locals(), self.chart.header.generics.clone());
        let has_locals = self.chart.variable_count() > 0;
        let mut bound = |exists: bool, kind: &TokenStream, name: TokenStream| {
            generics.make_where_clause().predicates.extend(
                exists
                    .then(|| -> syn::WherePredicate { syn::parse_quote!(for<#any> #kind: #private::#name) }),
            );
        };
        bound(self.chart.header.data.is_some(), data, quote!(Comparable));
        bound(has_locals, &kinds, quote!(Locals));
        bound(self.deferred > 0, event, quote!(Comparable));
        let (parameters, _, bounds) = generics.split_for_impl();
        let fields = self.field_names().filter(|name| name.to_string() != "locals").collect::<Vec<_>>();
        let marker = self.is_generic().then(|| quote!(marker: ::core::marker::PhantomData));
        let (copy, same, digest) = if has_locals {
            (
                quote!(locals: #private::Locals::copy(&self.locals),),
                quote!(&& #private::Locals::is_same(&self.locals, &other.locals)),
                quote!(#private::Locals::digest(&self.locals, hasher);),
            )
        } else {
            Default::default()
        };
        let (timers, tree) = (self.value("timers"), quote!(<Self as #root::chart::Chart>::__TREE));
        let inner = (!hosts.is_empty()).then(|| {
            quote! {
                let mut index = 0;
                #private::Locals::timers(&mut self.locals, &mut || { index += 1; first + #tree.first_number(index - 1) }, visit);
            }
        });
        Some(quote! {
            #[allow(clippy::all, clippy::pedantic)]
            impl #parameters #root::check::Searchable for #own #bounds {
                #[inline]
                fn __copy(&self) -> Self { Self { #(#fields: ::core::clone::Clone::clone(&self.#fields),)* #copy #marker } }
                #[inline]
                fn __is_same(&self, other: &Self) -> bool { #(self.#fields == other.#fields)&&* #same }
                #[inline]
                fn __digest(&self, hasher: &mut impl ::core::hash::Hasher) {
                    #(::core::hash::Hash::hash(&self.#fields, hasher);)* #digest
                }
                #[inline]
                fn __timers(&mut self, first: usize, visit: &mut #private::TimerVisitor<'_>) {
                    visit(#tree, first, &mut #timers);
                    #inner
                }
            }
        })
    }
}
