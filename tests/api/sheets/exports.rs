//! Blank templates and exported CSV.

use std::io::{Cursor, read_to_string};

use ems_shared::sheet::{Layout, Row, read, template, to_csv};
use zip::ZipArchive;

use super::{HEADER, accepted, student};

fn part(workbook: &[u8], name: &str) -> String {
    read_to_string(ZipArchive::new(Cursor::new(workbook)).unwrap().by_name(name).unwrap()).unwrap()
}

fn exported(cell: &str) -> String {
    let csv = String::from_utf8(to_csv(&["a"], [vec![cell.to_owned()]])).unwrap();
    csv.strip_prefix("\u{FEFF}a\r\n").unwrap().strip_suffix("\r\n").unwrap().to_owned()
}

#[test]
fn a_template_is_an_empty_list_with_every_header_and_a_text_column_for_numbers() {
    for (layout, sheets, name) in [
        (Layout::YouthUnion, &["Điểm danh"][..], "Họ và tên"),
        (Layout::StudentAssociation, &["LCH", "CLBĐN"], "Họ tên"),
    ] {
        let file = template(layout).unwrap();
        assert!(read(&file, layout).unwrap_err().to_string().contains("the list has no students"));
        for header in HEADER.map(|header| if header == "Họ và tên" { name } else { header }) {
            assert!(part(&file, "xl/sharedStrings.xml").contains(&format!("<t>{header}</t>")), "{header}");
        }
        let styles = part(&file, "xl/styles.xml");
        let mut cell_styles = styles.split_once("<cellXfs").unwrap().1.split("<xf ").skip(1);
        let text_style = cell_styles.position(|style| style.starts_with("numFmtId=\"49\"")).unwrap();
        for (number, sheet) in (1..).zip(sheets) {
            assert!(part(&file, "xl/workbook.xml").contains(&format!("name=\"{sheet}\" sheetId=\"{number}\"")));
            let xml = part(&file, &format!("xl/worksheets/sheet{number}.xml"));
            let first_column = xml.split("<col ").nth(1).unwrap();
            assert!(first_column.contains(&format!("style=\"{text_style}\"")), "{first_column}");
        }
    }
}

#[test]
fn exported_text_is_quoted_only_where_needed() {
    for (cell, written) in
        [("Zoë", "Zoë"), ("20260001", "20260001"), ("Doe, Jr.", "\"Doe, Jr.\""), ("a\"b", "\"a\"\"b\"")]
    {
        assert_eq!(exported(cell), written);
    }
}

#[test]
fn exported_cells_that_excel_would_run_or_round_become_text() {
    for cell in ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "0012", "202600000001", "21E10"] {
        assert_eq!(exported(cell), format!("\"\t{cell}\""));
    }
    assert_eq!(exported("a;=1+1\n=2"), "\"a;\t=1+1\n\t=2\"");
}

#[test]
fn any_exported_list_reads_back_the_same() {
    const PIECES: [&str; 10] = ["=1+1", "Zoë", "Doe,", "a;", "\"Bé\"", "Nguyễn", "-x", "@y", "O'Neil", "李|"];
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..100 {
        let mut text = || {
            let words: Vec<_> = (0..random.usize(1..4)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
            words.join(" ")
        };
        let rows: Vec<_> = (1..6)
            .map(|n| Row { note: Some(text()), certificate: n % 2 == 0, ..student(&format!("{n:0n$}"), &text()) })
            .collect();
        let cells = rows
            .iter()
            .cloned()
            .map(|row| vec![row.student_id, row.full_name, row.note.unwrap_or_default(), row.certificate.to_string()]);
        assert_eq!(accepted(to_csv(&["Student ID", "Full name", "Note", "Certificate"], cells)), rows);
    }
}
