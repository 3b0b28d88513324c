//! `.ods`: its cells, its repeats, and the limits that it shares with the other formats.

use super::{
    DAMAGED, accepted, assert_bomb_refused, assert_refused, assert_says,
    ods_writer::{cell, content, ods, package},
    refusal, student, summary,
};

fn row(attributes: &str, cells: &str) -> String {
    format!("<table:table-row {attributes}>{cells}</table:table-row>")
}

/// A list with the header `MSSV, Name, GCN` above those rows.
fn with_rows(rows: &str) -> Vec<u8> {
    let header = row("", &["MSSV", "Name", "GCN"].map(cell).concat());
    package(&[("content.xml", &content("", &format!("<table:table table:name=\"List\">{header}{rows}</table:table>")))])
}

fn typed(attributes: &str, shown: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
}

#[test]
fn a_number_is_read_as_shown_only_if_that_loses_no_digit() {
    let numbered = |value: &str, shown| {
        with_rows(&row(
            "",
            &(typed(&format!("office:value-type=\"float\" office:value=\"{value}\""), shown) + &cell("An")),
        ))
    };
    for (value, shown, id) in [
        ("42", "000042", "000042"),
        ("42", "SV0042", "SV0042"),
        ("202600000001", "2.03E+11", "202600000001"),
        ("12345", "12,345", "12345"),
    ] {
        assert_eq!(accepted(numbered(value, shown)), [student(id, "An")]);
    }
    assert_says(numbered("2.026E+17", "202600000000000000"), "was rounded");
    assert_says(with_rows(&row("", &(typed("office:value-type=\"date\"", "1/2/26") + &cell("An")))), "holds a date");
    assert_says(with_rows(&row("", &(typed("table:formula=\"of:=Z9\"", "#N/A") + &cell("An")))), "a formula error");
}

#[test]
fn spans_entities_booleans_and_merges_are_read_and_comments_are_not() {
    let name = "<table:table-cell><office:annotation><text:p>Late</text:p></office:annotation>\
        <text:p>L&#234;<text:s/><text:span>O&apos;An</text:span></text:p></table:table-cell>";
    let mark =
        typed("office:value-type=\"boolean\" office:boolean-value=\"true\" table:number-rows-spanned=\"2\"", "ĐÚNG");
    let rows = row("", &[&cell("1"), name, &mark].concat())
        + &row("", &(cell("2") + &cell("Bo") + "<table:covered-table-cell/>"));
    assert_eq!(summary(&accepted(with_rows(&rows))), "1 Lê O'An +; 2 Bo +");
}

#[test]
fn a_hidden_tab_is_passed_over() {
    let style = "<style:style style:name=\"ta2\"><style:table-properties table:display=\"false\"/></style:style>";
    let table = |attributes, id| {
        format!(
            "<table:table {attributes}>{}{}</table:table>",
            row("", &(cell("MSSV") + &cell("Name"))),
            row("", &(cell(id) + &cell("An")))
        )
    };
    let tables = table("table:name=\"Old\" table:style-name=\"ta2\"", "1") + &table("table:name=\"New\"", "2");
    assert_eq!(accepted(package(&[("content.xml", &content(style, &tables))])), [student("2", "An")]);
}

#[test]
fn empty_repeats_cost_nothing_and_filled_ones_meet_the_limits() {
    let (an, many) = (cell("1") + &cell("An"), "table:number-rows-repeated=\"999999999999\"");
    let blank = row(many, "<table:table-cell table:number-columns-repeated=\"999999999999\"/>");
    assert_eq!(accepted(with_rows(&(row("", &an) + &blank))), [student("1", "An")]);
    assert_says(with_rows(&row(many, &an)), "row 10002: the file has more than 10000 student rows");
    let wide = typed("table:number-columns-repeated=\"999999999999\"", &"1".repeat(4000));
    assert_says(with_rows(&row(many, &wide)), "the file has more than 32 MiB of text");
}

#[test]
fn a_zip_bomb_is_refused_whether_or_not_it_admits_its_size() {
    assert_bomb_refused(package(&[("content.xml", &" ".repeat((16 << 20) + 1))]));
}

#[test]
fn nesting_long_cells_and_tabs_are_limited() {
    assert_refused(with_rows(&("<a>".repeat(100) + &"</a>".repeat(100))), DAMAGED);
    assert_refused(with_rows(&row("", &cell(&"a".repeat(1 << 20)))), DAMAGED);
    assert_eq!(refusal(ods(&[("List", "MSSV,Name\n1,An"); 101])), "the file has more than 100 sheets");
}

#[test]
fn a_cut_off_file_is_refused_rather_than_read_in_part() {
    let file = ods(&[("List", "MSSV,Name\n1,An")]);
    for length in (8..file.len() - 22).step_by(31) {
        assert_refused(&file[..length], DAMAGED);
    }
    let xml = content("", &format!("<table:table>{}", row("", &cell("MSSV"))));
    assert_refused(package(&[("content.xml", xml.split("</office:spreadsheet>").next().unwrap())]), DAMAGED);
}

#[test]
fn a_password_and_a_text_document_are_named_as_such() {
    let manifest =
        "<manifest:manifest><manifest:file-entry><manifest:encryption-data/></manifest:file-entry></manifest:manifest>";
    assert_refused(
        package(&[("content.xml", "<\u{1}"), ("META-INF/manifest.xml", manifest)]),
        "the workbook has a password",
    );
    assert_refused(package(&[("encrypted-package", "\u{1}")]), "the workbook has a password");
    assert_refused(package(&[("content.xml", "<office:text><table:table/></office:text>")]), "the file is not an");
}
