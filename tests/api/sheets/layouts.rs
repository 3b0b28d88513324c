//! The account of a reading, the choice of tabs, and layouts that a person sends.

use ems_shared::sheet::{Examination, Layout, SheetAccount, SheetLayout, SheetSkipReason, examine};
use serde_json::{Value, json};

use super::{accepted, assert_says, summary, xlsx};

fn guessed(file: impl AsRef<[u8]>) -> Examination {
    examine(file.as_ref(), Layout::YouthUnion, None)
}

fn by_layout(file: impl AsRef<[u8]>, tabs: Value) -> Result<String, String> {
    let layout = SheetLayout::parse(&json!({ "tabs": tabs }).to_string()).map_err(|error| error.to_string())?;
    let rows = examine(file.as_ref(), Layout::YouthUnion, Some(&layout)).rows;
    rows.as_deref().map(summary).map_err(ToString::to_string)
}

/// A list with a header in row 1, numbers in A and names in B, and those changes.
fn list(changes: Value) -> Value {
    let mut list = json!({ "headerRow": 1, "columns": { "studentID": "A", "name": ["B"] } });
    for (key, value) in changes.as_object().unwrap() {
        match key.strip_prefix("columns.") {
            Some(field) => list["columns"][field] = value.clone(),
            None => list[key] = value.clone(),
        }
    }
    list
}

#[test]
fn the_account_names_every_column_and_every_skipped_row() {
    let account = guessed("Roll\nMSSV,Name,Lớp,Có mặt,GCN\n1,An,A1,x,x\n2,Bo,A1,,\n1,An,A2,x,\nTotal: 2\n").account;
    let column = |letter, header, samples: &[&str], used: &[&str]| {
        json!({
            "letter": letter, "header": header, "samples": samples, "usedAs": used,
        })
    };
    let skipped = |row, reason, message, text| {
        json!({
            "tab": null, "row": row, "reason": reason, "message": message, "text": text,
        })
    };
    let expected = json!({
        "layout": { "tabs": [{
            "name": null, "headerRow": 2, "lastRow": null,
            "columns": { "studentID": "A", "name": ["B"], "faculty": null, "role": null, "note": null,
                "certificate": "E", "attended": ["D"], "absent": null },
            "skipRows": [], "attendanceMarks": { "yes": [], "no": [] }, "certificateMarks": { "yes": [], "no": [] },
        }] },
        "counts": { "attendees": 1, "certificates": 1, "skipped": 4, "absent": 1, "repeats": 1, "refused": 0 },
        "tabs": [{
            "name": null, "hidden": false, "used": true, "filledRows": 6, "headerRow": 2,
            "columns": [
                column("A", "MSSV", &["1", "2", "Total: 2"], &["studentID"]),
                column("B", "Name", &["An", "Bo"], &["name"]),
                column("C", "Lớp", &["A1", "A2"], &[]),
                column("D", "Có mặt", &["x"], &["attended"]),
                column("E", "GCN", &["x"], &["certificate"]),
            ],
            "columnsOmitted": 0, "suggested": [],
        }],
        "warnings": [], "warningsOmitted": 0,
        "skippedRows": [
            skipped(1, "OUTSIDE_LIST", "above the header or below the list", "Roll"),
            skipped(4, "ABSENT", "not marked as present", "2 | Bo | A1"),
            skipped(5, "REPEAT", "the same student as in row 3", "1 | An | A2 | x"),
            skipped(6, "FOOTER", "a total, a note or a signature", "Total: 2"),
        ],
        "skippedRowsOmitted": 0,
    });
    assert_eq!(json!(account), expected);
    assert_eq!(serde_json::from_value::<SheetAccount>(expected).unwrap(), account);
}

#[test]
fn a_number_unlike_the_others_is_pointed_out() {
    let account = guessed("MSSV,Name,GCN\n21520011,An,\n2152012,Bo,\n21520013,Cy,\n").account;
    let message = "student number \"2152012\" looks unlike the others, such as \"21520011\"";
    assert_eq!(json!(account.warnings), json!([{ "tab": null, "row": 3, "message": message }]));
}

