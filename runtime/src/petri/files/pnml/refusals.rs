//! What changes a net's behaviour and has no counterpart in Scaena.

use roxmltree::Node;

use super::xml::{self, Value, children, fault, tag};
use crate::petri::files::error::{Fault, quote};

/// Those of the standard, TINA, Yasper, ProM, TAPAAL and PIPE.
const KNOWN_TYPES: [&str; 8] =
    ["ptnet", "pnmlcoremodel", "placetransition", "tinatpn", "epnml", "inhibitornet", "tapn", "gspn"];
const COLOURS: &str = "colours";
pub(super) const TOKEN_AGES: &str = "token ages";

pub(super) fn refuse(element: Node, what: &str) -> Fault {
    let id = element.attribute("id").map_or_else(String::new, |id| format!(" {}", quote(id)));
    fault(element, format!("<{}>{id} has {what}, which Scaena cannot represent", tag(element)))
}

/// Returns whether the file says that it has no colours. TAPAAL then still writes the one colour, `dot`.
pub(super) fn check_file(root: Node, net: Node) -> Result<bool, Fault> {
    let mut is_colourless = false;
    for features in children(root, "feature") {
        for (flag, what) in [("isColored", COLOURS), ("isStochastic", TOKEN_AGES), ("isGame", "players")] {
            if xml::is_set(features, flag)? {
                return Err(refuse(features, what));
            }
        }
        is_colourless |= features.has_attribute("isColored");
    }
    let kind = net.attribute("type").unwrap_or_default().to_ascii_lowercase();
    if ["symmetricnet", "highlevel", "hlpn", "colored", "coloured"].iter().any(|word| kind.contains(word)) {
        return Err(refuse(net, COLOURS));
    }
    // Types are compared without their punctuation, since tools write `ptnet`, `ptNetb` and `P/T net`.
    let letters: String = kind.chars().filter(char::is_ascii_alphanumeric).collect();
    if !letters.is_empty() && !KNOWN_TYPES.iter().any(|known| letters.contains(known)) {
        let kind = net.attribute("type").unwrap_or_default();
        let cause = format!(
            "the type {} is not known to be that of a place/transition net; if it is one, remove it",
            quote(kind)
        );
        return Err(fault(net, cause));
    }
    Ok(is_colourless)
}

/// Checks a place, a transition, an arc or anything else on a page.
pub(super) fn check_object(object: Node, is_colourless: bool) -> Result<(), Fault> {
    let differs = |name, harmless: &[&str]| {
        let bare = |value: &Value| value.text.split_whitespace().collect::<String>().to_ascii_lowercase();
        Value::all(object, name).iter().any(|value| !harmless.contains(&bare(value).as_str()))
    };
    let has = |name| children(object, name).next().is_some();
    let has_colours =
        || has("hlinitialMarking") || has("hlinscription") || children(object, "type").any(has_structure);
    let calls_subprocess = || {
        let mut flags = children(object, "toolspecific").flat_map(|tool| children(tool, "subprocess"));
        flags.any(|flag| Value::inside(flag).text != "false")
    };
    let what = match tag(object) {
        "instance" | "module" => "modules",
        "transportArc" => TOKEN_AGES,
        "place" | "transition" | "arc" if !is_colourless && has_colours() => COLOURS,
        "place" | "transition" | "arc" if differs("tagged", &["false"]) => "tagged tokens",
        "place" if differs("invariant", &["<inf"]) => TOKEN_AGES,
        "transition" if differs("guard", &["true"]) || differs("condition", &["true"]) => "a guard",
        "transition" if children(object, "condition").any(has_structure) => "a guard",
        "transition" if Value::all(object, "type").iter().any(|it| it.text.eq_ignore_ascii_case("xor")) => {
            "an XOR split or join"
        }
        "transition" if calls_subprocess() => "a subprocess",
        _ => return Ok(()),
    };
    Err(refuse(object, what))
}

fn has_structure(element: Node) -> bool {
    children(element, "structure").next().is_some()
}
