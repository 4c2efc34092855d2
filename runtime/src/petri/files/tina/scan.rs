//! The words of a `.net` file. A declaration ends at the next keyword, so it may take several lines.

use std::borrow::Cow;
use std::ops::Bound;

use super::{EXTRA, KEYWORDS, is_name_character};
use crate::petri::files::error::{Fault, quote};
use crate::petri::{Interval, MAX_TOKENS, decimal};

pub(super) struct Name<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) offset: usize,
}

/// It always stands at a word, a symbol or the end.
pub(super) struct Scanner<'a> {
    text: &'a str,
    pub(super) offset: usize,
    /// Where the last word or symbol ended.
    last_end: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut scanner = Self { text, offset: 0, last_end: 0 };
        scanner.advance(0);
        scanner
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn advance(&mut self, bytes: usize) {
        self.last_end = self.offset + bytes;
        let mut rest = &self.text[self.last_end..];
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            if !rest.starts_with('#') || starts_extra(rest) {
                break;
            }
            rest = rest.split_once('\n').map_or("", |(_, next_line)| next_line);
        }
        self.offset = self.text.len() - rest.len();
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub(super) fn is_on_same_line(&self) -> bool {
        !self.is_at_end() && !self.text[self.last_end..self.offset].contains('\n')
    }

    fn word(&self) -> &'a str {
        self.rest().split(|c| !is_name_character(c)).next().unwrap_or_default()
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.rest().starts_with(symbol);
        if is_there {
            self.advance(symbol.len());
        }
        is_there
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Result<(), Fault> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&quote(symbol))) }
    }

    /// A fault at what stands here, or at the end of the line that stopped short.
    pub(super) fn expected(&self, what: &str) -> Fault {
        if self.is_at_end()
            || (self.last_end > 0 && !self.is_on_same_line() && KEYWORDS.contains(&self.word()))
        {
            return Fault::new(self.last_end, format!("expected {what} before the end of the line"));
        }
        let found = self.rest().split_whitespace().next().unwrap_or_default();
        let touches_name = self.text[..self.offset].ends_with(is_name_character);
        let hint = if touches_name { "; a name with such characters goes in {braces}" } else { "" };
        Fault::new(self.offset, format!("expected {what}, found {}{hint}", quote(found)))
    }

    pub(super) fn keyword(&mut self) -> Option<&'a str> {
        let keyword = if starts_extra(self.rest()) { EXTRA } else { self.word() };
        ((keyword == EXTRA || KEYWORDS.contains(&keyword)) && self.eat(keyword)).then_some(keyword)
    }

    /// The next name of a list, unless the list has ended.
    pub(super) fn listed_name(&mut self) -> Result<Option<Name<'a>>, Fault> {
        let word = self.word();
        let is_name = self.rest().starts_with('{') || !(word.is_empty() || KEYWORDS.contains(&word));
        is_name.then(|| self.name()).transpose()
    }

    /// A name that must follow. Even a keyword will do, on the same line.
    pub(super) fn name(&mut self) -> Result<Name<'a>, Fault> {
        let (offset, word) = (self.offset, self.word());
        if self.rest().starts_with('{') {
            return Ok(Name { text: self.braced()?.into(), offset });
        }
        if word.is_empty() || (KEYWORDS.contains(&word) && !self.is_on_same_line()) {
            return Err(self.expected("a name"));
        }
        self.advance(word.len());
        Ok(Name { text: word.into(), offset })
    }

    /// A name, or a number that needs no braces for its point or sign.
    pub(super) fn value(&mut self) -> Result<Name<'a>, Fault> {
        let (offset, text) = (self.offset, self.rest().split(char::is_whitespace).next().unwrap_or_default());
        if text.parse::<f64>().is_err() {
            return self.name();
        }
        self.advance(text.len());
        Ok(Name { text: text.into(), offset })
    }

    fn braced(&mut self) -> Result<String, Fault> {
        let mut name = String::new();
        let mut characters = self.rest().char_indices().skip(1).peekable();
        while let Some((index, c)) = characters.next() {
            match c {
                '}' => {
                    self.advance(index + 1);
                    return Ok(name);
                }
                '{' => break,
                '\\' => name.push(characters.next_if(|(_, c)| "{}\\".contains(*c)).map_or(c, |(_, c)| c)),
                _ => name.push(c),
            }
        }
        Err(Fault::new(
            self.offset,
            "this `{` is never closed; a brace inside a name is written `\\{` or `\\}`",
        ))
    }

    /// A weight or a marking.
    pub(super) fn count(&mut self) -> Result<u64, Fault> {
        let word = self.word();
        let (digits, suffix) = word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len()));
        let thousands = ["", "K", "M", "G", "T", "P", "E"].iter().position(|&known| known == suffix);
        let Some(thousands) = thousands.filter(|_| !digits.is_empty()) else {
            return Err(self.expected("a whole number, which may end in K, M, G, T, P or E"));
        };
        let count =
            digits.parse::<u64>().ok().and_then(|count| count.checked_mul(1000_u64.pow(thousands as u32)));
        let count = count.filter(|&count| count <= MAX_TOKENS);
        let count =
            count.ok_or_else(|| Fault::new(self.offset, format!("{} is above 2^63 - 1", quote(word))))?;
        self.end_number(word)?;
        Ok(count)
    }

    /// An interval, if one follows. Its bounds are in units of ten to the power of minus `decimals`.
    pub(super) fn interval(&mut self, decimals: usize) -> Result<Option<Interval>, Fault> {
        let start = match () {
            () if self.eat("[") => Bound::Included(self.time(decimals)?),
            () if self.eat("]") => Bound::Excluded(self.time(decimals)?),
            () => return Ok(None),
        };
        self.expect(",")?;
        let latest = if self.eat("w") { f64::INFINITY } else { self.time(decimals)? };
        let end = match () {
            () if self.eat("]") => Bound::Included(latest),
            () if self.eat("[") => Bound::Excluded(latest),
            () => return Err(self.expected("`]` or `[` to end the interval")),
        };
        Ok(Some(Interval::new((start, end))))
    }

    fn time(&mut self, decimals: usize) -> Result<f64, Fault> {
        let word = self.word();
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected("a whole number, or `w` for no upper bound"));
        }
        let is_exact =
            |&time: &f64| word.parse().is_ok_and(|whole| decimal::scale(time, decimals) == Some(whole));
        let time = format!("{word}e-{decimals}").parse().ok().filter(is_exact);
        let too_long = || Fault::new(self.offset, format!("{} has too many digits for a time", quote(word)));
        let time = time.ok_or_else(too_long)?;
        self.end_number(word)?;
        Ok(time)
    }

    fn end_number(&mut self, word: &str) -> Result<(), Fault> {
        if self.rest()[word.len()..].starts_with('.') {
            return Err(Fault::new(self.offset, "a number in a .net file is whole, and this has a point"));
        }
        self.advance(word.len());
        Ok(())
    }
}

fn starts_extra(text: &str) -> bool {
    text.strip_prefix(EXTRA).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}
