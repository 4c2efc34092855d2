//! Searching and rewriting the user's tokens.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, Lifetime};

/// How deep brackets may nest. Parsing recurses, and must not overflow the compiler's stack.
const DEEPEST: usize = 200;

pub(crate) fn check_depth(tokens: &TokenStream) -> syn::Result<()> {
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if open.len() > DEEPEST => {
                return Err(syn::Error::new(
                    group.span_open(),
                    format!("brackets may nest at most {DEEPEST} deep"),
                ));
            }
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    Ok(())
}

/// Splits `keyword Name ... { ... }` at its last brace, with `self` and `cx` made to resolve as at the keyword.
pub(crate) fn split_declaration(
    tokens: &TokenStream,
    keywords: &[&str],
    example: &str,
) -> syn::Result<(TokenStream, Group)> {
    check_depth(tokens)?;
    let is_keyword = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if keywords.iter().any(|keyword| word == keyword));
    let site = tokens.clone().into_iter().find(is_keyword).map_or_else(Span::call_site, |token| token.span());
    let mut tokens: Vec<_> = bind_receivers(tokens.clone(), site).into_iter().collect();
    match tokens.pop() {
        Some(TokenTree::Group(body)) if body.delimiter() == Delimiter::Brace => {
            Ok((TokenStream::from_iter(tokens), body))
        }
        last => Err(syn::Error::new(
            last.map_or_else(Span::call_site, |token| token.span()),
            format!("expected {example}"),
        )),
    }
}

pub(crate) fn with_stream(group: &Group, stream: TokenStream) -> TokenTree {
    let mut new = Group::new(group.delimiter(), stream);
    new.set_span(group.span());
    new.into()
}

/// The same code, shown in errors as if it stood at `place`.
pub(crate) fn located(tokens: TokenStream, place: Span) -> TokenStream {
    let relocate = |token: TokenTree| {
        let mut token = if let TokenTree::Group(group) = &token {
            with_stream(group, located(group.stream(), place))
        } else {
            token
        };
        token.set_span(token.span().located_at(place));
        token
    };
    tokens.into_iter().map(relocate).collect()
}

/// Makes every `self` and `cx` resolve as at `site`, whichever `macro_rules!` each came through.
/// Also keeps the precedence of its `expr` fragments, which the compiler forgets once they pass through here.
pub(crate) fn bind_receivers(tokens: TokenStream, site: Span) -> TokenStream {
    rebound(&tokens, site).unwrap_or(tokens)
}

/// `None` if there is nothing to change. An untouched group keeps the spans of its two brackets.
fn rebound(tokens: &TokenStream, site: Span) -> Option<TokenStream> {
    let (tokens, mut has_changed) = (Vec::from_iter(tokens.clone()), false);
    let rebind = |(at, token): (usize, &TokenTree)| {
        let new = match token {
            TokenTree::Ident(word) if word == "self" || word == "cx" => {
                Some(Ident::new(&word.to_string(), word.span().resolved_at(site)).into())
            }
            TokenTree::Group(group) if needs_parentheses(group, &tokens[..at], &tokens[at + 1..]) => {
                let mut new = Group::new(Delimiter::Parenthesis, bind_receivers(group.stream(), site));
                new.set_span(Span::call_site().located_at(group.span()));
                Some(new.into())
            }
            TokenTree::Group(group) => {
                rebound(&group.stream(), site).map(|stream| with_stream(group, stream))
            }
            _ => None,
        };
        has_changed |= new.is_some();
        new.unwrap_or_else(|| token.clone())
    };
    let stream = tokens.iter().enumerate().map(rebind).collect();
    has_changed.then_some(stream)
}

/// Whether the group is a fragment such as `a + b`, with an operator beside it.
fn needs_parentheses(group: &Group, before: &[TokenTree], after: &[TokenTree]) -> bool {
    let is_operator = |token: Option<&TokenTree>, except: &str| match token {
        Some(TokenTree::Punct(punct)) => !except.contains(punct.as_char()),
        Some(TokenTree::Ident(word)) => word == "as" || word == "mut",
        Some(TokenTree::Group(group)) => {
            matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket)
        }
        _ => false,
    };
    let previous = before.last().filter(|token| !matches!(token, TokenTree::Group(_)));
    group.delimiter() == Delimiter::None
        && (is_operator(previous, ",;:") || is_operator(after.first(), ",;"))
        && matches!(
            syn::parse2(group.stream()),
            Ok(Expr::Binary(_)
                | Expr::Cast(_)
                | Expr::Closure(_)
                | Expr::Range(_)
                | Expr::Reference(_)
                | Expr::Unary(_))
        )
}

