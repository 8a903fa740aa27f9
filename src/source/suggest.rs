//! "Did you mean" for names.

/// The candidate that is a typo away from `name`, if any.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > 80 {
        return None;
    }
    let allowed = if name.len() <= 5 { 1 } else { 2 };
    // A suggestion is not worth a scan of millions of names.
    let near_in_length =
        candidates.into_iter().take(50_000).filter(|other| other.len().abs_diff(name.len()) <= allowed);
    let scored = near_in_length.map(|other| (strsim::osa_distance(name, other), other));
    scored.filter(|&(distance, _)| distance <= allowed && distance < name.len()).min().map(|(_, other)| other)
}

/// A hint that suggests a near name, or else gives the fallback.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    closest(name, candidates).map_or_else(|| otherwise.to_owned(), |other| format!("did you mean `{other}`?"))
}
