//! Rows and columns, for the terminal and for HTML alike.

use textwrap::core::display_width;

/// What separates two columns in a terminal.
const GAP: &str = "  ";

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// What it sorts by. Numbers are right-aligned.
    pub number: Option<f64>,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), number: None }
    }

    pub fn fixed(number: f64, decimals: usize) -> Self {
        Self { text: format!("{number:.decimals$}"), number: Some(number) }
    }

    pub fn significant(number: f64) -> Self {
        Self { text: significant(number), number: Some(number) }
    }
}

/// At least three significant digits, since a GPU's figures are a thousandth of a CPU's.
pub fn significant(number: f64) -> String {
    let decimals = if number == 0.0 { 0.0 } else { 2.0 - number.abs().log10().floor() };
    format!("{number:.*}", decimals.clamp(0.0, 6.0) as usize)
}

/// A file's names could otherwise move the cursor or recolour the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// The columns that text may take up; `None` for a file or a pipe.
pub type Width = Option<usize>;

/// Breaks a line at its spaces. Lines after the first are indented by `hanging_indent`.
pub fn wrap(line: &str, hanging_indent: usize, width: Width) -> String {
    let Some(width) = width else { return format!("{line}\n") };
    let indent = " ".repeat(hanging_indent);
    let options = textwrap::Options::new(width)
        .subsequent_indent(&indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(line, options) + "\n"
}

/// Breaks a line that ends in a command before its flags, so that a shell still reads it as one
/// command. Windows' shells disagree on how to do that, so there it stays whole.
pub fn wrap_command(line: &str, width: Width) -> String {
    const CONTINUATION: &str = " \\";
    const INDENT: &str = "     ";
    // A quoted argument could contain what looks like a flag.
    let is_safe = !cfg!(windows) && !line.contains(['\'', '"']);
    let width = match width {
        Some(width) if is_safe => width,
        _ => return format!("{line}\n"),
    };

    let mut pieces = line.split(" -");
    let mut lines = vec![pieces.next().unwrap_or_default().to_owned()];
    for piece in pieces {
        let flag = format!(" -{piece}");
        match lines.last_mut() {
            Some(last)
                if display_width(last) + display_width(&flag) + CONTINUATION.len() <= width =>
            {
                *last += &flag;
            }
            _ => lines.push(format!("{INDENT}{flag}")),
        }
    }
    lines.join(&format!("{CONTINUATION}\n")) + "\n"
}

#[derive(Default)]
pub struct Table {
    pub headers: Vec<String>,
    /// A row may be short, and its last cell then spans the remaining columns. A row of one cell is
    /// a heading.
    pub rows: Vec<Vec<Cell>>,
    /// The headers of the columns that a narrow terminal can do without.
    pub spare: Vec<&'static str>,
    /// A shorter first column: its header, then a name for each row.
    pub short_names: Vec<String>,
}

/// One column: its header, and a row's cell if the row has that figure.
pub type Column<'a, T> = (&'a str, &'a dyn Fn(&T) -> Option<Cell>);

impl Table {
    /// Columns that no row has are left out.
    pub fn new<T>(rows: &[T], columns: &[Column<T>]) -> Self {
        let used: Vec<_> =
            columns.iter().filter(|(_, cell)| rows.iter().any(|row| cell(row).is_some())).collect();
        Self {
            headers: used.iter().map(|(header, _)| (*header).to_owned()).collect(),
            rows: rows
                .iter()
                .map(|row| used.iter().map(|(_, cell)| cell(row).unwrap_or_default()).collect())
                .collect(),
            ..Self::default()
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row.get(column).is_some_and(|cell| cell.number.is_some()))
    }

    /// The table as text. To fit the width, it drops spare columns, then shortens the names, and
    /// finally is split into several tables, one below the other.
    pub fn text(&self, width: Width) -> String {
        let header = self.headers.iter().map(Cell::text).collect();
        let mut rows: Vec<Vec<Cell>> = std::iter::once(header).chain(self.rows.clone()).collect();
        let mut columns: Vec<_> = (0..self.headers.len()).collect();

        let is_spare = |column: &usize| self.spare.contains(&self.headers[*column].as_str());
        while !self.fits(&rows, &columns, width)
            && let Some(last_spare) = columns.iter().rposition(is_spare)
        {
            columns.remove(last_spare);
        }
        if !self.fits(&rows, &columns, width) {
            for (row, name) in rows.iter_mut().zip(&self.short_names) {
                row[0].text = name.clone();
            }
        }

        let mut text = String::new();
        for (part, columns) in self.split_columns(&rows, &columns, width).iter().enumerate() {
            if part > 0 {
                text += "\n";
            }
            let widths: Vec<_> =
                columns.iter().map(|&column| self.width_of(&rows, column)).collect();
            for row in &rows {
                // A short row is printed whole in the first part. Only a heading is repeated.
                if part == 0 || row.len() == 1 || !self.is_short(row) {
                    text += &self.line(row, columns, &widths, width);
                }
            }
        }
        text
    }

    fn fits(&self, rows: &[Vec<Cell>], columns: &[usize], width: Width) -> bool {
        let Some(width) = width else { return true };
        let cells: usize = columns.iter().map(|&column| self.width_of(rows, column)).sum();
        cells + GAP.len() * columns.len().saturating_sub(1) <= width
    }

    /// Splits the columns into parts that fit. Each part starts with the column of names.
    fn split_columns(
        &self,
        rows: &[Vec<Cell>],
        columns: &[usize],
        width: Width,
    ) -> Vec<Vec<usize>> {
        let mut parts: Vec<Vec<usize>> = Vec::new();
        for &column in columns.iter().skip(1) {
            if let Some(part) = parts.last_mut()
                && self.fits(rows, &[part.as_slice(), &[column]].concat(), width)
            {
                part.push(column);
            } else {
                parts.push(vec![0, column]);
            }
        }
        parts
    }

    fn is_short(&self, row: &[Cell]) -> bool {
        row.len() < self.headers.len()
    }

    fn width_of(&self, rows: &[Vec<Cell>], column: usize) -> usize {
        let counted =
            rows.iter().filter(|row| (column == 0 && row.len() > 1) || !self.is_short(row));
        counted.map(|row| display_width(&row[column].text)).max().unwrap_or(0)
    }

    fn line(&self, row: &[Cell], columns: &[usize], widths: &[usize], width: Width) -> String {
        let padded = |(&column, &width): (&usize, &usize)| {
            let text = &row[column].text;
            let padding = " ".repeat(width - display_width(text));
            if self.is_numeric(column) { padding + text } else { format!("{text}{padding}") }
        };
        let cells: Vec<_> = match row.last() {
            Some(heading) if row.len() == 1 => {
                return format!("\n{}", wrap(&heading.text, 0, width));
            }
            Some(last) if self.is_short(row) => vec![padded((&0, &widths[0])), last.text.clone()],
            _ => columns.iter().zip(widths).map(padded).collect(),
        };
        wrap(cells.join(GAP).trim_end(), 4, width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn a_wrapped_command_has_the_same_arguments() {
        let command = "relievo export stone --frame=vertex --parallax=fast-cone -o kit";
        let wrapped = wrap_command(command, Some(40));
        assert!(wrapped.lines().all(|line| line.len() <= 40), "{wrapped}");
        assert_eq!(shlex::split(&wrapped.replace("\\\n", "")), shlex::split(command));
    }

    #[test]
    fn a_table_gives_up_spare_columns_then_long_names_and_never_a_figure() {
        let row = |name: &str| {
            [Cell::text(name)]
                .into_iter()
                .chain([1e3, 2e3, 3e3].map(|n| Cell::fixed(n, 0)))
                .collect()
        };
        let table = Table {
            headers: ["mode", "a", "b", "c"].map(String::from).into(),
            rows: vec![row("long/name/one"), vec![Cell::text("two"), Cell::text("it did not run")]],
            spare: vec!["c"],
            short_names: ["key", "one", "two"].map(String::from).into(),
        };
        assert_eq!(table.text(None).lines().nth(1), Some("long/name/one  1000  2000  3000"));
        assert_eq!(table.text(Some(30)).lines().nth(1), Some("long/name/one  1000  2000"));
        assert_eq!(table.text(Some(20)), "key     a     b\none  1000  2000\ntwo  it did not run\n");
        assert_eq!(
            table.text(Some(12)),
            "key     a\none  1000\ntwo  it did\n    not run\n\nkey     b\none  2000\n"
        );
    }
}
