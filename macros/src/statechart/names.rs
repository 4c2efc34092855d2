//! The names of nodes. Several may have one name, and then the nearest is meant.

use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::model::{Chart, Id, ROOT};
use crate::errors::{Errors, suggestion};

impl Chart {
    /// The last `length` names on the way from the chart to a node.
    fn path(&self, id: Id, length: usize) -> String {
        let names = self.ancestors(id).filter(|&outer| outer != ROOT).take(length);
        let mut names: Vec<_> = names.map(|outer| self.nodes[outer].name.unraw().to_string()).collect();
        names.reverse();
        names.join(".")
    }

    pub(super) fn name_nodes(&mut self, errors: &mut Errors) {
        for id in 1..self.nodes.len() {
            let (name, parent) = (&self.nodes[id].name, self.parent(id));
            let namesakes = self.named.entry(name.to_string()).or_default();
            if namesakes.iter().any(|&other| self.nodes[other].parent == Some(parent)) {
                errors.at(
                    name.span(),
                    format!("`{}` already has a `{name}`; rename one", self.nodes[parent].name),
                );
                self.nodes[id].is_duplicate = true;
            } else {
                namesakes.push(id);
            }
        }
        let mut variants: std::collections::HashSet<_> =
            self.named.iter().filter(|(_, ids)| ids.len() == 1).map(|(name, _)| name.clone()).collect();
        for id in 1..self.nodes.len() {
            let (name, namesakes) =
                (self.nodes[id].name.clone(), &self.named[&self.nodes[id].name.to_string()]);
            if namesakes.len() == 1 || self.nodes[id].is_duplicate {
                continue;
            }
            let is_unique = |&length: &usize| {
                namesakes
                    .iter()
                    .all(|&other| other == id || self.path(other, length) != self.path(id, length))
            };
            let mut path =
                self.path(id, (2..=self.ancestors(id).count()).find(is_unique).unwrap_or(usize::MAX));
            let node = &mut self.nodes[id];
            if path.contains('.') {
                node.variant = Ident::new(&path.replace('.', ""), name.span());
            } else {
                // Alone, it would also be what older snapshots call its namesake.
                path = format!("{}.{path}", self.header.name.unraw());
            }
            if node.kind.is_state() && !variants.insert(node.variant.to_string()) {
                let text = format!(
                    "in the enum of states `{path}` is `{}`, as another state is; rename one",
                    node.variant
                );
                errors.at(name.span(), text);
                node.is_duplicate = true;
            }
            node.path = path;
        }
        self.check_former_names(errors);
    }

    /// A snapshot could not say whether it meant the old holder of a name or the new one.
    fn check_former_names(&self, errors: &mut Errors) {
        let mut refuse = |name: &Ident, former: &str| {
            let text = format!(
                "`{name}` was `{former}`, which is the name of another now; give that one a new name"
            );
            errors.at(name.span(), text);
        };
        for (id, node) in self.nodes.iter().enumerate() {
            let others =
                || self.nodes.iter().enumerate().skip(1).filter(move |&(other, _)| id != ROOT && other != id);
            let is_taken = |former: &&String| others().any(|(_, other)| other.path == **former);
            node.attributes.was.iter().filter(is_taken).for_each(|former| refuse(&node.name, former));
            for variable in &node.variables {
                let is_taken = |former: &&String| {
                    let (state, name) = former.rsplit_once('.').unwrap_or((&node.path, former));
                    let owners = self.nodes.iter().filter(|owner| owner.path == state);
                    owners
                        .flat_map(|owner| &owner.variables)
                        .any(|other| other.name == name && !std::ptr::eq(other, variable))
                };
                variable
                    .attributes
                    .was
                    .iter()
                    .filter(is_taken)
                    .for_each(|former| refuse(&variable.name, former));
            }
        }
    }

    /// The node that `outer.name` means in the node `source`, or else what is wrong with it.
    pub(super) fn find(&self, source: Id, outer: &[Ident], name: &Ident) -> Result<Id, String> {
        let written: Vec<_> = outer.iter().chain([name]).map(|name| name.unraw().to_string()).collect();
        let (length, written) = (written.len(), written.join("."));
        let namesakes = self.named.get(&name.to_string()).into_iter().flatten().copied();
        let found: Vec<_> = namesakes
            .filter(|&id| length == 1 || self.path(id, length) == written || self.nodes[id].path == written)
            .collect();
        let inside = |around: Id| found.iter().copied().filter(move |&id| self.contains(around, id));
        let Some(around) = self.ancestors(source).find(|&around| inside(around).next().is_some()) else {
            let known: Vec<_> = self.nodes[1..].iter().map(|node| node.path.clone()).collect();
            return Err(format!(
                "`{}` has no state `{written}`{}",
                self.header.name,
                suggestion(&written, &known)
            ));
        };
        let child = inside(around).find(|&id| self.ancestors(id).nth(length) == Some(around));
        match (child, &inside(around).collect::<Vec<_>>()[..]) {
            (Some(id), _) | (None, &[id]) => Ok(id),
            (None, several) => {
                let paths: Vec<_> = several.iter().map(|&id| &*self.nodes[id].path).collect();
                Err(format!("several states are called `{written}`; write `{}`", paths.join("` or `")))
            }
        }
    }
}
