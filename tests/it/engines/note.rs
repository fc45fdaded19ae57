//! Reads a kit's note as its user would.

pub struct Note(pub String);

impl Note {
    /// The rows of the table under a heading, without their backticks.
    pub fn table(&self, heading: &str) -> Vec<Vec<String>> {
        let section = self.0.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
        let cells = |line: &str| {
            line.trim_matches('|').split('|').map(|cell| cell.trim().replace('`', "")).collect()
        };
        section.lines().filter(|line| line.starts_with('|')).skip(2).map(cells).collect()
    }

    pub fn commands(&self) -> impl Iterator<Item = &str> {
        self.0.lines().filter_map(|line| line.strip_prefix("    relievo "))
    }
}

/// The whole numbers in a cell.
pub fn integers(cell: &str) -> Vec<usize> {
    cell.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

/// The number or the list that a uniform's cell ends with.
pub fn value(cell: &str) -> Vec<f32> {
    let numbers = cell.rsplit(": ").next().unwrap().trim_matches(['[', ']']).split(", ");
    numbers
        .map(|number| {
            number.parse().unwrap_or_else(|_| panic!("the note gives no value in '{cell}'"))
        })
        .collect()
}
