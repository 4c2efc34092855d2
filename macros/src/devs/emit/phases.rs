//! The enum of phases, and the table behind it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use crate::devs::model::{Argument, Method};
use crate::devs::syntax::Role;

impl Emitter<'_> {
    /// The enum, and its impls.
    pub(super) fn phases(&self) -> (TokenStream, TokenStream) {
        let Self { atomic, private, phase, .. } = self;
        let (root, name) = (&atomic.root, atomic.name.to_string());
        let variants = atomic.phases.iter().map(|phase| {
            let (name, attributes) = (&phase.name, &phase.attributes);
            let docs = attributes.is_empty().then(|| format!("The phase `{name}`.")).into_iter();
            quote!(#(#[doc = #docs])* #(#attributes)* #name)
        });
        let docs = format!("The phases of `{name}`.");
        let declared = quote! {
            #[doc = #docs]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #[allow(unreachable_pub, clippy::enum_variant_names)]
            pub enum #phase { #(#variants),* }
        };
        let names = atomic.phases.iter().map(|phase| &phase.name);
        let rows = atomic.phases.iter().enumerate().map(|(at, phase)| {
            let [time_advance, output] = [Role::TimeAdvance, Role::Output]
                .map(|role| atomic.method(role, at).map(|method| self.label(method)).unwrap_or_default());
            let name = phase.name.to_string();
            quote!((#name, #time_advance, #output))
        });
        let initial = atomic.initial().map_or_else(|| vec![0], |method| method.candidates.clone());
        let transitions = atomic.methods.iter().flat_map(|method| self.transitions(method));
        let impls = quote! {
            impl #root::devs::Phase for #phase {
                const ALL: &'static [Self] = &[#(Self::#names),*];
                const TABLE: &'static #private::Table =
                    &#private::Table { name: #name, phases: &[#(#rows),*], initial: &[#(#initial),*], transitions: &[#(#transitions),*] };
            }

            impl #root::space::CountedState for #phase {
                fn __name(self) -> &'static str { #root::devs::Phase::name(self) }
            }

            impl ::core::convert::From<#phase> for usize {
                #[inline]
                fn from(phase: #phase) -> usize { phase as usize }
            }
        };
        (declared, impls)
    }

    /// The method's name, with the ports that it takes or is limited to.
    fn label(&self, method: &Method) -> String {
        let ports = method.arguments.iter().filter_map(|(argument, _)| match *argument {
            Argument::Input(at) => Some(self.atomic.inputs[at].named.name.to_string()),
            Argument::Output(at) => Some(self.atomic.outputs[at].named.name.to_string()),
            _ => None,
        });
        let filter = method.filter.iter().map(|&at| self.atomic.inputs[at].named.name.to_string());
        let ports: Vec<_> = if method.filter.is_empty() { ports.collect() } else { filter.collect() };
        let (name, ports) = (&method.signature.ident, ports.join(", "));
        if ports.is_empty() { name.to_string() } else { format!("{name}({ports})") }
    }

    fn transitions(&self, method: &Method) -> Vec<TokenStream> {
        let cause = match method.role {
            Role::Internal => quote!(Internal),
            Role::External => quote!(External),
            Role::Confluent => quote!(Confluent),
            _ => return Vec::new(),
        };
        let (private, label, mut rows) = (&self.private, self.label(method), Vec::new());
        for &from in &method.serves {
            let stays = (method.candidates.is_empty() && !method.keeps).then_some(from);
            let targets = method.candidates.iter().copied().chain(stays).map(|to| quote!(Some(#to)));
            let targets = targets.chain(method.keeps.then(|| quote!(None)));
            rows.extend(
                targets
                    .map(|to| quote!((#from, ::core::option::Option::#to, #private::Cause::#cause, #label))),
            );
        }
        rows
    }
}
