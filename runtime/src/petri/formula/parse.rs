//! Reads a formula, by precedence climbing. The operators and their precedence are Rust's.

use super::{DEEPEST, Step, is_true};
use crate::petri::{Place, PlaceInfo};

type Binary = fn(f64, f64) -> f64;

/// With its precedence. One that starts another comes after it.
const OPERATORS: [(&str, u8, Binary); 13] = [
    ("||", 1, |a, b| f64::from(is_true(a) || is_true(b))),
    ("&&", 2, |a, b| f64::from(is_true(a) && is_true(b))),
    ("==", COMPARISON, |a, b| f64::from(a == b)),
    ("!=", COMPARISON, |a, b| f64::from(a != b)),
    ("<=", COMPARISON, |a, b| f64::from(a <= b)),
    (">=", COMPARISON, |a, b| f64::from(a >= b)),
    ("<", COMPARISON, |a, b| f64::from(a < b)),
    (">", COMPARISON, |a, b| f64::from(a > b)),
    ("+", 4, |a, b| a + b),
    ("-", 4, |a, b| a - b),
    ("*", 5, |a, b| a * b),
    ("/", 5, |a, b| a / b),
    ("%", 5, |a, b| a % b),
];
const COMPARISON: u8 = 3;
const UNARY: u8 = 6;

const FUNCTIONS: [(&str, Step); 11] = [
    ("min", Step::Binary(f64::min)),
    ("max", Step::Binary(f64::max)),
    ("pow", Step::Binary(f64::powf)),
    ("abs", Step::Unary(f64::abs)),
    ("sqrt", Step::Unary(f64::sqrt)),
    ("exp", Step::Unary(f64::exp)),
    ("ln", Step::Unary(f64::ln)),
    ("floor", Step::Unary(f64::floor)),
    ("ceil", Step::Unary(f64::ceil)),
    ("trunc", Step::Unary(f64::trunc)),
    ("if", Step::If),
];

pub(super) fn steps(text: &str, places: &[PlaceInfo]) -> Result<Vec<Step>, String> {
    let mut parser = Parser { rest: text, places, steps: Vec::new(), waiting: 0, depth: 0 };
    parser.expression(0)?;
    if parser.rest.trim().is_empty() { Ok(parser.steps) } else { Err(parser.expected("an operator")) }
}

fn operands(step: Step) -> usize {
    match step {
        Step::Number(_) | Step::Tokens(_) => 0,
        Step::Unary(_) => 1,
        Step::Binary(_) => 2,
        Step::If => 3,
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

struct Parser<'a> {
    rest: &'a str,
    places: &'a [PlaceInfo],
    steps: Vec<Step>,
    /// How many values the steps so far leave.
    waiting: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> String {
        match self.rest.trim().chars().take(20).collect::<String>().as_str() {
            "" => format!("needs {what} at its end"),
            rest => format!("needs {what} before `{rest}`"),
        }
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: &str) -> Result<(), String> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn take(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start();
        let (taken, rest) = rest.split_at(rest.find(|character| !belongs(character)).unwrap_or(rest.len()));
        self.rest = rest;
        taken
    }

    fn push(&mut self, step: Step) {
        self.waiting = self.waiting + 1 - operands(step);
        self.steps.push(step);
    }

    fn expression(&mut self, weakest: u8) -> Result<(), String> {
        self.depth += 1;
        if self.depth.max(self.waiting + 1) > DEEPEST {
            return Err(format!("nests more than {DEEPEST} deep"));
        }
        self.operand()?;
        let mut has_compared = false;
        while let Some(&(sign, precedence, apply)) = OPERATORS
            .iter()
            .find(|(sign, ..)| self.rest.trim_start().starts_with(sign))
            .filter(|it| it.1 >= weakest)
        {
            if precedence == COMPARISON && std::mem::replace(&mut has_compared, true) {
                return Err("chains comparisons; join them with `&&`".into());
            }
            self.eat(sign);
            self.expression(precedence + 1)?;
            self.push(Step::Binary(apply));
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<(), String> {
        let step = if self.eat("(") {
            return self.expression(0).and_then(|()| self.expect(")"));
        } else if self.eat("-") {
            self.expression(UNARY).map(|()| Step::Unary(|value| -value))?
        } else if self.eat("!") {
            self.expression(UNARY).map(|()| Step::Unary(|value| f64::from(!is_true(value))))?
        } else if self.eat("#") {
            Step::Tokens(self.place()?)
        } else if self.rest.trim_start().starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            Step::Number(self.number()?)
        } else {
            self.call()?
        };
        self.push(step);
        Ok(())
    }

    fn number(&mut self) -> Result<f64, String> {
        let mut previous = ' ';
        let text = self.take(|next| {
            let is_in_exponent = matches!(std::mem::replace(&mut previous, next), 'e' | 'E');
            is_in_name(next) || next == '.' || (is_in_exponent && matches!(next, '+' | '-'))
        });
        text.parse().map_err(|_| format!("has `{text}`, which is not a number"))
    }

    /// After `#`, a name, or any text in parentheses. There PIPE may add the one colour, and use a label.
    fn place(&mut self) -> Result<Place, String> {
        let name = if self.eat("(") {
            let mut open = 1;
            let name = self.take(|next| {
                open += i32::from(next == '(') - i32::from(next == ')');
                open > 0
            });
            self.expect(")")?;
            let colourless =
                name.trim_end().strip_suffix("Default").and_then(|it| it.trim_end().strip_suffix(','));
            colourless.unwrap_or(name).trim()
        } else {
            self.take(is_in_name)
        };
        let mut labelled = (0..self.places.len()).filter(|&at| self.places[at].label() == Some(name));
        let named = self.places.iter().position(|place| place.name == name);
        match named.or_else(|| labelled.next().filter(|_| labelled.next().is_none())) {
            Some(at) => Ok(Place::from_index(at)),
            None if name.is_empty() => Err(self.expected("the name of a place")),
            None => Err(format!("names `{name}`, which is no place")),
        }
    }

    fn call(&mut self) -> Result<Step, String> {
        let name = self.take(is_in_name);
        let Some(&(_, step)) = FUNCTIONS.iter().find(|function| function.0 == name) else {
            return Err(match name {
                "" => self.expected("a number or a `#place`"),
                "inf" | "NaN" => format!("has {name}, which is not a finite number"),
                "cap" => "has `cap` of something that is no place with a capacity".into(),
                _ if self.places.iter().any(|place| place.name == name) => {
                    format!("has `{name}`; write `#{name}` for the tokens of that place")
                }
                _ => {
                    let known = FUNCTIONS.map(|function| function.0).join("`, `");
                    format!("has `{name}`, which is none of the functions `{known}`")
                }
            });
        };
        for at in 0..operands(step) {
            self.expect(if at == 0 { "(" } else { "," })?;
            self.expression(0)?;
        }
        self.expect(")").map(|()| step)
    }
}
