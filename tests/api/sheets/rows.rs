//! Headers, marks, footers and repeats.

use ems_shared::sheet::{Row, student_key};

use super::{CLEAN, accepted, assert_refused, clean_rows, refusal, student};

#[test]
fn headers_match_without_accents_with_hints_and_in_english() {
    let body = CLEAN.split_once('\n').unwrap().1;
    for header in [
        "mssv,ho va ten,khoa/bo mon,vai tro,ghi chu,nhan gcn",
        " MSSV ,HỌ  TÊN\u{A0}, Khoa / Bộ môn,Vai trò:,Ghi chú,Nhận GCN Y/N",
        "(*) Mã số sinh viên,Ho\u{323} va\u{300} te\u{302}n *,Khoa,Vai trò [BTC],Ghi chú (nếu có),\"Nhận GCN\n(Y/N)\"",
        "Student ID,Full name,Faculty,Role,Notes,Certificate (yes/no)",
        "studentID,full_name,department,role,note,certificate",
    ] {
        assert_eq!(accepted(format!("{header}\n{body}")), clean_rows(), "{header}");
    }
}

#[test]
fn columns_come_in_any_order_among_unknown_ones() {
    let rows = accepted("STT,Khóa,Họ tên,Email,Khoa,MSSV\n1,K24,An,an@example.edu,Luật,7\n");
    assert_eq!(rows, [Row { faculty: Some("Luật".into()), ..student("7", "An") }]);
}

#[test]
fn a_name_split_over_two_columns_is_joined() {
    for file in [
        "MSSV,Họ đệm,Tên\n1,Lê Văn,An",
        "MSSV,Họ và tên,,Khoa\n1,Lê Văn,An,",
        "MSSV,First name,Last name\n1,Lê Văn,An",
        "MSSV,Họ và tên,Tên\n1,Lê Văn An,An",
    ] {
        assert_eq!(accepted(file), [student("1", "Lê Văn An")], "{file}");
    }
}

#[test]
fn a_missing_or_doubled_header_is_named() {
    assert_refused(
        "Title\nMSSV,Khoa\n1,Luật\n",
        "row 2: Invalid Youth Union template: missing required columns (Họ và tên or Full name)",
    );
    assert_eq!(refusal(""), "Invalid Youth Union template: missing required columns (the sheet is empty)");
    assert_refused("MSSV,Name,mssv\n1,An,2\n", "row 1: two columns are headed \"MSSV\"");
}

#[test]
fn certificate_marks_are_yes_no_or_refused() {
    let marked = |mark| format!("MSSV,Name,Nhận GCN\n1,An,{mark}\n");
    for mark in ["x", "X", "Y", " y ", "Yes", "Có", "co", "1", "1.0", "TRUE", "✓", "✔\u{FE0F}"] {
        assert!(accepted(marked(mark))[0].certificate, "{mark}");
    }
    for mark in ["", "N", "no", "Không", "khong", "0", "FALSE", "-"] {
        assert!(!accepted(marked(mark))[0].certificate, "{mark}");
    }
    for mark in ["maybe", "?", "2", "-1", "✗"] {
        assert_refused(marked(mark), &format!("row 2: the certificate mark \"{mark}\" is neither yes nor no"));
    }
}

#[test]
fn totals_signatures_group_headings_and_repeated_headers_are_not_students() {
    for extra in [
        "Tổng cộng,3",
        "Total: 3 students",
        ",Tổng số: 3 sinh viên",
        "Nhóm 2",
        ",,,,,\n,,Luật,,,",
        ",\"Hà Nội, ngày 5 tháng 3 năm 2026\"\n,Người lập danh sách\n,(Ký tên)\n\n,Lê Văn Cường",
        "MSSV,Họ và tên,Khoa/Bộ môn,Vai trò,Ghi chú,Nhận GCN",
    ] {
        assert_eq!(accepted(format!("{CLEAN}{extra}\n")), clean_rows(), "{extra}");
    }
}

#[test]
fn a_half_filled_row_is_refused_even_where_it_resembles_a_footer() {
    assert_refused("MSSV,Name\n1,An\n2,\n", "row 3: student number \"2\" has no name");
    assert_refused("MSSV,Name\n1,An\n,Tống Công Minh\n", "row 3: \"Tống Công Minh\" has no student number");
    assert_refused("MSSV,Name\nTotal,0\n,Bình\n2,An\n", "row 3: \"Bình\" has no student number");
    assert_refused("Role,MSSV,Name\nBí thư,2,\n", "row 2: student number \"2\" has no name");
}

#[test]
fn swapped_columns_are_refused() {
    assert_refused("MSSV,Name\nLê An,20260001\n", "row 2: \"20260001\" is not a name");
}

#[test]
fn repeats_merge_into_the_first_row_and_any_yes_earns_the_certificate() {
    let rows = accepted("MSSV,Name,Role,Cert\n007,Lê An,,N\nab1,Bình,,\n7,LE AN,MC,Y\nAB1,Bình,,\n7,Lê An,Guest,\n");
    let merged = Row { role: Some("MC".into()), certificate: true, ..student("007", "Lê An") };
    assert_eq!(rows, [merged, student("ab1", "Bình")]);
}

#[test]
fn one_number_with_two_names_is_refused() {
    assert_refused("MSSV,Name\n7,An\n07,Bình\n", "row 3: student number \"07\" is \"Bình\" here but \"An\" in row 2");
}

#[test]
fn a_student_number_survives_number_formats_unless_digits_are_lost() {
    let listed = |id| format!("MSSV;Name\n{id};An\n");
    for (saved, meant) in [
        ("=\"0012\"", "0012"),
        ("'0012", "0012"),
        ("\u{200B}0012\u{A0}", "0012"),
        ("20260001.0", "20260001"),
        ("20,260,001", "20260001"),
        ("20\u{A0}260\u{A0}001", "20260001"),
        ("21E1001", "21E1001"),
        ("2026.15", "2026.15"),
    ] {
        assert_eq!(accepted(listed(saved)), [student(meant, "An")], "{saved}");
    }
    assert_refused(listed("2,026E+11"), "row 2: student number \"2,026E+11\" was rounded");
    assert_refused(listed("#REF!"), "row 2: the student number cell holds a formula error");
}

#[test]
fn student_keys_ignore_case_padding_and_the_leading_zeros_of_plain_numbers() {
    let keys = [" 00120 ", "000", "0a12", "itit21", ""].map(student_key);
    assert_eq!(keys, ["120", "0", "0A12", "ITIT21", ""]);
}