/// Gives a name to each `'_` and each bare `&` of a type. Says whether there was any.
pub(crate) fn name_lifetimes(tokens: TokenStream, name: &Lifetime) -> (TokenStream, bool) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is_punct =
        |at: usize, char| matches!(tokens.get(at), Some(TokenTree::Punct(punct)) if punct.as_char() == char);
    let (mut output, mut has_any, mut at) = (TokenStream::new(), false, 0);
    while let Some(token) = tokens.get(at) {
        let follows_fn = matches!(tokens.get(at.wrapping_sub(1)), Some(TokenTree::Ident(word))
            if matches!(&*word.to_string(), "fn" | "Fn" | "FnMut" | "FnOnce"));
        match token {
            TokenTree::Group(group) if !follows_fn => {
                let (stream, has_inner) = name_lifetimes(group.stream(), name);
                has_any |= has_inner;
                output.extend([with_stream(group, stream)]);
            }
            _ if is_punct(at, '\'')
                && matches!(tokens.get(at + 1), Some(TokenTree::Ident(word)) if word == "_") =>
            {
                name.to_tokens(&mut output);
                (has_any, at) = (true, at + 1);
            }
            _ if is_punct(at, '&') && !is_punct(at + 1, '\'') => {
                output.extend(quote::quote!(&#name));
                has_any = true;
            }
            _ => output.extend([token.clone()]),
        }
        at += 1;
    }
    (output, has_any)
}

/// What a piece of the user's code names.
#[derive(Default)]
pub(crate) struct Mentions {
    /// Words that do not follow a dot, and those in the braces of format strings.
    words: BTreeSet<String>,
    /// Each `name` of a `cx.name`.
    pub(crate) calls: Vec<Ident>,
    /// Whether `cx` is used in any other way, so that anything may be done with it.
    pub(crate) passes_cx: bool,
    /// Whether there is a `return`, a `?`, or a macro such as `bail!` that may hide one.
    pub(crate) may_leave: bool,
}

impl Mentions {
    pub(crate) fn of(tokens: impl ToTokens) -> Self {
        let mut mentions = Self::default();
        mentions.add(tokens.into_token_stream());
        mentions
    }

    pub(crate) fn has(&self, name: &Ident) -> bool {
        self.words.contains(&name.to_string())
    }

    pub(crate) fn may_call(&self, name: &str) -> bool {
        self.passes_cx || self.calls.iter().any(|call| call == name)
    }

    pub(crate) fn add(&mut self, tokens: TokenStream) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        let dot = |at: usize| match tokens.get(at) {
            Some(TokenTree::Punct(punct)) if punct.as_char() == '.' => Some(punct.spacing()),
            _ => None,
        };
        for (at, token) in tokens.iter().enumerate() {
            let is_member =
                dot(at.wrapping_sub(1)).is_some() && dot(at.wrapping_sub(2)) != Some(Spacing::Joint);
            match token {
                TokenTree::Ident(_) if is_member => {}
                TokenTree::Ident(word) if word == "cx" => match tokens.get(at + 2) {
                    Some(TokenTree::Ident(call)) if dot(at + 1).is_some() => self.calls.push(call.clone()),
                    _ => self.passes_cx = true,
                },
                TokenTree::Ident(word) => {
                    let calls_macro = matches!(&tokens[at + 1..], [TokenTree::Punct(bang), TokenTree::Group(_), ..]
                        if bang.as_char() == '!');
                    self.may_leave |= word == "return" || calls_macro;
                    self.words.insert(word.to_string());
                }
                TokenTree::Punct(punct) => self.may_leave |= punct.as_char() == '?',
                TokenTree::Group(group) => self.add(group.stream()),
                TokenTree::Literal(literal) => {
                    let text = literal.to_string();
                    let holes = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
                    let words = holes
                        .flat_map(|hole| hole.split(|char: char| !char.is_alphanumeric() && char != '_'));
                    self.words.extend(words.map(str::to_owned));
                }
            }
        }
    }
}

/// Whether `word` stands among the tokens, outside all visible brackets.
pub(crate) fn has_top_level(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(found) => found == word,
        TokenTree::Group(group) => {
            group.delimiter() == Delimiter::None && has_top_level(group.stream(), word)
        }
        _ => false,
    })
}

/// An expression for the `Debug` of a type, which is `None` unless the type is known to have one.
pub(crate) fn debug_of(root: &impl quote::ToTokens, kind: &impl quote::ToTokens) -> TokenStream {
    quote::quote!({
        use #root::__private::NoDebug as _;
        #root::__private::DebugOf::<#kind>::WRITE
    })
}
