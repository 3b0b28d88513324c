//! Separators and encodings.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1258};

use super::{CLEAN, accepted, assert_refused, clean_rows, student};

fn separated_by(separator: &str) -> String {
    CLEAN.replace(',', separator).replace(&format!("Doe{separator}"), "Doe,")
}

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let (bytes, _, lossy) = encoding.encode(text);
    assert!(!lossy, "{} cannot hold {text:?}", encoding.name());
    bytes.into_owned()
}

#[test]
fn every_separator_line_ending_and_unicode_encoding_gives_the_clean_rows() {
    for separator in [",", ";", "\t", "|"] {
        let list = separated_by(separator);
        let titled = format!("Danh sách; ngày 1, 2, 3\n\n{}", list.replace('\n', "\n\n"));
        for text in [format!("sep={separator}\n{list}"), titled, list.trim_end().to_owned()] {
            for (mark, ending) in [("", "\n"), ("", "\r"), ("", "\r\n"), ("\u{FEFF}", "\r\n")] {
                let text = format!("{mark}{}", text.replace('\n', ending));
                let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for file in [text.as_bytes(), &little, &big] {
                    assert_eq!(accepted(file), clean_rows(), "{text:?}");
                }
            }
        }
    }
}

#[test]
fn windows_1258_with_its_separate_tone_marks_gives_composed_names() {
    let file = encoded("MSSV,Ho\u{323} và tên\n1,Nguyê\u{303}n Văn Đư\u{301}c\n2,Zoë Müller\n", WINDOWS_1258);
    assert_eq!(accepted(file), [student("1", "Nguyễn Văn Đức"), student("2", "Zoë Müller")]);
}

#[test]
fn a_code_page_is_recognised_from_a_few_names() {
    let lists: [(_, &[&str]); 11] = [
        (WINDOWS_1258, &["Lê Văn An"]),
        (WINDOWS_1258, &["Đinh Hương"]),
        (WINDOWS_1252, &["João Simões"]),
        (WINDOWS_1252, &["Zoë"]),
        (WINDOWS_1252, &["José Muñoz", "Niccolò Rossi"]),
        (WINDOWS_1252, &["Søren Müller", "François O’Neil"]),
        (WINDOWS_1250, &["Łukasz Wałęsa", "Małgorzata Dąbrowska"]),
        (WINDOWS_1251, &["Иван Петров", "Мария Соколова"]),
        (WINDOWS_1251, &["Теве Дабапе", "Мария Соколова"]),
        (SHIFT_JIS, &["山田 さくら", "佐藤 ひろし"]),
        (GBK, &["王小明", "张建国", "李文华"]),
    ];
    for (encoding, names) in lists {
        let lines: String = names.iter().enumerate().map(|(id, name)| format!("{id},{name}\r\n")).collect();
        let rows = accepted(encoded(&format!("MSSV,Ho ten\r\n{lines}"), encoding));
        assert_eq!(rows.iter().map(|row| row.full_name.as_str()).collect::<Vec<_>>(), names, "{}", encoding.name());
    }
}

#[test]
fn names_that_an_encoding_has_mangled_are_refused() {
    let ansi = encoded("MSSV,H? và tên\n1,Nguy?n V?n An\n", WINDOWS_1252);
    assert_refused(ansi, "row 2: the name \"Nguy?n V?n An\" lost letters");
    assert_refused("MSSV,Name\n1,ZoÃ« LÃ¢m\n", "row 2: the name \"ZoÃ« LÃ¢m\" lost letters");
    assert_refused([CLEAN.as_bytes(), b"4,Zo\xEB\n"].concat(), "row 5: the text is not valid UTF-8");
}

#[test]
fn an_open_quote_is_refused_instead_of_swallowing_the_rows_below() {
    assert_refused("MSSV,Name,Note\n1,An,\"late\n2,Binh,\n", "row 2: a quotation mark opens a cell");
}

#[test]
fn an_unquoted_separator_in_a_name_is_refused_instead_of_shifting_the_row() {
    assert_refused("MSSV,Name\n1,Doe, Jr.\n", "row 2: the row has more cells than the header");
}

#[test]
fn rows_are_numbered_as_a_spreadsheet_shows_them() {
    let file = "sep=,\r\nTitle\r\n\r\nMSSV,Name,Note\r\n1,An,\"two\r\nlines\"\r\n\r\n\r\n2,,\r\n";
    assert_refused(file, "row 7: student number \"2\" has no name");
}

#[test]
fn other_kinds_of_file_are_named_as_such() {
    for file in [&b"%PDF-1.7\n"[..], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"<html><table></table></html>"] {
        assert_refused(file, "the file is not an .xlsx, .xls, .ods or CSV sheet");
    }
}
