//! Finds the lists of one tab: where each begins and ends, and which column is which.

use super::{identity, marks};
use crate::sheet::columns::{Headers, numbered};
use crate::sheet::grid::{Column, Line, Tab};
use crate::sheet::layout::{SheetFields, SheetMarks, SheetTabLayout};
use crate::sheet::limits;
use crate::sheet::sense::heading::{Fit, Meaning, Topic, may_head_identity};
use crate::sheet::sense::looks;

pub enum Guess {
    Lists {
        lists: Vec<SheetTabLayout>,
        /// Whether any row has both a number and a name.
        has_students: bool,
        /// Whether a header names the number column, rather than its cells alone.
        is_headed: bool,
    },
    Nothing {
        /// The row that came closest to being a header, and how many fields it names.
        closest_row: usize,
        fields: usize,
        missing: String,
    },
}

impl Guess {
    pub fn lists(&self) -> &[SheetTabLayout] {
        match self {
            Self::Lists { lists, .. } => lists,
            Self::Nothing { .. } => &[],
        }
    }

    pub fn has_students(&self) -> bool {
        matches!(self, Self::Lists { has_students: true, .. })
    }

    pub fn header_row(&self) -> usize {
        match self {
            Self::Lists { lists, .. } => lists.first().map_or(0, |list| list.header_row),
            Self::Nothing { closest_row, .. } => *closest_row,
        }
    }

    /// The greater, the likelier that this tab is the attendance list.
    pub fn promise(&self) -> (bool, bool, usize) {
        match *self {
            Self::Lists { has_students, is_headed, .. } => (has_students, is_headed, usize::MAX),
            Self::Nothing { fields, .. } => (false, false, fields),
        }
    }
}

/// How much a tab's first rows look like a list, to compare ways of splitting a text file.
pub fn evidence_of_list(tab: &Tab) -> (usize, usize, usize) {
    let lines = tab.lines();
    let labels = lines.iter().filter(|line| !has_long_number(line));
    let fields = labels.map(|&line| Headers::of(line).fields()).max().unwrap_or(0);
    let students = lines.iter().filter(|line| has_long_number(line) && line.filled().count() > 1).count();
    (if fields > 1 { fields } else { 0 }, students, fields)
}

pub fn lists(tab: &Tab) -> Guess {
    let lines = tab.lines();
    let top = &lines[..lines.len().min(limits::HEADER_SEARCH_ROWS)];
    let headed = (0..top.len()).find(|&index| is_header(&lines, index));
    let start = headed.map(|index| lines[last_header_line(&lines, index)].number());
    let Some(mut header_row) = start.or_else(|| row_above_students(top)) else {
        return nothing(top);
    };

    let (mut lists, mut has_students, mut tried_cells) = (Vec::new(), false, 0);
    while lists.len() <= limits::TABLES {
        let headers = Headers::at(&lines, header_row);
        let below = lines.partition_point(|line| line.number() <= header_row);
        let End { last, next_header } = end_of_list(&lines, below, &headers, &mut tried_cells);
        let body = &lines[below..last];
        let last_row = (last < lines.len()).then(|| body.last().map_or(header_row, |line| line.number()));
        match describe(tab, &headers, body) {
            Some(list) => {
                let fields = &list.columns;
                let is_student = |line: &Line| {
                    !line.cell(fields.student_id).is_empty()
                        && fields.name.iter().any(|&name| !line.cell(name).is_empty())
                };
                has_students |= body.iter().any(is_student);
                lists.push(SheetTabLayout { header_row, last_row, ..list });
            }
            None if next_header.is_none() && lists.is_empty() => return nothing(top),
            None => {}
        }
        match next_header {
            Some(index) => header_row = lines[last_header_line(&lines, index)].number(),
            None => break,
        }
    }
    Guess::Lists { lists, has_students, is_headed: headed.is_some() }
}

/// The header of a list that only its cells reveal, or the title above one that has none.
fn row_above_students(top: &[Line]) -> Option<usize> {
    let first = top.iter().position(like_student)?;
    let has_person = |line: &&Line| line.filled().any(|(_, cell)| looks::like_vietnamese_name(cell.text));
    let above = top[..first].iter().take_while(|line| !has_person(line));
    let best = above.max_by_key(|&&line| (line.filled().count() > 1, Headers::of(line).fields()));
    Some(best.map_or(0, |line| line.number()))
}

fn describe(tab: &Tab, headers: &Headers, body: &[Line]) -> Option<SheetTabLayout> {
    let student_id = identity::number(headers, body)?;
    let students = numbered(body, student_id);
    let name = identity::name(headers, &students, student_id)?;
    let best = |topic| identity::descriptive(headers, &students, topic).filter(|column| !name.contains(column));
    let (faculty, role, note) = (best(Topic::Faculty), best(Topic::Role), best(Topic::Note));
    let mut list = SheetTabLayout {
        name: tab.name.clone(),
        header_row: 0,
        last_row: None,
        columns: SheetFields {
            student_id,
            name,
            faculty,
            role,
            note,
            certificate: None,
            attended: Vec::new(),
            absent: None,
        },
        skip_rows: Vec::new(),
        attendance_marks: SheetMarks::default(),
        certificate_marks: SheetMarks::default(),
    };
    marks::add(&mut list, headers, &students);
    Some(list)
}

