//! The columns of a list: what their headers say and what their cells hold.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::grid::{Cell, Column, Kind, Line};
use super::sense::heading::{Fit, Meaning, Topic};
use super::sense::{looks, mark};
use super::words::clip;

/// The headers of a list, from one row or two.
#[derive(Default)]
pub struct Headers<'a> {
    pub line: Option<Line<'a>>,
    by_column: BTreeMap<Column, (String, Meaning)>,
}

impl<'a> Headers<'a> {
    /// The headers on that row, completed by the row above it where that is the upper half of the header.
    pub fn at(lines: &[Line<'a>], row: usize) -> Self {
        let Ok(index) = lines.binary_search_by_key(&row, |line| line.number()) else { return Self::default() };
        let line = lines[index];
        let mut headers = Self::of(line);
        if let Some(&upper) = lines[..index].last().filter(|&&upper| is_upper_half(upper, line)) {
            headers.complete(upper, line);
        }
        headers
    }

    pub fn of(line: Line<'a>) -> Self {
        let meaning = |cell: Cell| match cell.kind {
            Kind::Date => Meaning::mention(Topic::Session),
            _ => Meaning::of(cell.text),
        };
        let by_column = line.filled().map(|(column, cell)| (column, (cell.text.to_owned(), meaning(cell)))).collect();
        Self { line: Some(line), by_column }
    }

    fn complete(&mut self, upper: Line, lower: Line) {
        let columns: BTreeSet<_> = upper.filled().chain(lower.filled()).map(|(column, _)| column).collect();
        // A header over several columns stands in the first of them.
        let mut group = ("", Meaning::UNKNOWN);
        for column in columns {
            let (above, own) = (upper.text(column), lower.text(column));
            if !above.is_empty() {
                group = (above, Meaning::of(above));
            }
            let is_decisive = matches!(
                group.1.topic,
                Topic::Attendance
                    | Topic::Arrival
                    | Topic::Session
                    | Topic::Certificate
                    | Topic::Absence
                    | Topic::Signature
            );
            let meaning = match (self.meaning(column).topic, group.1.topic) {
                _ if own == above => continue,
                _ if own.is_empty() => group.1,
                (Topic::Unknown, _) if is_decisive && mark::yes_or_no(lower.cell(column)) == Some(false) => {
                    Meaning::mention(Topic::Warning)
                }
                (Topic::Session, Topic::Absence | Topic::Aside) => Meaning::mention(match group.1.topic {
                    Topic::Absence => Topic::Warning,
                    other => other,
                }),
                (Topic::Unknown, Topic::Attendance) => Meaning::mention(Topic::Session),
                (Topic::Unknown, _) if is_decisive || !above.is_empty() => Meaning { fit: Fit::Mention, ..group.1 },
                _ => continue,
            };
            self.by_column.insert(column, (format!("{} {own}", group.0).trim().to_owned(), meaning));
        }
    }

    pub fn text(&self, column: Column) -> &str {
        self.by_column.get(&column).map_or("", |(text, _)| text)
    }

    pub fn meaning(&self, column: Column) -> Meaning {
        self.by_column.get(&column).map_or(Meaning::UNKNOWN, |(_, meaning)| *meaning)
    }

    pub fn all(&self) -> impl Iterator<Item = (Column, Meaning)> {
        self.by_column.iter().map(|(column, (_, meaning))| (*column, *meaning))
    }

    /// The columns about a topic, the best fit first.
    pub fn about(&self, topic: Topic) -> Vec<Column> {
        let mut found: Vec<_> = self.all().filter(|(_, meaning)| meaning.topic == topic).collect();
        found.sort_by_key(|(_, meaning)| meaning.fit);
        found.into_iter().map(|(column, _)| column).collect()
    }

    pub fn fields(&self) -> usize {
        self.all().filter(|(_, meaning)| meaning.is_field()).count()
    }

    pub fn has_name(&self) -> bool {
        self.all().any(|(_, meaning)| meaning.is_name())
    }

    pub fn has_number(&self) -> bool {
        self.all().any(|(_, meaning)| meaning.topic == Topic::StudentId)
    }

    /// How a message names a column.
    pub fn describe(&self, column: Column) -> String {
        match self.text(column) {
            "" => format!("column {column}"),
            text => format!("column {column} ({:?})", clip(text, 80)),
        }
    }
}

/// A title stands alone on its row or ends in a colon. Half a header has several cells, one of them at least over a
/// gap, over its own copy in a merge, or over a group of columns.
fn is_upper_half(upper: Line, lower: Line) -> bool {
    let is_label = |(_, cell): (Column, Cell)| !cell.text.ends_with(':') && !looks::like_long_number(cell);
    let fits = |(column, cell): (Column, Cell)| {
        ["", cell.text].contains(&lower.text(column)) || matches!(Meaning::of(cell.text).fit, Fit::Whole(_))
    };
    upper.number() + 2 >= lower.number()
        && upper.filled().count() >= 2
        && upper.filled().all(is_label)
        && upper.filled().any(fits)
}

/// The different cells of a column, each with how often it occurs.
pub struct Values<'a> {
    rows: usize,
    distinct: Vec<(Cell<'a>, usize)>,
}

impl<'a> Values<'a> {
    pub fn of(lines: &[Line<'a>], column: Column) -> Self {
        let (mut positions, mut distinct) = (HashMap::new(), Vec::<(Cell, usize)>::new());
        for cell in lines.iter().map(|line| line.cell(column)).filter(|cell| !cell.is_empty()) {
            let position = *positions.entry(cell).or_insert(distinct.len());
            match distinct.get_mut(position) {
                Some((_, count)) => *count += 1,
                None => distinct.push((cell, 1)),
            }
        }
        Self { rows: lines.len(), distinct }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'a>> {
        self.distinct.iter().map(|(cell, _)| *cell)
    }

    pub fn filled(&self) -> usize {
        self.distinct.iter().map(|(_, count)| count).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.distinct.is_empty()
    }

    pub fn has_gaps(&self) -> bool {
        self.filled() < self.rows
    }

    /// Whether at least half of the rows are filled.
    pub fn is_dense(&self) -> bool {
        !self.is_empty() && self.filled() * 2 >= self.rows
    }

    /// Whether most cells differ from all others, as numbers and names do.
    pub fn is_varied(&self) -> bool {
        self.distinct.len() * 2 > self.filled()
    }

    /// Whether at least that percentage of the filled cells pass the test. The first different ones stand for all.
    pub fn share(&self, percent: usize, test: impl Fn(Cell) -> bool) -> bool {
        const SAMPLE: usize = 200;
        let (mut passed, mut seen) = (0, 0);
        for &(cell, count) in self.distinct.iter().take(SAMPLE) {
            seen += count;
            passed += if test(cell) { count } else { 0 };
        }
        seen > 0 && passed * 100 >= seen * percent
    }
}

/// The columns in which any of the lines has something.
pub fn filled_columns(lines: &[Line]) -> BTreeSet<Column> {
    lines.iter().flat_map(|line| line.filled()).map(|(column, _)| column).collect()
}

/// The lines by which columns are judged: those with a student number, if any have one.
pub fn numbered<'a>(body: &[Line<'a>], number: Column) -> Vec<Line<'a>> {
    let having =
        |test: fn(Cell) -> bool| body.iter().copied().filter(|line| test(line.cell(number))).collect::<Vec<_>>();
    // Among long numbers, a short one is more often a total or a column's number than a student's.
    let (long, any) = (having(|cell| cell.text.len() >= 5 && looks::like_number(cell)), having(looks::like_number));
    match (long.len(), any.len()) {
        (_, 0) => body.to_vec(),
        (long_ones, all) if long_ones * 2 > all => long,
        _ => any,
    }
}
