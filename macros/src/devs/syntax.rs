//! An atomic as it is written: the attribute's arguments, and the methods that have a role.

use darling::FromMeta;
use darling::ast::NestedMeta;
use proc_macro2::{Ident, Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, ImplItem, ItemImpl, Meta, Path, Result, Signature, Token, Type, parse_quote};

use crate::errors::{Errors, nearest};
use crate::text::text;

pub(super) struct Syntax {
    pub(super) root: Path,
    /// The name of the user's type.
    pub(super) name: Ident,
    pub(super) phases: Vec<Named>,
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    pub(super) rules: Vec<Rule>,
}

/// A phase or a port, with its docs.
pub(super) struct Named {
    pub(super) attributes: Vec<Attribute>,
    pub(super) name: Ident,
}

pub(super) struct Port {
    pub(super) named: Named,
    /// The type of its values.
    pub(super) kind: Type,
    pub(super) is_array: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Initial,
    TimeAdvance,
    Output,
    Internal,
    External,
    Confluent,
    Size,
}

const ROLES: [(&str, Role); 7] = [
    ("initial", Role::Initial),
    ("time_advance", Role::TimeAdvance),
    ("output", Role::Output),
    ("internal", Role::Internal),
    ("external", Role::External),
    ("confluent", Role::Confluent),
    ("size", Role::Size),
];

impl Role {
    pub(super) fn is_on(attribute: &Attribute) -> bool {
        ROLES.iter().any(|role| attribute.path().is_ident(role.0))
    }

    pub(super) fn name(self) -> &'static str {
        ROLES[self as usize].0
    }
}

/// One attribute on one method.
pub(super) struct Rule {
    pub(super) role: Role,
    pub(super) span: Span,
    pub(super) selection: Selection,
    pub(super) method: Signature,
}

/// What stands within an attribute's parentheses.
#[derive(Default)]
pub(super) struct Selection {
    /// The names before the arrow, `_` among them.
    pub(super) from: Vec<Ident>,
    /// The names after it.
    pub(super) to: Vec<Ident>,
    /// The ports after `on`.
    pub(super) on: Vec<Ident>,
    pub(super) discards: bool,
}

#[derive(FromMeta)]
struct Arguments {
    #[darling(default)]
    phases: List<Named>,
    #[darling(default)]
    inputs: List<Port>,
    #[darling(default)]
    outputs: List<Port>,
    #[darling(rename = "crate")]
    root: Option<Path>,
}

struct List<T>(Vec<T>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Parse> FromMeta for List<T> {
    fn from_meta(meta: &Meta) -> darling::Result<Self> {
        let list = meta.require_list()?.parse_args_with(Punctuated::<T, Token![,]>::parse_terminated)?;
        Ok(Self(list.into_iter().collect()))
    }
}

impl Parse for Named {
    fn parse(input: ParseStream) -> Result<Self> {
        Ok(Self { attributes: input.call(Attribute::parse_outer)?, name: input.parse()? })
    }
}

impl Parse for Port {
    fn parse(input: ParseStream) -> Result<Self> {
        let named: Named = input.parse()?;
        if input.parse::<Token![:]>().is_err() {
            return Err(Error::new(
                named.name.span(),
                format!("a port needs the type of its values: `{}: Type`", named.name),
            ));
        }
        let mut kind = input.parse()?;
        // `macro_rules!` wraps a type that it passes on.
        while let Type::Group(group) = kind {
            kind = *group.elem;
        }
        Ok(match kind {
            Type::Slice(array) => Self { named, kind: *array.elem, is_array: true },
            kind => Self { named, kind, is_array: false },
        })
    }
}

/// Also takes the roles' attributes off the methods.
pub(super) fn parse(arguments: TokenStream, block: &mut ItemImpl, errors: &mut Errors) -> Result<Syntax> {
    let mut rules = Vec::new();
    for item in &mut block.items {
        let ImplItem::Fn(method) = item else { continue };
        method.attrs.retain(|attribute| {
            let written = text(attribute.path());
            let Some(name) = nearest(&written, ROLES.map(|role| role.0)).filter(|_| written != "inline")
            else {
                return true;
            };
            if name != written {
                errors
                    .over(attribute.path(), format!("unknown attribute `{written}`; did you mean `{name}`?"));
            }
            let role = ROLES.iter().find(|role| role.0 == name).map_or(Role::Size, |role| role.1);
            let selection = errors.keep(selection(attribute, role)).unwrap_or_default();
            rules.push(Rule { role, span: attribute.path().span(), selection, method: method.sig.clone() });
            false
        });
    }
    let Some(name) = type_name(&block.self_ty).filter(|_| block.trait_.is_none()) else {
        return Err(Error::new_spanned(
            &block.self_ty,
            "`#[devs_atomic]` belongs on a plain `impl Name` block",
        ));
    };
    let Arguments { phases, inputs, outputs, root } =
        Arguments::from_list(&NestedMeta::parse_meta_list(arguments)?)?;
    if phases.0.is_empty() {
        return Err(Error::new(Span::call_site(), "an atomic needs a phase, such as `phases(Idle)`"));
    }
    let root = root.unwrap_or_else(|| parse_quote!(::scaena));
    Ok(Syntax { root, name, phases: phases.0, inputs: inputs.0, outputs: outputs.0, rules })
}

pub(super) fn type_name(kind: &Type) -> Option<Ident> {
    match kind {
        Type::Group(inner) => type_name(&inner.elem),
        Type::Path(named) => named.path.segments.last().map(|segment| segment.ident.clone()),
        _ => None,
    }
}

fn selection(attribute: &Attribute, role: Role) -> Result<Selection> {
    let names = |input: ParseStream| -> Result<Vec<Ident>> {
        Ok(Punctuated::<Ident, Token![|]>::parse_separated_nonempty_with(input, Ident::parse_any)?
            .into_iter()
            .collect())
    };
    let is_transition = matches!(role, Role::Internal | Role::External | Role::Confluent);
    if let Meta::Path(path) = &attribute.meta {
        let example = match role {
            Role::Initial => {
                return Ok(Selection { to: vec![Ident::new("_", path.span())], ..Selection::default() });
            }
            Role::Size => "port",
            _ if is_transition => "From => To",
            _ => "Phase",
        };
        return Err(Error::new_spanned(path, format!("expected `#[{}({example})]`", role.name())));
    }
    attribute.parse_args_with(|input: ParseStream| {
        let mut selection = Selection { from: names(input)?, ..Selection::default() };
        if role == Role::Initial {
            selection.to = std::mem::take(&mut selection.from);
        } else if !is_transition && !input.is_empty() {
            return Err(input.error(format!("`{}` only selects, so expected `|` or `)`", role.name())));
        } else if !input.is_empty() && !input.peek(Token![,]) {
            input.parse::<Token![=>]>()?;
            selection.to = names(input)?;
        }
        if is_transition && input.parse::<Option<Token![,]>>()?.is_some() {
            let word = input.call(Ident::parse_any)?;
            match (role, &*word.to_string()) {
                (Role::External, "on") => selection.on = names(input)?,
                (Role::Confluent, "discard") => selection.discards = true,
                _ => {
                    let text = "after the comma, `external` takes `on port`, and `confluent` takes `discard`";
                    return Err(Error::new(word.span(), text));
                }
            }
        }
        Ok(selection)
    })
}
