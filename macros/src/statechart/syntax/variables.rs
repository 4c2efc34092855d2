//! Parameters, `let`s and `run`s.

use proc_macro2::Ident;
use syn::parse::ParseStream;
use syn::{Attribute, Error, Result, Token};

use super::{Role, Variable};

fn typed(input: ParseStream, role: Role) -> Result<Variable> {
    // Every variable is mutable in blocks, so `mut` says nothing new.
    input.parse::<Option<Token![mut]>>()?;
    let name: Ident = input.parse()?;
    if input.peek(Token![::]) || input.parse::<Token![:]>().is_err() {
        let text = match role {
            Role::Run => "a sub-chart needs a name and a type, as in `run retry: Retry = Retry::new();`",
            _ => "a state's variable needs a name and a type, as in `count: u32`",
        };
        return Err(Error::new(name.span(), text));
    }
    Ok(Variable::new(role, name, input.parse()?))
}

pub(super) fn parameter(input: ParseStream) -> Result<(Vec<Attribute>, Variable)> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    Ok((attributes, Variable { visibility, ..typed(input, Role::Parameter)? }))
}

pub(super) fn valued(input: ParseStream, role: Role) -> Result<Variable> {
    let variable = typed(input, role)?;
    input.parse::<Token![=]>()?;
    Ok(Variable { value: Some(input.parse()?), ..variable })
}
