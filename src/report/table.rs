//! Rows and columns, for the terminal and for HTML alike.

use std::fmt;

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// What it sorts by. Numbers are set flush right.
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

#[derive(Default)]
pub struct Table {
    pub headers: Vec<String>,
    /// A row may be short, and its last cell then runs on.
    pub rows: Vec<Vec<Cell>>,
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
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row.get(column).is_some_and(|cell| cell.number.is_some()))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let headers: Vec<_> = self.headers.iter().map(Cell::text).collect();
        let rows = || std::iter::once(&headers).chain(&self.rows);
        let runs_on =
            |row: &[Cell], column: usize| row.len() < headers.len() && column + 1 == row.len();
        let width = |column| {
            let cells =
                rows().filter(|row| !runs_on(row, column)).filter_map(|row| row.get(column));
            cells.map(|cell: &Cell| cell.text.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<_> = (0..headers.len()).map(width).collect();
        for row in rows() {
            let set = |(column, (cell, &width)): (usize, (&Cell, &usize))| match self
                .is_numeric(column)
            {
                true => format!("{:>width$}", cell.text),
                false => format!("{:<width$}", cell.text),
            };
            let cells: Vec<_> = row.iter().zip(&widths).enumerate().map(set).collect();
            writeln!(f, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}
