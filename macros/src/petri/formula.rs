//! Turns an expression that has a `#place` into the text of a formula, which the analysis can read.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Block, Error, Expr, ExprBinary, Result, Stmt, UnOp};

use super::marks;
use super::words::ungrouped;
use crate::text::text;

/// Rust's methods, with the function of a formula for each, and the number of its other arguments.
const METHODS: [(&str, &str, usize); 11] = [
    ("min", "min", 1),
    ("max", "max", 1),
    ("pow", "pow", 1),
    ("powi", "pow", 1),
    ("powf", "pow", 1),
    ("abs", "abs", 0),
    ("sqrt", "sqrt", 0),
    ("exp", "exp", 0),
    ("ln", "ln", 0),
    ("floor", "floor", 0),
    ("ceil", "ceil", 0),
];

const ARITHMETIC: [&str; 5] = ["+", "-", "*", "/", "%"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    Condition,
}

/// A format string, with the parts that name no place as its arguments.
#[derive(Default)]
pub(crate) struct Formula {
    format: String,
    /// Each is an `f64`.
    pub(super) arguments: Vec<TokenStream>,
    /// What must hold for Rust to evaluate the part that is being added.
    premises: Vec<TokenStream>,
}

pub(super) fn names_place(value: impl ToTokens) -> bool {
    !marks::all(value.into_token_stream()).is_empty()
}

fn sign(pair: &ExprBinary) -> String {
    pair.op.to_token_stream().to_string()
}

/// The operands of the outermost `&&`s, or `||`s.
pub(super) fn operands<'a>(condition: &'a Expr, operator: &str) -> Vec<&'a Expr> {
    let (mut found, mut open) = (Vec::new(), vec![condition]);
    while let Some(part) = open.pop() {
        match ungrouped(part) {
            Expr::Binary(pair) if sign(pair) == operator && names_place(pair) => {
                open.extend([&*pair.right, &*pair.left])
            }
            _ => found.push(part),
        }
    }
    found
}

impl Formula {
    /// Of several conditions, all must hold.
    pub(super) fn new(parts: &[&Expr], kind: Kind) -> Result<Self> {
        let mut formula = Self::default();
        formula.chain(parts, "&&", kind)?;
        Ok(formula)
    }

    /// Operands of `&&` or of `||`. One that names no place decides whether later ones are evaluated, as in Rust.
    fn chain(&mut self, parts: &[&Expr], sign: &str, kind: Kind) -> Result<()> {
        let outer = self.premises.len();
        for (at, &part) in parts.iter().enumerate() {
            self.list(&if at > 0 { format!(" {sign} ") } else { String::new() }, [(part, kind)], "", "")?;
            self.assume(part, sign == "&&");
        }
        self.premises.truncate(outer);
        Ok(())
    }

