//! The user's tokens as one line of text, for labels and messages.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

/// What came last, as far as it decides the space that follows.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// The start, or a symbol that binds to what follows it.
    Tight,
    /// A name, a literal or a closing bracket.
    Operand,
    /// A keyword, a separator or an operator between two operands.
    Loose,
}

const KEYWORDS: [&str; 12] =
    ["as", "dyn", "else", "for", "if", "in", "let", "match", "move", "mut", "return", "while"];

/// Spaces the tokens much as rustfmt would.
pub(crate) fn text(tokens: impl ToTokens) -> String {
    let mut line = String::new();
    write(tokens.into_token_stream(), &mut line, Last::Tight);
    line
}

fn write(tokens: TokenStream, line: &mut String, mut last: Last) -> Last {
    let mut tokens = tokens.into_iter().peekable();
    let (mut open_angles, mut is_in_closure_head, mut follows_type) = (0, false, false);
    while let Some(token) = tokens.next() {
        let space = if last == Last::Tight { "" } else { " " };
        let followed_type = std::mem::take(&mut follows_type);
        last = match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::None => {
                        last = write(group.stream(), line, last);
                        continue;
                    }
                    Delimiter::Brace if group.stream().is_empty() => ("{", "}"),
                    Delimiter::Brace => ("{ ", " }"),
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                };
                let is_call = last == Last::Operand && group.delimiter() != Delimiter::Brace;
                line.extend([if is_call { "" } else { space }, open]);
                write(group.stream(), line, Last::Tight);
                line.push_str(close);
                Last::Operand
            }
            TokenTree::Punct(mut punct) => {
                let mut symbol = punct.to_string();
                while punct.spacing() == Spacing::Joint
                    && let Some(TokenTree::Punct(next)) = tokens.peek()
                    && is_operator(&format!("{symbol}{next}"), open_angles > 0)
                {
                    punct = next.clone();
                    symbol.push(punct.as_char());
                    tokens.next();
                }
                let after_operand = last == Last::Operand;
                let (before, next) = match &*symbol {
                    "," | ";" | ":" => ("", Last::Loose),
                    "?" => ("", Last::Operand),
                    "." | "::" | "!" | ".." | "..=" if after_operand => ("", Last::Tight),
                    "<" if followed_type || line.ends_with("::") => {
                        open_angles += 1;
                        ("", Last::Tight)
                    }
                    ">" if open_angles > 0 => {
                        open_angles -= 1;
                        ("", Last::Operand)
                    }
                    "|" if std::mem::take(&mut is_in_closure_head) => ("", Last::Loose),
                    "||" => (space, Last::Loose),
                    "'" => (space, Last::Tight),
                    _ if after_operand => (" ", Last::Loose),
                    _ => {
                        is_in_closure_head |= symbol == "|";
                        (space, Last::Tight)
                    }
                };
                line.extend([before, &symbol]);
                next
            }
            TokenTree::Ident(_) | TokenTree::Literal(_) => {
                let word = token.to_string();
                follows_type = word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase);
                line.extend([space, &word]);
                if KEYWORDS.contains(&&*word) { Last::Loose } else { Last::Operand }
            }
        };
    }
    last
}

fn is_operator(symbol: &str, is_in_angles: bool) -> bool {
    const OPERATORS: &str = ":: .. ..= -> => == != <= >= && || << >> += -= *= /= %= ^= &= |= <<= >>=";
    !(is_in_angles && symbol.starts_with('>')) && OPERATORS.split(' ').any(|operator| operator == symbol)
}

#[cfg(test)]
mod tests {
    #[test]
    fn formatted_code_keeps_its_spaces() {
        for line in [
            "cx.send(self.machine, Load(job))?; *self += -1;",
            "Key { code: 13, .. } | Stop | e @ _",
            "if !a.is_empty() && n < MAX { vec![0; 3] } else { Vec::<Vec<u8>>::new() }",
            "items.iter().any(|item| item.0 >= 1..=2)",
            "queue: Option<&'static str>",
        ] {
            assert_eq!(super::text(line.parse::<proc_macro2::TokenStream>().unwrap()), line);
        }
    }
}
