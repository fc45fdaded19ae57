//! Suggestions for a misspelt name.

/// The end of an error message that names the closest of `names`, or an empty string if none is close.
pub fn did_you_mean<S: AsRef<str>>(typed: &str, names: impl IntoIterator<Item = S>) -> String {
    let typed = typed.to_lowercase();
    let scored = names.into_iter().map(|name| {
        let own = name.as_ref().to_lowercase();
        let likeness = strsim::jaro_winkler(&typed, &own)
            + strsim::normalized_damerau_levenshtein(&typed, &own);
        (likeness / 2.0, name)
    });
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((0.6.., name)) => format!("; did you mean '{}'?", name.as_ref()),
        _ => String::new(),
    }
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