fn has_long_number(line: &Line) -> bool {
    line.filled().any(|(_, cell)| looks::like_long_number(cell))
}

fn may_be_header(line: &Line) -> bool {
    line.filled().any(|(_, cell)| may_head_identity(cell.text)) && !has_long_number(line)
}

fn like_student(line: &Line) -> bool {
    has_long_number(line)
        && line.filled().any(|(_, cell)| looks::like_name_part(cell.text) || looks::like_person(cell.text))
}

/// Whether the line, alone or with the one above, heads a number and a name. `MSSV: | 20260001` in a title does not.
fn is_header(lines: &[Line], index: usize) -> bool {
    let line = lines[index];
    if !may_be_header(&line) || Headers::of(line).fields() == 0 {
        return false;
    }
    let headers = Headers::at(lines, line.number());
    headers.has_number() && headers.has_name()
}

/// The header's lower row, if the line after `index` is one: it has no student, and says more about the columns.
fn last_header_line(lines: &[Line], index: usize) -> usize {
    let Some(&next) = lines.get(index + 1).filter(|next| !has_long_number(next)) else { return index };
    let (upper, lower) = (Headers::at(lines, lines[index].number()), Headers::of(next));
    let is_label = |(column, meaning): (Column, Meaning)| {
        let (text, below) = (next.text(column), lower.meaning(column));
        let is_identity = meaning.topic == Topic::StudentId || meaning.is_name();
        !is_identity
            || text.is_empty()
            || text == upper.text(column)
            || below.topic == Topic::StudentId
            || below.is_name()
    };
    let is_merged_down = upper.about(Topic::StudentId).iter().any(|&column| next.text(column) == upper.text(column));
    let is_blank = |topic| upper.about(topic).iter().all(|&column| next.cell(column).is_empty());
    let divides_a_header = is_blank(Topic::StudentId) && next.filled().any(|(column, _)| upper.text(column).is_empty());
    let says_more = lower.fields() > 0 || is_merged_down || divides_a_header;
    if says_more && next.filled().count() > 1 && upper.all().all(is_label) { index + 1 } else { index }
}

struct End {
    /// The index after the list's last line.
    last: usize,
    next_header: Option<usize>,
}

/// A list ends at a header that is not its own again: another list's, or that of a table without student numbers.
fn end_of_list(lines: &[Line], below: usize, headers: &Headers, tried_cells: &mut usize) -> End {
    let number = headers.about(Topic::StudentId).first().copied();
    let topics = |headers: &Headers| {
        headers
            .all()
            .filter(|(_, meaning)| meaning.is_field())
            .map(|(column, meaning)| (column, meaning.topic))
            .collect::<Vec<_>>()
    };
    let (mut last, mut index) = (None, below);
    while let Some(line) = lines.get(index) {
        let is_data = number.is_some_and(|column| looks::like_number(line.cell(column)))
            || !may_be_header(line)
            || line.filled().any(|(_, cell)| looks::like_email(cell.text) || looks::like_vietnamese_name(cell.text));
        if !is_data && line.filled().count() > 1 {
            *tried_cells += line.filled().count();
            if *tried_cells > limits::HEADER_SEARCH_CELLS {
                return End { last: last.unwrap_or(index), next_header: None };
            }
            if is_header(lines, index) {
                let lower = last_header_line(lines, index);
                if last.is_some() || topics(&Headers::at(lines, lines[lower].number())) != topics(headers) {
                    return End { last: last.unwrap_or(index), next_header: Some(index) };
                }
                index = lower;
            } else if last.is_none() && heads_other_table(lines, index) {
                last = Some(index);
            }
        }
        index += 1;
    }
    End { last: last.unwrap_or(lines.len()), next_header: None }
}

fn heads_other_table(lines: &[Line], index: usize) -> bool {
    let own = Headers::of(lines[index]);
    let is_upper_half = index + 1 < lines.len() && is_header(lines, index + 1);
    !is_upper_half && own.all().any(|(_, meaning)| meaning.is_name() && meaning.fit != Fit::Mention)
}

fn nothing(top: &[Line]) -> Guess {
    let candidates = top.iter().rev().filter(|line| may_be_header(line)).map(|&line| Headers::of(line));
    let closest = candidates.max_by_key(Headers::fields).unwrap_or_default();
    let required = [(closest.has_number(), "MSSV or Student ID"), (closest.has_name(), "Họ và tên or Full name")];
    let mut missing: Vec<_> = required.into_iter().filter(|(present, _)| !present).map(|(_, header)| header).collect();
    if missing.is_empty() {
        missing.push("the cells under the headers hold no student numbers or no names");
    }
    let closest_row = closest.line.or(top.first().copied()).map_or(0, Line::number);
    Guess::Nothing { closest_row, fields: closest.fields(), missing: missing.join("; ") }
}
