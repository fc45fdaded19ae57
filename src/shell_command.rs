//! Commands as a user would type them.

/// A `relievo` command line that this system's shell parses back into these arguments.
pub fn command(arguments: impl IntoIterator<Item = String>) -> String {
    let mut words = vec!["relievo".to_owned()];
    words.extend(arguments.into_iter().map(|argument| quote(argument, cfg!(windows))));
    words.join(" ")
}

/// On Windows, cmd knows only double quotes, and PowerShell reads an unquoted comma as a list.
fn quote(argument: String, is_windows: bool) -> String {
    let safe_punctuation = if is_windows { "-_=.:/+\\" } else { "-_=.:/+," };
    let is_safe = |c: char| c.is_ascii_alphanumeric() || safe_punctuation.contains(c);
    if !argument.is_empty() && argument.chars().all(is_safe) {
        argument
    } else if is_windows {
        // Backslashes must be doubled only in front of a quote. A Windows path cannot contain a
        // quote, so only the closing one matters.
        let trailing_backslashes = &argument[argument.trim_end_matches('\\').len()..];
        format!("\"{}{trailing_backslashes}\"", argument.replace('"', "\"\""))
    } else {
        shlex::try_quote(&argument).map(Into::into).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn windows_gets_its_own_quotes() {
        let quoted = [r"C:\a\b.obj", r"C:\My Assets\", "--eye=1,2,3"]
            .map(|word| super::quote(word.into(), true));
        assert_eq!(quoted, [r"C:\a\b.obj", r#""C:\My Assets\\""#, r#""--eye=1,2,3""#]);
    }
}