    fn assume(&mut self, condition: &Expr, value: bool) {
        self.premises.extend((!names_place(condition)).then(|| quote!((#condition) == #value)));
    }

    fn list<'a>(
        &mut self,
        start: &str,
        parts: impl IntoIterator<Item = (&'a Expr, Kind)>,
        between: &str,
        end: &str,
    ) -> Result<()> {
        self.format += start;
        for (at, (part, kind)) in parts.into_iter().enumerate() {
            self.format += if at > 0 { between } else { "" };
            self.add(part, kind)?;
        }
        self.format += end;
        Ok(())
    }

    fn add(&mut self, value: &Expr, kind: Kind) -> Result<()> {
        use Kind::{Condition, Number};
        // Arithmetic is left to the formula, in which `1 / 2` is not 0.
        let is_arithmetic =
            matches!(ungrouped(value), Expr::Binary(pair) if ARITHMETIC.contains(&&*sign(pair)));
        if !(names_place(value) || is_arithmetic) {
            let span = Span::call_site().located_at(value.span());
            let number = match kind {
                Number => quote_spanned!(span=> (#value) as f64),
                Condition => quote_spanned!(span=> if #value { 1.0 } else { 0.0 }),
            };
            let premises = &self.premises;
            self.format += "{}";
            self.arguments.push(if premises.is_empty() {
                number
            } else {
                quote!(if #(#premises)&&* { #number } else { 0.0 })
            });
            return Ok(());
        }
        match value {
            Expr::Path(named) => {
                let place = named.path.get_ident().and_then(marks::place).ok_or_else(|| beyond(value))?;
                self.format += &format!("#{place}");
                Ok(())
            }
            Expr::Paren(inner) => self.list("(", [(&*inner.expr, kind)], "", ")"),
            Expr::Group(inner) => self.list("(", [(&*inner.expr, kind)], "", ")"),
            Expr::Cast(cast) if text(&cast.ty).starts_with('f') => self.add(&cast.expr, Number),
            Expr::Cast(cast) => self.list("trunc(", [(&*cast.expr, Number)], "", ")"),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                self.list("-", [(&*unary.expr, Number)], "", "")
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                self.list("!", [(&*unary.expr, Condition)], "", "")
            }
            Expr::Binary(pair) => match &*sign(pair) {
                sign @ ("&&" | "||") => self.chain(&operands(value, sign), sign, Condition),
                sign if ARITHMETIC.contains(&sign) || ["==", "!=", "<", "<=", ">", ">="].contains(&sign) => {
                    self.list("", [(&*pair.left, Number), (&*pair.right, Number)], &format!(" {sign} "), "")
                }
                _ => Err(beyond(value)),
            },
            Expr::MethodCall(call) => {
                let known = METHODS.iter().find(|known| call.method == known.0 && call.args.len() == known.2);
                let operands =
                    [ungrouped(&call.receiver)].into_iter().chain(&call.args).map(|it| (it, Number));
                self.list(&format!("{}(", known.ok_or_else(|| beyond(value))?.1), operands, ", ", ")")
            }
            Expr::Block(inner) => self.list("(", [(only(&inner.block)?, kind)], "", ")"),
            Expr::If(choice) => {
                let (_, other) = choice.else_branch.as_ref().ok_or_else(|| beyond(value))?;
                let other = if let Expr::Block(inner) = &**other { only(&inner.block)? } else { other };
                self.list("if(", [(&*choice.cond, Condition)], "", "")?;
                for (branch, is_first) in [(only(&choice.then_branch)?, true), (other, false)] {
                    let outer = self.premises.len();
                    self.assume(&choice.cond, is_first);
                    self.list(", ", [(branch, kind)], "", if is_first { "" } else { ")" })?;
                    self.premises.truncate(outer);
                }
                Ok(())
            }
            _ => Err(beyond(value)),
        }
    }

    /// The names of the fields of `self` in the parts that are worked out once.
    pub(super) fn fields(&self) -> Vec<String> {
        self.arguments.iter().flat_map(|argument| fields(argument.clone(), |_| true)).collect()
    }
}

impl ToTokens for Formula {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { format, arguments, .. } = self;
        tokens.extend(quote!(&::std::format!(#format, #(#arguments),*)));
    }
}

fn only(block: &Block) -> Result<&Expr> {
    if let [Stmt::Expr(value, None)] = &block.stmts[..] { Ok(value) } else { Err(beyond(block)) }
}

fn beyond(value: impl ToTokens) -> Error {
    let methods = METHODS.map(|method| method.0).join("`, `");
    Error::new_spanned(
        value,
        format!(
            "a `#place` can stand only in arithmetic, comparisons, logic, `if` with `else`, and the methods `{methods}`"
        ),
    )
}

/// The names of the fields of `self` to which some code assigns.
pub(super) fn assigned_fields(code: TokenStream) -> Vec<String> {
    fields(code, |rest| {
        let signs = rest.iter().map_while(|token| {
            if let TokenTree::Punct(punct) = token { Some(punct.as_char()) } else { None }
        });
        let signs: String = signs.collect();
        !signs.starts_with("==") && ["=", "+=", "-=", "*=", "/="].iter().any(|sign| signs.starts_with(sign))
    })
}

/// Each `self.name` for which what follows it is accepted.
fn fields(code: TokenStream, accepts: fn(&[TokenTree]) -> bool) -> Vec<String> {
    let tokens = Vec::from_iter(code);
    let found = |at: usize| match &tokens[at..] {
        [TokenTree::Ident(own), TokenTree::Punct(dot), name, rest @ ..]
            if own == "self" && dot.as_char() == '.' && accepts(rest) =>
        {
            vec![name.to_string()]
        }
        [TokenTree::Group(group), ..] => fields(group.stream(), accepts),
        _ => Vec::new(),
    };
    (0..tokens.len()).flat_map(found).collect()
}
