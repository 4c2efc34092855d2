//! Finds the name that was probably meant.

/// `; did you mean ...?` with the candidate nearest to `given`, or nothing if none is near.
pub(crate) fn did_you_mean<'a>(given: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let given = given.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&given, &candidate.to_lowercase());
    let nearest = candidates.into_iter().min_by_key(|candidate| distance(candidate));
    nearest
        .filter(|nearest| distance(nearest) <= given.chars().count().div_ceil(3))
        .map_or_else(String::new, |nearest| format!("; did you mean `{nearest}`?"))
}
