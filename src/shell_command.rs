//! Commands as a user would type them.

/// A command that this system's shell reads back as these arguments.
pub fn command(arguments: impl IntoIterator<Item = String>) -> String {
    let words = arguments.into_iter().map(|argument| quote(argument, cfg!(windows)));
    std::iter::once("relievo".to_owned()).chain(words).collect::<Vec<_>>().join(" ")
}

/// On Windows, cmd knows only double quotes, and PowerShell takes a bare comma for a list.
fn quote(argument: String, is_windows: bool) -> String {
    let marks = if is_windows { "-_=.:/+\\" } else { "-_=.:/+," };
    if !argument.is_empty()
        && argument.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
    {
        argument
    } else if is_windows {
        // Backslashes are doubled only in front of a quote, and a Windows path holds none of its own.
        let last_backslashes = &argument[argument.trim_end_matches('\\').len()..];
        format!("\"{}{last_backslashes}\"", argument.replace('"', "\"\""))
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
