//! `.xlsx` and `.xls`: the choice of sheets and the kinds of cell.

use ems_shared::sheet::{Layout, Row, read};
use rust_xlsxwriter::{Format, Formula, Worksheet};

use super::{
    FORMULAS_XLS, TITLED_XLS, TITLED_XLSX, TWO_SHEETS_XLS, accepted, assert_refused, assert_says, clean_rows, student,
    summary, workbook, xlsx,
};

fn association(file: &[u8]) -> Result<Vec<Row>, String> {
    read(file, Layout::StudentAssociation).map_err(|error| error.to_string())
}

/// A list of one student, whose number `write` puts in A2.
fn with_number(write: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = workbook(&[("List", "MSSV,Name\n,An")]);
    write(book.worksheet_from_index(0).unwrap());
    book.save_to_buffer().unwrap()
}

fn formatted(value: f64, code: &str) -> Vec<u8> {
    with_number(|sheet| {
        sheet.write_with_format(1, 0, value, &Format::new().set_num_format(code)).unwrap();
    })
}

#[test]
fn a_titled_and_signed_workbook_gives_the_clean_rows_in_both_formats() {
    assert_eq!(accepted(TITLED_XLSX), clean_rows());
    assert_eq!(accepted(TITLED_XLS), clean_rows());
}

#[test]
fn a_long_xls_is_read_whole_from_both_association_sheets() {
    let member = |n: u32| Row {
        note: Some(format!("{}{n}", if n % 2 == 1 { "ghi chú " } else { "đã đến " }.repeat(8))),
        ..student(&(20_260_000 + n).to_string(), &format!("Sinh viên số {n}"))
    };
    let expected: Vec<_> = (1..=200).map(member).chain([student("202600000201", "Sinh viên số 201")]).collect();
    assert_eq!(association(TWO_SHEETS_XLS).unwrap(), expected);
    assert_says(TWO_SHEETS_XLS, "the tab \"CLBĐN\" also lists students");
}

#[test]
fn numeric_student_numbers_are_whole_and_keep_padded_zeros() {
    for (value, code, id) in [
        (202_600_000_001.0, "0.00E+00", "202600000001"),
        (20_260_001.0, "#,##0.00", "20260001"),
        (12.7, "General", "12"),
        (12.0, "000000", "000012"),
        (42.0, "\"SV\"0000", "SV0042"),
        (2_612_345.0, "00\\-000", "2612-345"),
        (12.0, "[Red]0;\"day\"0", "12"),
    ] {
        assert_eq!(accepted(formatted(value, code)), [student(id, "An")], "{code}");
    }
}

#[test]
fn a_student_number_that_the_spreadsheet_has_changed_is_refused() {
    assert_refused(formatted(46_000.0, "dd/mm/yyyy"), "sheet \"List\", row 2: the student number cell holds a date");
    assert_refused(formatted(2.026e17, "0"), "sheet \"List\", row 2: student number \"2.026E17\" was rounded");
}

#[test]
fn a_formula_is_read_by_its_saved_result() {
    let computed = |result| {
        with_number(|sheet| {
            sheet.write_formula(1, 0, Formula::new("=Z9").set_result(result)).unwrap();
        })
    };
    assert_eq!(accepted(computed("IT42")), [student("IT42", "An")]);
    assert_refused(computed("#N/A"), "sheet \"List\", row 2: the student number cell holds a formula error");

    let first = Row { certificate: true, ..student("20260001", "Lê Văn An") };
    assert_eq!(accepted(FORMULAS_XLS), [first, student("20260002", "Trần Bình")]);
}

#[test]
fn the_youth_union_list_is_the_first_visible_sheet_with_students() {
    let mut book = workbook(&[("Old", "MSSV,Name\n1,An"), ("New", "MSSV,Name\n2,Bình"), ("LCH", "MSSV,Name")]);
    book.worksheet_from_index(1).unwrap().set_active(true);
    book.worksheet_from_index(0).unwrap().set_hidden(true);
    assert_eq!(accepted(book.save_to_buffer().unwrap()), [student("2", "Bình")]);

    let covered = xlsx(&[("Cover", "Welcome"), ("List", "MSSV,Name\n1,An")]);
    assert_eq!(accepted(covered), [student("1", "An")]);
}

#[test]
fn the_association_reads_its_lch_sheet_and_then_the_others_from_its_club_sheet() {
    let file = xlsx(&[("DS clbđn", "Họ tên,MSSV,Nhận GCN\nAn Lê,01,x\nBình,2,"), ("lch 2026", "MSSV,Họ tên\n1,An")]);
    assert_eq!(association(&file).unwrap(), [student("1", "An"), student("2", "Bình")]);
    for (names, left_out) in
        [(["One", "Two"], "Two"), (["LCH 2025", "LCH 2026"], "LCH 2025"), (["One", "Final check"], "Final check")]
    {
        let file = xlsx(&[(names[0], "MSSV,Ho ten\n1,An"), (names[1], "MSSV,Ho ten\n2,Bình")]);
        assert!(association(&file).unwrap_err().contains(&format!("the tab {left_out:?} also lists students")));
    }
}

#[test]
fn an_association_sheet_may_be_blank_but_not_wrong() {
    let with_club = |club| association(&xlsx(&[("LCH", "MSSV,Ho ten\n1,An"), ("CLBDN", club)]));
    assert_eq!(with_club("").unwrap(), [student("1", "An")]);
    assert!(with_club("Số,Họ tên\n2,Bình").unwrap_err().starts_with(
        "sheet \"CLBDN\", row 1: Invalid Student Association template: missing required columns (MSSV or Student ID)"
    ));
}

#[test]
fn an_xls_that_is_locked_or_from_before_1997_says_so() {
    let opening = [0x09, 0x08, 0x10, 0x00, 0x00, 0x06];
    let start = TITLED_XLS.windows(opening.len()).position(|bytes| bytes == opening).unwrap();
    let patched = |offset: usize, byte| {
        let mut file = TITLED_XLS.to_vec();
        file[start + offset] = byte;
        file
    };
    // The version in the first record, and the type of the second.
    assert_refused(patched(5, 0x05), "the workbook is older than Excel 97");
    assert_refused(patched(20, 0x2F), "the workbook has a password");
    for version in [0x00, 0x02, 0x04] {
        assert_refused(
            [0x09, version, 6, 0, 0, 0, 0x10, 0, 0, 0, 0x0A, 0, 0, 0],
            "the workbook is older than Excel 97",
        );
    }
}

#[test]
fn a_merged_cell_counts_for_each_of_its_rows_and_a_merged_header_for_both_its_columns() {
    let mut book = workbook(&[("List", "GCN,MSSV\n,1,lê văn,an\n,2,võ thị,bé\n,3,hồ,cúc")]);
    let sheet = book.worksheet_from_index(0).unwrap();
    sheet.merge_range(0, 2, 0, 3, "Họ và tên", &Format::new()).unwrap();
    sheet.merge_range(1, 0, 2, 0, "x", &Format::new()).unwrap();
    assert_eq!(summary(&accepted(book.save_to_buffer().unwrap())), "1 lê văn an +; 2 võ thị bé +; 3 hồ cúc");
}
