//! Which columns hold the student number and the name.

use crate::sheet::columns::{Headers, Values, filled_columns};
use crate::sheet::grid::{Cell, Column, Kind, Line};
use crate::sheet::sense::heading::{Fit, Topic};
use crate::sheet::sense::{looks, mark};
use crate::sheet::words::{Phrases, fold};

/// The best-headed column that holds numbers, or the only unexplained one that does.
pub fn number(headers: &Headers, body: &[Line]) -> Option<Column> {
    let headed = headers.about(Topic::StudentId);
    let holds_numbers = |&column: &Column| Values::of(body, column).cells().any(looks::like_number);
    let is_certain = |&column: &Column| headers.meaning(column).fit != Fit::Mention;
    let by_cells = || {
        only(unexplained(headers, body).filter(|&column| {
            let values = Values::of(body, column);
            values.is_dense() && values.is_varied() && values.share(60, looks::like_long_number)
        }))
    };
    headed.iter().copied().find(holds_numbers).or_else(|| headed.iter().copied().find(is_certain)).or_else(by_cells)
}

/// The columns of the whole name, in the order in which it is written.
pub fn name(headers: &Headers, students: &[Line], number: Column) -> Option<Vec<Column>> {
    let names = Names { headers, students, number };
    let [full, family, middle, given] =
        [Topic::FullName, Topic::FamilyName, Topic::MiddleName, Topic::GivenName].map(|topic| names.headed(topic));
    let parts = |family: Column, given: Column| {
        let mut parts: Vec<_> = [Some(family), middle, Some(given)].into_iter().flatten().collect();
        // A Vietnamese name has one order. For others, the sheet's own is the best evidence.
        if given < family && !fold(headers.text(family)).starts_with("ho") {
            parts.reverse();
        }
        parts
    };
    match (full, family, given) {
        (Some(full), Some(family), Some(given))
            if !names.repeats(full, given) && headers.meaning(full).fit >= Fit::Mention =>
        {
            Some(parts(family, given))
        }
        // Beside `Surname`, `Name` is the given name.
        (Some(full), Some(family), None) if !names.repeats(full, family) && names.is_short(full) => {
            Some(parts(family, full))
        }
        (Some(full), None, Some(given))
            if !names.repeats(full, given)
                && names.is_short(given)
                && given.position().abs_diff(full.position()) <= 2 =>
        {
            Some([Some(full), middle, Some(given)].into_iter().flatten().collect())
        }
        (Some(full), ..) => Some(names.with_overflow(full)),
        (None, Some(family), Some(given)) => Some(parts(family, given)),
        (None, Some(family), None) => names.beside(family.next()).map(|given| vec![family, given]),
        (None, None, Some(given)) => Some(match middle.or_else(|| names.beside(given.previous())) {
            Some(family) if names.is_short(given) && !names.repeats(family, given) => vec![family, given],
            Some(whole) if names.is_short(given) => vec![whole],
            _ => names.with_overflow(given),
        }),
        (None, None, None) => names.by_cells().map(|column| names.with_overflow(column)).or_else(|| names.unfilled()),
    }
}

/// The column of a faculty, a role or a note. One that only mentions it must not be a yes-or-no question.
pub fn descriptive(headers: &Headers, students: &[Line], topic: Topic) -> Option<Column> {
    headers.about(topic).into_iter().find(|&column| {
        let values = Values::of(students, column);
        let is_unfit = |cell: Cell| cell.text.len() > 200 || mark::yes_or_no(cell).is_some();
        matches!(headers.meaning(column).fit, Fit::Whole(_)) || !values.cells().any(is_unfit)
    })
}

fn unexplained(headers: &Headers, lines: &[Line]) -> impl Iterator<Item = Column> {
    filled_columns(lines).into_iter().filter(|&column| headers.meaning(column).topic == Topic::Unknown)
}

fn only(mut columns: impl Iterator<Item = Column>) -> Option<Column> {
    columns.next().filter(|_| columns.next().is_none())
}

struct Names<'l, 'a> {
    headers: &'l Headers<'a>,
    students: &'l [Line<'a>],
    number: Column,
}

