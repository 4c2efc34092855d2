//! One picture of a whole model: its couplings, with each component's own diagram inside its box.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use crate::diagram::{Diagram, Node, Shape};
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Prepare;
use crate::experiment::running::panics;
use crate::experiment::study::error::ExperimentError;
use crate::kernel::Model;
use crate::kernel::driver::reporting;

/// More actors of one type than this are drawn as one.
pub(crate) const MOST_DRAWN_APART: usize = 8;

/// Builds the model of the point that is nearest the defaults, and draws it without running it. It may give a note.
pub(crate) fn write(
    path: &Path,
    plan: &Plan<'_>,
    prepare: &Prepare,
) -> Result<Option<String>, ExperimentError> {
    let point = (0..plan.points.len()).min_by_key(|&point| Reverse(plan.defaults_at(point))).unwrap_or(0);
    let drawn = panics::catch(true, || {
        let model = Model::with_seed(plan.settings.seed);
        prepare(&plan.points.values(point))?(&model)?;
        let diagram = whole(&model);
        Ok((Diagram::format_of(path)?(&diagram), diagram.note_for(path)))
    });
    let (text, note) =
        drawn.map_err(|cause| ExperimentError::cannot_write(path, format!("building the model: {cause}")))?;
    crate::files::save(path, &text).map(|()| note).map_err(|cause| ExperimentError::cannot_write(path, cause))
}

fn whole(model: &Model) -> Diagram {
    let (cx, couplings) = (model.kernel(), model.diagram());
    let mut types = BTreeMap::<_, Vec<_>>::new();
    reporting::actors(cx)
        .into_iter()
        .for_each(|id| types.entry(reporting::type_number(id)).or_default().push(id));
    types.retain(|_, actors| cx.portrait_of(actors[0]).is_some());

    // With no couplings to show, a crowd needs no box for each of its members.
    let has_crowd = types.values().any(|actors| actors.len() > MOST_DRAWN_APART);
    let is_bare = has_crowd && couplings.edge_count() == 0;
    let mut diagram = if is_bare { Diagram::new("Model") } else { couplings };
    for actors in types.values() {
        let is_crowd = actors.len() > MOST_DRAWN_APART;
        for &id in &actors[..if is_crowd { 1 } else { actors.len() }] {
            let Some(portrait) = cx.portrait_of(id) else { continue };
            let name =
                if is_crowd { format!("{} × {}", actors.len(), portrait.title()) } else { cx.name_of(id) };
            let frame =
                diagram.find(&name).unwrap_or_else(|| diagram.add(Node::new(Shape::Component, &name)));
            diagram.embed(portrait, frame);
        }
    }
    diagram
}
