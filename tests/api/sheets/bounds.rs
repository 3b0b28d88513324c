//! Limits, and files that are damaged or made to exhaust memory.

use std::io::{Cursor, Write};

use ems_shared::sheet::{Layout, read};
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

use super::{
    CLEAN, DAMAGED, FAR_CORNER_XLS, TITLED_XLS, TITLED_XLSX, accepted, assert_bomb_refused, assert_refused, clean_rows,
    ods_writer::{cell, content, ods, package},
    refusal, student, workbook, xlsx,
};

const MIB: usize = 1 << 20;

/// The titled workbook with one part replaced or added.
fn with_part(name: &str, content: &str) -> Vec<u8> {
    let mut source = ZipArchive::new(Cursor::new(TITLED_XLSX)).unwrap();
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    copy.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    copy.write_all(content.as_bytes()).unwrap();
    for index in 0..source.len() {
        let part = source.by_index(index).unwrap();
        if part.name() != name {
            copy.raw_copy_file(part).unwrap();
        }
    }
    copy.finish().unwrap().into_inner()
}

#[test]
fn ten_thousand_students_are_read_and_one_more_is_refused() {
    let list: String = (1..=10_000).map(|id| format!("{id},An\n")).collect();
    assert_eq!(accepted(format!("MSSV,Name\n{list}")).len(), 10_000);
    assert_eq!(refusal(format!("MSSV,Name\n{list}0,An")), "row 10002: the file has more than 10000 student rows");
}

#[test]
fn a_list_too_long_to_unpack_is_refused_for_its_rows() {
    let cells = "<c t=\"inlineStr\"><is><t>Nguyễn Văn An</t></is></c>".repeat(4);
    let sheet =
        format!("<worksheet><sheetData>{}</sheetData></worksheet>", format!("<row>{cells}</row>").repeat(100_000));
    let rows = format!("<table:table-row>{}</table:table-row>", cell("Nguyễn Văn An").repeat(2)).repeat(100_000);
    for file in [
        with_part("xl/worksheets/sheet1.xml", &sheet),
        package(&[("content.xml", &content("", &format!("<table:table>{rows}</table:table>")))]),
        format!("20260001,{}\n", "a".repeat(90)).repeat(100_000).into_bytes(),
    ] {
        assert_eq!(refusal(file), "the file has more than 10000 student rows");
    }
}

#[test]
fn a_cell_is_limited_in_characters_rather_than_bytes() {
    let named = |length| format!("MSSV,Name\n1,{}\n", "ễ".repeat(length));
    assert_eq!(accepted(named(200))[0].full_name.chars().count(), 200);
    for length in [201, 100_000] {
        assert_refused(named(length), "row 2: the name is longer than 200 characters");
    }
    assert_eq!(accepted(format!("MSSV,Name,Essay\n1,An,{}\n", "a".repeat(100_000))), [student("1", "An")]);
}

#[test]
fn oversized_text_files_are_refused() {
    assert_eq!(refusal(vec![b'a'; 8 * MIB + 1]), "an .xls or CSV file can be at most 8 MiB");
    assert_eq!(refusal(",".repeat(MIB)), "the file has more than 1000000 cells");
}

#[test]
fn a_zip_bomb_is_refused_whether_or_not_it_admits_its_size() {
    assert_bomb_refused(with_part("xl/sharedStrings.xml", &" ".repeat(16 * MIB + 1)));
}

#[test]
fn pictures_do_not_count_towards_the_unpacked_size() {
    assert_eq!(accepted(with_part("xl/media/logo.bmp", &" ".repeat(16 * MIB + 1))), clean_rows());
}

#[test]
fn xml_that_is_small_in_the_file_and_large_in_memory_is_refused() {
    let strings = |content: String| with_part("xl/sharedStrings.xml", &format!("<sst>{content}</sst>"));
    assert_refused(strings("<si/>".repeat(250_001)), "the file has more than 250000 different texts");
    assert_refused(strings(format!("<si><t>{}</t></si>", "a".repeat(MIB))), DAMAGED);
    assert_refused(strings("<a>".repeat(100) + &"</a>".repeat(100)), DAMAGED);
}

#[test]
fn one_long_string_shared_by_every_row_is_refused() {
    let note = "ễ".repeat(500);
    let list: String = (1..=3_000).map(|id| format!("{id},An,{note}\n")).collect();
    let message = refusal(xlsx(&[("List", &format!("MSSV,Name,Note\n{list}"))]));
    assert!(message.ends_with("the file has more than 4 MiB of attendee text"), "{message}");
}

#[test]
fn a_cell_in_the_far_corner_does_not_make_the_sheet_large() {
    let mut book = workbook(&[("List", "MSSV,Name\n1,An")]);
    book.worksheet_from_index(0).unwrap().write(1_048_575, 16_383, "x").unwrap();
    assert_eq!(accepted(book.save_to_buffer().unwrap()), [student("1", "An")]);
    assert_eq!(accepted(FAR_CORNER_XLS), [student("1", "An")]);
}

#[test]
fn a_cut_off_workbook_is_refused_rather_than_read_in_part() {
    for file in [TITLED_XLSX, TITLED_XLS] {
        for length in (8..file.len() - 512).step_by(97) {
            assert_refused(&file[..length], DAMAGED);
        }
    }
}

#[test]
fn randomly_damaged_files_give_well_formed_rows_or_a_short_error() {
    let mut random = fastrand::Rng::with_seed(7);
    for original in [TITLED_XLSX, TITLED_XLS, CLEAN.as_bytes(), &ods(&[("List", "MSSV,Name\n1,An")])] {
        for _ in 0..200 {
            let mut file = original.to_vec();
            for _ in 0..random.usize(1..5) {
                file[random.usize(..original.len())] = random.u8(..);
            }
            match read(&file, Layout::StudentAssociation) {
                Ok(rows) => {
                    for text in rows.iter().flat_map(|row| [&row.student_id, &row.full_name]) {
                        assert!(!text.is_empty() && text.trim() == text, "{rows:?}");
                    }
                }
                Err(error) => assert!((10..1000).contains(&error.to_string().len()), "{error}"),
            }
        }
    }
}