#[test]
fn a_refused_file_still_shows_its_columns_and_a_layout_settles_it() {
    let file = "Foo,Bar,Baz\n7,An,ừ\n8,Bo,thôi\n";
    let examination = guessed(file);
    assert!(examination.rows.is_err() && examination.account.layout.is_none());
    assert_eq!(
        examination.account.tabs[0].columns.iter().map(|column| &column.header).collect::<Vec<_>>(),
        ["Foo", "Bar", "Baz"]
    );
    for (changes, rows) in [
        (json!({}), "7 An; 8 Bo"),
        (json!({ "skipRows": [2] }), "8 Bo"),
        (json!({ "lastRow": 2 }), "7 An"),
        (json!({ "columns.name": ["c", "B"] }), "7 ừ An; 8 thôi Bo"),
        (json!({ "columns.certificate": "C", "certificateMarks": { "yes": ["Ừ"], "no": ["*"] } }), "7 An +; 8 Bo"),
        (json!({ "columns.attended": ["C"], "attendanceMarks": { "yes": ["*"], "no": ["ừ"] } }), "8 Bo"),
    ] {
        assert_eq!(by_layout(file, json!([list(changes)])).unwrap(), rows);
    }
}

#[test]
fn a_doubt_refuses_a_guess_and_warns_the_reviewer_of_a_choice() {
    let file = "MSSV,Name,Duyệt\n1,An,x\n2,Bo,\n";
    let refused = guessed(file);
    assert!(refused.rows.unwrap_err().to_string().contains("attendanceLayout"));
    let chosen = examine(file.as_bytes(), Layout::YouthUnion, refused.account.layout.as_ref());
    assert_eq!(summary(&chosen.rows.unwrap()), "1 An; 2 Bo");
    assert!(chosen.account.warnings[0].message.starts_with("column C (\"Duyệt\") holds marks that are not read"));
}

#[test]
fn lists_side_by_side_are_read_by_two_entries() {
    let file = "MSSV,Name,MSSV,Name\n1,An,3,Cy\n2,Bo,,\n";
    assert_says(file, "two columns are headed \"MSSV\"");
    let right = list(json!({ "columns.studentID": "C", "columns.name": ["D"] }));
    assert_eq!(by_layout(file, json!([list(json!({})), right])).unwrap(), "1 An; 2 Bo; 3 Cy");
}

#[test]
fn another_tab_with_students_is_named_and_can_be_added() {
    let file = xlsx(&[("Sat", "MSSV,Name,GCN\n1,An,"), ("Sun", "Name,MSSV,GCN\nAn,1,x\nBo,2,")]);
    assert_says(&file, "the tab \"Sun\" also lists students");
    let account = guessed(&file).account;
    let both = [&account.layout.unwrap().tabs[..], &account.tabs[1].suggested].concat();
    assert_eq!(by_layout(&file, json!(both)).unwrap(), "1 An +; 2 Bo");
}

#[test]
fn a_tab_is_left_out_only_if_it_changes_nothing() {
    const LIST: &str = "MSSV,Name\n21520011,Lê An\n21520012,Lê Bo";
    const PART: &str = "MSSV,Name\n21520011,Lê An";
    for (first, other) in [
        ("List", ("Copy", LIST)),
        ("List", ("Budget", "Item,Cost\nNước Uống,250000")),
        ("Điểm danh", ("BTC", PART)),
        ("Điểm danh", ("Đăng ký", "MSSV,Name\n21520013,Lê Cy")),
    ] {
        assert_eq!(accepted(xlsx(&[(first, LIST), other])).len(), 2, "{other:?}");
    }
    for (first, other) in [("List", ("Sheet2", PART)), ("Điểm danh", ("Vắng", PART)), ("List", ("Scans", "21520019"))]
    {
        assert_says(xlsx(&[(first, LIST), other]), &format!("the tab {:?}", other.0));
    }
}

