//! Suggestions for a misspelt name.

/// A name that is less similar than this is not suggested.
const MIN_SIMILARITY: f64 = 0.6;

/// A suffix for an error message that suggests the closest of `names`. Empty if none is close.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, names: impl IntoIterator<Item = S>) -> String {
    let typed = typed.to_lowercase();
    let scored =
        names.into_iter().map(|name| (similarity(&typed, &name.as_ref().to_lowercase()), name));
    match scored.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
        Some((score, name)) if score >= MIN_SIMILARITY => {
            format!("; did you mean '{}'?", name.as_ref())
        }
        _ => String::new(),
    }
}

/// From 0 to 1. Jaro-Winkler favours a common prefix, and Damerau-Levenshtein few edits.
fn similarity(a: &str, b: &str) -> f64 {
    (strsim::jaro_winkler(a, b) + strsim::normalized_damerau_levenshtein(a, b)) / 2.0
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn only_a_close_name_is_suggested() {
        let names = ["vertex", "vertex-tbn", "derivative", "derivative-o1", "mikktspace"];
        for (typed, meant) in [
            ("derivitive", "derivative"),
            ("VERTEX", "vertex"),
            ("vertex_tbn", "vertex-tbn"),
            ("mikkt", "mikktspace"),
        ] {
            assert_eq!(did_you_mean(typed, names), format!("; did you mean '{meant}'?"));
        }
        assert_eq!(did_you_mean("sideways", names), "");
    }
}
