//! The layouts that clubs use, each tried as CSV, `.xlsx` and `.ods`. They are made up, and model-labelled.
//!
//! In the lists, `{1}` to `{3}` stand for a student's number and name, and `|` ends a line.

use ems_shared::sheet::{Layout, examine};

use super::ods_writer::ods;
use super::{summary, xlsx};

const STUDENTS: [(&str, &str); 3] =
    [("21520011", "Phan Gia Bảo"), ("21520012", "Võ Thị Cúc"), ("21520013", "Hồ Minh Duy")];

fn expand(text: &str, separator: &str) -> String {
    (1..).zip(STUDENTS).fold(text.replace('|', "\n"), |text, (n, (id, name))| {
        text.replace(&format!("{{{n}}}"), &format!("{id}{separator}{name}"))
    })
}

/// Checks every case in every format, and reports all that fail. A case gives its rows, or words of its refusal.
#[track_caller]
fn check(cases: &[(&str, Result<&str, &str>)]) {
    let mut failures = Vec::new();
    for &(list, expected) in cases {
        let list = expand(list, ",");
        for file in [list.clone().into_bytes(), xlsx(&[("List", &list)]), ods(&[("List", &list)])] {
            let examination = examine(&file, Layout::YouthUnion, None);
            let found = examination.rows.as_deref().map(summary).map_err(ToString::to_string);
            let is_right = match (&found, expected) {
                (Ok(found), Ok(rows)) => {
                    let again = examine(&file, Layout::YouthUnion, examination.account.layout.as_ref());
                    *found == expand(rows, " ") && again.rows.ok() == examination.rows.ok()
                }
                (Err(found), Err(words)) => found.contains(words),
                _ => false,
            };
            if !is_right {
                failures.push(format!("{list}\n  expected {expected:?}\n  found {found:?}"));
                break;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

const BOTH: Result<&str, &str> = Ok("{1}; {2}");
const FIRST: Result<&str, &str> = Ok("{1}");
const FIRST_CERTIFIED: Result<&str, &str> = Ok("{1} +; {2}");

#[test]
fn questions_and_translations_are_headers() {
    check(&[
        ("Please enter your student number,What's your name?|{1}|{2}", BOTH),
        ("Câu 1: Mã số sinh viên của em,Câu 2: Em tên đầy đủ là gì|{1}|{2}", BOTH),
        ("Mã SV (Student ID) *,Họ & tên - Full name *|{1}|{2}", BOTH),
        ("MSSV Student ID,Họ tên Full name,Nhận GCN Certificate|{1},x|{2},", FIRST_CERTIFIED),
        ("MSSV,Họ tên in trên giấy chứng nhận,Email nhận GCN|{1},a@u.example|{2},b@u.example", BOTH),
        ("MSSV,Họ tên,Do you need a certificate?|{1},Yes please|{2},No thanks", FIRST_CERTIFIED),
        ("MSSV,Họ tên,Muốn nhận GCN?,Nhận GCN|{1},Có,x|{2},Có,", FIRST_CERTIFIED),
        ("MSSV,Họ tên,MSSV người giới thiệu,Họ tên giảng viên|{1},21520099,Lê Hải|{2},,Lê Hải", BOTH),
        ("ID,Email,Name,Student ID,Full name1|1,anonymous,,{1}|2,anonymous,,{2}", BOTH),
        ("Name,Student ID,Tên|anonymous,{1}|anonymous,{2}", BOTH),
        ("Name,Student ID|anonymous,21520011", Err("\"anonymous\" is not a name")),
    ]);
}

#[test]
fn cells_tell_what_headers_do_not() {
    check(&[
        ("{1}|{2}", BOTH),
        ("Danh sách|{1}|{2}", BOTH),
        ("Numéro,Étudiant|{1}|{2}", BOTH),
        ("STT,Mã số,Người học,SĐT|1,{1},0912345678|2,{2},0912345679", BOTH),
        ("Họ tên,Điện thoại|Phan Gia Bảo,912345678|Võ Thị Cúc,912345679", Err("MSSV or Student ID")),
        ("Mã vé,Họ tên|{1}|{2}", Err("MSSV or Student ID")),
        ("Foo,Họ tên,Bar|{1},77120011|{2},77120012", Err("MSSV or Student ID")),
        ("MSSV,Name|pgbao,Phan Gia Bảo|vtcuc,Võ Thị Cúc", Ok("pgbao Phan Gia Bảo; vtcuc Võ Thị Cúc")),
    ]);
}

#[test]
fn a_header_may_take_two_rows_and_a_name_three_columns() {
    check(&[
        ("MSSV,Họ và tên,GCN|Student ID,Full name,Certificate|{1},x|{2},", FIRST_CERTIFIED),
        ("TT,Sinh viên,,Cấp GCN|,Mã SV,Họ tên,|1,{1},x|2,{2},", FIRST_CERTIFIED),
        ("MSSV,Họ và tên,,Lớp|,Họ lót,Tên,|21520011,Phan Gia,Bảo,A1", FIRST),
        ("MSSV,Họ tên,Điểm danh,|,,Sáng,Chiều|{1},,x|{2},,", FIRST),
        ("MSSV,Họ tên,Nhận GCN,|,,Có,Không|{1},,x|{2},,x", Err("Nhận GCN Không")),
        ("Tên,Tên lót,Họ,MSSV|Bảo,Gia,Phan,21520011", FIRST),
        ("MSSV,Họ và tên,Tên|21520011,Phan Gia,Bảo|21520012,Võ Thị,Cúc", BOTH),
        ("MSSV,Họ và tên,|21520011,Phan Gia,Bảo|21520012,Võ Thị,Cúc", BOTH),
        ("MSSV,Họ & phần đệm,Tên|21520011,Phan Gia,Bảo|21520012,Võ Thị,Cúc", BOTH),
        ("MSSV,Họ tên,,Lớp|{1},Nam,A|{2},Nữ,A", BOTH),
        ("MSSV,Họ tên,,Lớp|{1},CNTT,A|{2},QTKD,A", BOTH),
        ("Student ID,First name,Middle name,Last name|7,Ann,May,Lee|8,Bo,,Kim", Ok("7 Ann May Lee; 8 Bo Kim")),
        ("Student ID,Name,Surname|7,Ann,Lee", Ok("7 Ann Lee")),
    ]);
}

#[test]
fn absent_students_are_not_counted() {
    check(&[
        ("MSSV,Họ tên,Có mặt|{1},TRUE|{2},FALSE", FIRST),
        ("MSSV,Họ tên,Điểm danh|{1},Đi trễ|{2},Vắng có phép|,Lê Khách,", FIRST),
        ("MSSV,Họ tên,Điểm danh|{1},|{2},Vắng", FIRST),
        ("MSSV,Họ tên,Vắng|{1},|{2},x", FIRST),
        ("MSSV,Họ tên,Attendance|{1},P|{2},A", FIRST),
        ("MSSV,Họ tên,Status|{1},Attended|{2},No-show", FIRST),
        ("MSSV,Họ tên,Buổi 1,Buổi 2|{1},x,|{2},,x|{3},,", BOTH),
        ("MSSV,Họ tên,Số buổi tham gia|{1},3|{2},0", FIRST),
        ("MSSV,Họ tên,Check-in|{1},46454.58|{2},", FIRST),
        ("MSSV,Họ tên,01/12,02/12|{1},1,0|{2},0,0", FIRST),
        ("MSSV,Họ tên,Giờ vào,Giờ ra|{1},8h05,|{2},,", FIRST),
        ("MSSV,Họ tên,Thời gian điểm danh,Có mặt|{1},8:05,Có|{2},8:06,Không", FIRST),
        ("MSSV,Họ tên,Điểm danh,GCN|{1},x,x|{2},,x", Ok("{1} +")),
        ("MSSV,Họ tên,Điểm danh|{1},x|{2},P", Err("row 3: the attendance mark \"P\"")),
        ("MSSV,Họ tên,Điểm danh|{1},✓|{2},x", Err("ticks and crosses")),
        ("MSSV,Họ tên,Attended|{1},No|{2},No", Err("no student on the list is marked as present")),
    ]);
}

#[test]
fn in_our_own_export_whoever_checked_in_attended_and_earns_a_certificate() {
    let export = |rows| format!("Name,Email,Student ID,Registered at,Checked in at|{rows}");
    let (came, walked_in) =
        ("An Le,a@u.example,S1,2027-03-01 09:00:00,2027-03-08 14:00:00", "Bo Kim,b@u.example,S2,,2027-03-08 14:01:00");
    let stayed_away = "Cy Ng,c@u.example,S3,2027-03-01 09:00:00,|Di Wu,d@u.example,,2027-03-01 09:00:00,";
    check(&[
        (&export(format!("{came}|{stayed_away}|{walked_in}")), Ok("S1 An Le +; S2 Bo Kim +")),
        (&export(walked_in.to_owned()), Ok("S2 Bo Kim +")),
        (&export("Cy Ng,c@u.example,S3,2027-03-01 09:00:00,".to_owned()), Err("nobody on the list has checked in")),
    ]);
}

#[test]
fn marks_that_could_matter_refuse_the_file_and_others_do_not() {
    check(&[
        ("MSSV,Họ tên,Duyệt|{1},x|{2},", Err("column C (\"Duyệt\") holds marks")),
        ("MSSV,Họ tên,,Lớp|{1},Y,A|{2},N,A", Err("column C holds marks")),
        ("MSSV,Họ tên,Bạn sẽ có mặt chứ?|{1},Có|{2},Không", Err("holds marks")),
        ("MSSV,Họ tên,Không nhận GCN|{1},x|{2},", Err("Không nhận GCN")),
        ("MSSV,Họ tên,Status|{1},Checked in|{2},Registered", Err("Status")),
        ("MSSV,Họ tên,Thành viên tham gia|{1},x|{2},", Err("holds marks")),
        ("MSSV,Họ tên,Cấp giấy|{1},x|{2},x", Err("Cấp giấy")),
        ("MSSV,Họ tên,Tên|{1},Bảo|21520012,Võ Thị,Cúc|{3},Duy", Err("row 3: column C (\"Tên\") is not read")),
        ("MSSV,Họ tên,Mã hồ sơ,Ghi chú|{1},20241101,Nghỉ giữa giờ|{2},20241102,", BOTH),
        ("MSSV,Họ tên,Ký tên|{1},Bảo|{2},", Err("Ký tên")),
        ("MSSV,Họ tên,Lý do vắng|{1},|{2},Ốm", Err("Lý do vắng")),
        ("MSSV,Họ tên,Ghi chú|{1},|{2},Vắng", Err("row 3: column C (\"Ghi chú\") says \"Vắng\"")),
        ("MSSV,Họ tên,Ghi chú|{1},x|{2},", Err("Ghi chú")),
        ("MSSV,Họ tên,Ghi chú|{1},Nhận GCN|{2},", Err("earns a certificate")),
        ("MSSV 1,Họ tên 1,MSSV 2,Họ tên 2|{1},{2}", Err("column C (\"MSSV 2\") is not read")),
        ("MSSV,Họ tên,Nữ,Ăn trưa?,Màu áo|{1},,Có,Vàng|{2},x,Không,Đỏ", BOTH),
        ("MSSV,Họ tên,Ký tên,Điểm danh|{1},,|{2},,", BOTH),
        ("MSSV,Họ tên,Hình thức tham gia,Ngày sinh,Năm|{1},Online,01/02/2005,1|{2},Offline,,2", BOTH),
        ("MSSV,Họ tên,Câu hỏi cho diễn giả|{1},Không|{2},Làm sao để xin thực tập?|{3},", Ok("{1}; {2}; {3}")),
        ("MSSV,Họ tên,Bạn có câu hỏi gì không?,Góp ý|{1},Không,Ok|{2},Không ạ,", BOTH),
    ]);
}

#[test]
fn what_stands_around_a_list_is_not_a_student() {
    check(&[
        ("Người lập:,Lê Thu,MSSV:,20520001|MSSV,Họ tên|{1}|{2}", BOTH),
        ("STT,MSSV,Họ tên|1,2,3|1,{1}|2,{2}|3,,|4,,", BOTH),
        ("STT,MSSV,Họ tên|VD,21520000,Nguyễn Văn A|1,{1}|2,{2}", BOTH),
        ("STT,MSSV,Họ tên|I,Ban tổ chức,|1,{1}|II,,Tình nguyện viên|1,{2}", BOTH),
        ("Họ tên,MSSV|Phan Gia Bảo,21520011|Tổng cộng,1|Nam,1|Nữ,0", FIRST),
        ("MSSV,Họ tên,Khoa|{1},Luật|{2},Luật||Thống kê|Luật,2|Kinh tế,0", BOTH),
        ("MSSV,Họ tên|{1}|{2}||TRƯỞNG KHOA,LỚP TRƯỞNG||TS. Lê Hải,Ngô Thu", BOTH),
        ("MSSV,Họ tên|{1}|{2}||Prepared by,Ann Lee|Date,2026-12-01", BOTH),
        ("MSSV,Họ tên|{1}|Trang 1/2|DANH SÁCH|MSSV,Họ tên|{2}", BOTH),
        ("MSSV,Họ tên|{1}||Ban tổ chức|Vai trò,MSSV,Họ tên,GCN|MC,{2},x", Ok("{1}; {2} +")),
        ("Student ID,Name,Role|{1},Attendee||Activities|Join time,Name,Duration|9:00,Phan Gia Bảo,2h", FIRST),
    ]);
}

#[test]
fn a_row_that_may_be_a_student_is_never_dropped() {
    check(&[
        ("MSSV,Họ tên|{1}|N/A,Lê Khách", Err("row 3: \"Lê Khách\" has no student number")),
        ("MSSV,Họ tên|{1}|{2}|0,Lê Khách", Err("row 4: \"Lê Khách\" has no student number")),
        ("MSSV,Họ tên|{1}|a1@u.example,Lê Khách", Err("row 3")),
        ("MSSV,Họ tên|{1}|21520012 21520013,Lê Khách", Err("row 3")),
        ("MSSV,Họ tên|{1}|,Lưu Ý Nhi", Err("row 3")),
        ("MSSV,Họ tên|{1}|Lê Văn Tám,", Err("row 3")),
        ("Chức vụ,MSSV,Họ tên|Bí thư,{1}|Chủ tịch,,Lê Khách", Err("row 3")),
        ("STT,MSSV,Họ tên|1,{1}|Tổng cộng: 1|2,,Lê Khách", Err("row 4")),
        ("MSSV,Họ tên,,|{1}|,,{2}", Err("row 3")),
        ("STT,MSSV,Họ tên|1,{1}|Bổ sung: Võ Thị Cúc 21520012", Err("looks like a student")),
        ("{1}|MSSV,Họ tên|{2}", Err("row 1")),
        ("MSSV,Họ tên|{1}|Danh sách vắng|{2}", Err("may have been absent")),
        ("MSSV,Họ tên|{1}||Đơn vị,Họ tên|FPT,Lê Khách", Err("row 5")),
        ("MSSV,Họ tên|,Lê Một|,Lê Hai|,Lê Ba|{1}", Err("2 more rows")),
    ]);
}
