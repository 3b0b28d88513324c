//! The cells of a student's line, read by the fields of a layout.

use crate::sheet::columns::Headers;
use crate::sheet::error::RowFault;
use crate::sheet::grid::{Cell, Column, Kind, Line};
use crate::sheet::layout::SheetTabLayout;
use crate::sheet::sense::{looks, mark};
use crate::sheet::words::{clip, is_digits, is_scientific};
use crate::sheet::{Row, limits};

/// What a refusal calls a field, and how many characters it may have.
#[derive(Clone, Copy)]
struct Field(&'static str, usize);

const NUMBER: Field = Field("student number", 50);
const NAME: Field = Field("name", 200);
const FACULTY: Field = Field("faculty", 200);
const ROLE: Field = Field("role", 200);
const NOTE: Field = Field("note", 500);
const CERTIFICATE: Field = Field("certificate mark", 50);

/// What locales put between thousands.
const GROUPING: [char; 4] = [',', '.', ' ', '\''];

impl Field {
    fn within_limit(self, text: &str) -> Result<&str, RowFault> {
        if text.chars().count() > self.1 { Err(self.too_long()) } else { Ok(text) }
    }

    fn too_long(self) -> RowFault {
        RowFault::TooLong { column: self.0, limit: self.1 }
    }

    /// The text of a cell on which a certificate depends.
    fn strict(self, cell: Cell<'_>) -> Result<&str, RowFault> {
        match cell.kind {
            Kind::Text | Kind::Number => self.within_limit(cell.text),
            Kind::Oversized => Err(self.too_long()),
            Kind::Date => Err(RowFault::WrongKind { column: self.0, found: "a date" }),
            Kind::FormulaError => Err(RowFault::WrongKind { column: self.0, found: "a formula error" }),
        }
    }

    fn descriptive(self, line: Line, column: Option<Column>) -> Result<Option<String>, RowFault> {
        match column.map(|column| line.cell(column)).filter(|cell| !cell.is_empty() && cell.kind != Kind::FormulaError)
        {
            None => Ok(None),
            Some(cell) if cell.kind == Kind::Oversized => Err(self.too_long()),
            Some(cell) => Ok(Some(self.within_limit(cell.text)?.to_owned())),
        }
    }
}

/// The parts of the name, joined and not yet checked.
pub fn written_name(list: &SheetTabLayout, line: Line) -> String {
    let parts = list.columns.name.iter().map(|&column| line.text(column)).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join(" ")
}

/// The student of a line whose number cell holds a number.
pub fn student(list: &SheetTabLayout, headers: &Headers, line: Line) -> Result<Row, RowFault> {
    let width = headers.line.filter(|header| header.filled().count() > 1).and_then(Line::width);
    if width
        .is_some_and(|width| line.filled().any(|(column, _)| column.position() >= width && !list.columns.reads(column)))
    {
        return Err(RowFault::ExtraCells);
    }
    Ok(Row {
        student_id: student_id(line.cell(list.columns.student_id))?,
        full_name: full_name(list, line)?,
        faculty: FACULTY.descriptive(line, list.columns.faculty)?,
        role: ROLE.descriptive(line, list.columns.role)?,
        note: NOTE.descriptive(line, list.columns.note)?,
        certificate: certificate(list, line)?,
    })
}

/// Why a line that lacks a number or a name is not a student's.
pub fn fault(list: &SheetTabLayout, line: Line) -> RowFault {
    let checked = || {
        let number = NUMBER.strict(line.cell(list.columns.student_id))?.to_owned();
        let name = written_name(list, line);
        Ok(match (number.is_empty(), name.is_empty()) {
            (true, true) => RowFault::NoNumber(line.excerpt()),
            (false, true) => RowFault::NoName(number),
            (true, false) => RowFault::NoNumber(clip(&name, limits::SHOWN_CHARACTERS)),
            (false, false) => RowFault::NotANumber { name: full_name(list, line)?, found: number },
        })
    };
    checked().unwrap_or_else(|fault| fault)
}

/// One yes among the `attended` columns is enough, so an unknown mark matters only without one.
pub fn attended(list: &SheetTabLayout, headers: &Headers, line: Line) -> Result<bool, RowFault> {
    let unknown =
        |column| RowFault::AttendanceMark { mark: clip(line.text(column), 50), column: headers.describe(column) };
    let marks = &list.attendance_marks;
    if let Some(column) = list.columns.absent.filter(|&column| !line.cell(column).is_empty())
        && marks.read(line.cell(column), mark::absence).ok_or_else(|| unknown(column))?
    {
        return Ok(false);
    }
    let mut answer = Ok(list.columns.attended.is_empty());
    for &column in &list.columns.attended {
        match marks.read(line.cell(column), mark::attendance) {
            Some(true) => return Ok(true),
            Some(false) => {}
            None => answer = answer.and(Err(unknown(column))),
        }
    }
    answer
}

/// Undoes what a number format does to a student number on its way into a CSV file.
pub fn student_id(cell: Cell) -> Result<String, RowFault> {
    if cell.kind == Kind::Number {
        return match cell.text.parse::<f64>() {
            Ok(value) if value.abs() >= limits::EXACT_NUMBERS => Err(RowFault::Rounded(format!("{value:E}"))),
            _ => Ok(NUMBER.within_limit(cell.text.split('.').next().unwrap_or_default())?.to_owned()),
        };
    }
    let text = NUMBER.strict(cell)?;
    if is_scientific(text) && text.contains(['+', '.', ',']) {
        return Err(RowFault::Rounded(text.to_owned()));
    }
    let whole = [".0", ".00", ",0", ",00"].iter().find_map(|decimals| text.strip_suffix(decimals)).unwrap_or(text);
    let mut groups = whole.split(GROUPING);
    let leading = groups.next().unwrap_or_default();
    let grouped = leading.len() <= 3 && !leading.starts_with('0') && groups.all(|g| g.len() == 3 && is_digits(g));
    Ok(if is_digits(whole) || (is_digits(leading) && grouped) { whole.replace(GROUPING, "") } else { text.to_owned() })
}

/// A name goes on a certificate, so one that is something else, or that a wrong encoding has mangled, is refused.
fn full_name(list: &SheetTabLayout, line: Line) -> Result<String, RowFault> {
    list.columns.name.iter().try_for_each(|&column| NAME.strict(line.cell(column)).map(drop))?;
    let name = written_name(list, line);
    NAME.within_limit(&name)?;
    let debris = |c| matches!(c, '?' | '\u{FFFD}' | '\u{80}'..='\u{BF}') && !matches!(c, '´' | '·' | 'ª' | '«' | '»');
    let is_something_else = name.parse::<f64>().is_ok_and(f64::is_finite)
        || !name.contains(char::is_alphanumeric)
        || looks::like_long_number(Cell { kind: Kind::Text, text: &name })
        || looks::like_email(&name)
        || looks::is_anonymous(&name);
    if name.contains(debris) {
        Err(RowFault::LostLetters(name))
    } else if is_something_else {
        Err(RowFault::NotAName(name))
    } else {
        Ok(name)
    }
}

fn certificate(list: &SheetTabLayout, line: Line) -> Result<bool, RowFault> {
    let Some(column) = list.columns.certificate else { return Ok(false) };
    let cell = line.cell(column);
    let mark = if list.columns.attended.contains(&column) {
        list.attendance_marks.read(cell, mark::attendance)
    } else {
        list.certificate_marks.read(cell, mark::yes_or_no)
    };
    mark.map_or_else(|| Err(RowFault::CertificateMark(CERTIFICATE.strict(cell)?.to_owned())), Ok)
}