#[test]
fn a_malformed_or_impossible_layout_says_what_is_wrong() {
    let file = xlsx(&[("List", "MSSV,Name\n1,An")]);
    let one = |changes| json!([list(changes)]);
    for (tabs, words) in [
        (json!([]), "tabs is empty"),
        (json!([{ "headerRow": 1 }]), "tabs[0]: missing field `columns`"),
        (one(json!({ "header": 1 })), "unknown field `header`"),
        (one(json!({ "headerRow": -1 })), "tabs[0].headerRow: invalid value"),
        (one(json!({ "columns.role": "MSSV" })), "tabs[0].columns.role: \"MSSV\" is not a column letter"),
        (one(json!({ "name": "Lost" })), "there is no tab \"Lost\"; the file has [\"List\"]"),
        (one(json!({ "headerRow": 9 })), "headerRow is 9, but the tab's last filled row is 2"),
        (one(json!({ "lastRow": 0 })), "lastRow is 0"),
        (one(json!({ "skipRows": [1] })), "skipRows has row 1"),
        (one(json!({ "skipRows": vec![2; 20_000] })), "at most 100 tabs and 32000 bytes"),
        (one(json!({ "columns.name": [] })), "one to three columns"),
        (one(json!({ "columns.name": ["A"] })), "column A is given twice"),
        (one(json!({ "columns.certificate": "Z" })), "column Z is empty"),
        (one(json!({ "certificateMarks": { "yes": ["a"], "no": ["a"] } })), "both yes and no"),
        (json!([list(json!({})), list(json!({}))]), "tabs[1]: it reads the same cells"),
    ] {
        let message = by_layout(&file, tabs).unwrap_err();
        assert!(message.starts_with("attendanceLayout is not valid: ") && message.contains(words), "{message}");
    }
    assert!(SheetLayout::parse("{").unwrap_err().is_about_layout());
}

#[test]
fn the_stored_account_fits_100_kb_and_counts_what_it_leaves_out() {
    let absent: String = (2..3000).map(|id| format!("{id},{},\n", "ễ".repeat(150))).collect();
    let whole = guessed(format!("MSSV,Name,Có mặt\n1,An,x\n{absent}Total: 1\n")).account;
    assert_eq!((whole.skipped_rows.len(), whole.skipped_rows_omitted), (2999, 0));
    let stored = whole.clone().for_storage();
    assert!((90_000..=100_000).contains(&serde_json::to_vec(&stored).unwrap().len()));
    assert_eq!(stored.skipped_rows.len() + stored.skipped_rows_omitted, 2999);
    assert_eq!(stored.skipped_rows.last().unwrap().reason, SheetSkipReason::Footer);
    assert_eq!((stored.layout, stored.counts), (whole.layout, whole.counts));
}

#[test]
fn whatever_a_sheet_holds_every_filled_row_is_accounted_for_and_its_layout_reads_it_again() {
    const CELLS: [&str; 20] = [
        "",
        "",
        "",
        "x",
        "Vắng",
        "21520011",
        "21520012",
        "7",
        "Lê An",
        "Võ Bo",
        "An",
        "MSSV",
        "Họ tên",
        "Tên",
        "GCN",
        "Điểm danh",
        "Tổng cộng",
        "Người lập",
        "8:05",
        "a@u.example",
    ];
    let (mut random, mut read) = (fastrand::Rng::with_seed(13), 0);
    for _ in 0..600 {
        let line = |random: &mut fastrand::Rng| [(); 4].map(|()| CELLS[random.usize(..CELLS.len())]).join(",");
        let mut lines: Vec<_> = (0..random.usize(..3)).map(|_| line(&mut random)).collect();
        lines.insert(random.usize(..=lines.len()), "MSSV,Họ tên,,\n21520019,Hồ Cy,,".to_owned());
        let file = lines.join("\n");
        let Examination { account, rows } = guessed(&file);
        assert!(
            rows.as_ref().err().is_none_or(|error| !error.to_string().contains("damaged") && !error.is_about_layout()),
            "{file}\n{rows:?}"
        );
        let (Ok(rows), Some(layout)) = (rows, &account.layout) else { continue };
        let headers = layout.tabs.iter().filter(|list| list.header_row > 0).count();
        assert_eq!(headers + rows.len() + account.skipped_rows.len(), account.tabs[0].filled_rows, "{file}");
        assert_eq!(examine(file.as_bytes(), Layout::YouthUnion, Some(layout)).rows.unwrap(), rows, "{file}");
        read += 1;
    }
    assert!(read > 150, "{read}");
}