impl Names<'_, '_> {
    fn values(&self, column: Column) -> Values<'_> {
        Values::of(self.students, column)
    }

    /// The best column with such a header whose cells could be names.
    fn headed(&self, topic: Topic) -> Option<Column> {
        let is_name =
            |cell: Cell| cell.kind == Kind::Text && !looks::like_email(cell.text) && !looks::is_anonymous(cell.text);
        self.headers.about(topic).into_iter().find(|&column| {
            let values = self.values(column);
            let is_question = self.headers.meaning(column).fit == Fit::Mention
                && values.share(50, |cell| mark::yes_or_no(cell).is_some());
            (values.is_dense() || topic == Topic::MiddleName) && values.share(50, is_name) && !is_question
        })
    }

    /// A headed column although its cells are no names, so that the refusal can point at a row.
    fn unfilled(&self) -> Option<Vec<Column>> {
        let first = |topic| self.headers.about(topic).first().copied();
        let parts = || Some([first(Topic::FamilyName), Some(first(Topic::GivenName)?)].into_iter().flatten().collect());
        first(Topic::FullName).map(|full| vec![full]).or_else(parts)
    }

    fn by_cells(&self) -> Option<Column> {
        let holding = |test: fn(&str) -> bool| {
            unexplained(self.headers, self.students).filter(move |&column| {
                let values = self.values(column);
                column != self.number
                    && values.is_dense()
                    && values.is_varied()
                    && values.share(60, |cell| test(cell.text))
            })
        };
        only(holding(looks::like_vietnamese_name)).or_else(|| only(holding(looks::like_person)))
    }

    /// Whether most cells of `whole` already have the words of `part`. A name can end in a word twice, but few do.
    fn repeats(&self, whole: Column, part: Column) -> bool {
        let both = self.students.iter().filter(|line| !line.cell(whole).is_empty() && !line.cell(part).is_empty());
        let has_part =
            |line: &Line| format!(" {} ", fold(line.text(whole))).contains(&format!(" {} ", fold(line.text(part))));
        let answers: Vec<_> = both.take(200).map(has_part).collect();
        answers.iter().filter(|&&has| has).count() * 2 > answers.len()
    }

    fn is_short(&self, column: Column) -> bool {
        self.values(column).share(50, |cell| !cell.text.contains(' '))
    }

    /// That column, if no header explains it and it holds parts of names.
    fn beside(&self, column: Option<Column>) -> Option<Column> {
        let column =
            column.filter(|&column| column != self.number && self.headers.meaning(column).topic == Topic::Unknown)?;
        let values = self.values(column);
        let is_part = |cell: Cell| looks::like_name_part(cell.text) || looks::like_vietnamese_name(cell.text);
        let is_gender = |cell: Cell| Phrases("nam, nu, male, female, m, f").has(&fold(cell.text));
        // `Nam` is a given name too, and `Có` or `Đạt` alone proves nothing either.
        let is_category = values.filled() > 1
            && (values.share(90, is_gender) || values.share(60, |cell| mark::presence(cell).is_some()));
        (values.is_dense() && values.share(80, is_part) && !is_category).then_some(column)
    }

    /// The name with the column to its right, if the two share a header and the second holds the given names.
    fn with_overflow(&self, name: Column) -> Vec<Column> {
        let is_under_header = |next: &Column| {
            let is_within = self.headers.line.and_then(Line::width).is_none_or(|width| next.position() < width);
            is_within && self.headers.text(*next).is_empty() && *next != self.number
        };
        let continues = |&next: &Column| {
            let values = self.values(next);
            let is_word = |cell: Cell| cell.text.contains(char::is_alphabetic) && mark::yes_or_no(cell).is_none();
            let is_merged = self.headers.line.is_some_and(|line| line.span(name) > 1);
            let is_upper = |cell: Cell| !cell.text.contains(char::is_lowercase);
            // `CNTT` beside `Lê Văn An` is a faculty.
            let is_alike = !values.share(50, is_upper) || self.values(name).share(50, is_upper);
            let is_given_name =
                self.beside(Some(next)).is_some() && is_alike && self.is_short(next) && values.share(50, is_word);
            ((is_merged && values.share(60, is_word)) || is_given_name) && !self.repeats(name, next)
        };
        std::iter::once(name).chain(name.next().filter(is_under_header).filter(continues)).collect()
    }
}
