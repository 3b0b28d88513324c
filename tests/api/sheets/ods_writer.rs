//! Writes `.ods` files with the markup that LibreOffice gives its cells. It needs nothing but the `zip` crate.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// A workbook of text cells. Each tab is given as its name and its comma-separated lines.
pub fn ods(tabs: &[(&str, &str)]) -> Vec<u8> {
    let table = |(name, lines): &(&str, &str)| {
        let row =
            |line: &str| format!("<table:table-row>{}</table:table-row>", String::from_iter(line.split(',').map(cell)));
        format!("<table:table table:name=\"{name}\">{}</table:table>", String::from_iter(lines.lines().map(row)))
    };
    package(&[("content.xml", &content("", &String::from_iter(tabs.iter().map(table))))])
}

pub fn cell(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    match text.as_str() {
        "" => "<table:table-cell/>".to_owned(),
        _ => format!(
            "<table:table-cell office:value-type=\"string\" calcext:value-type=\"string\">\
             <text:p>{text}</text:p></table:table-cell>"
        ),
    }
}

/// A `content.xml` with those automatic styles and tables.
pub fn content(styles: &str, tables: &str) -> String {
    let namespaces = ["office", "style", "table", "text"]
        .map(|name| format!(" xmlns:{name}=\"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0\""))
        .concat();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?><office:document-content{namespaces} \
         xmlns:calcext=\"urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0\">\
         <office:automatic-styles>{styles}</office:automatic-styles>\
         <office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
}

/// A zip archive of the parts, and of the one that says what kind of document it is.
pub fn package(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts.iter().chain(&[("mimetype", "application/vnd.oasis.opendocument.spreadsheet")]) {
        zip.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).expect("a part");
        zip.write_all(text.as_bytes()).expect("a write to memory");
    }
    zip.finish().expect("an archive").into_inner()
}
