//! The words that stand around a list: totals, signatures, notes and the headings of groups.

use super::looks;
use crate::sheet::words::{Phrases, fold, lower};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    /// A total, a note or a date line.
    Remark,
    /// Says who signs, or where.
    Signature,
    /// A signatory's title, which can as well be a student's role.
    Office,
}

const TOTALS: Phrases =
    Phrases("tong, tong cong, cong, sum, count, date, page, trang so, si so, luu y, tm, note, notes");
const REMARKS: Phrases = Phrases(
    "tong so, tong sv, tong sinh vien, so luong, so sinh vien, so sv, si so, thong ke, danh sach nay, danh sach co,
     danh sach gom, danh sach tren, an dinh danh sach, ghi chu, noi nhan, total, totals, subtotal, grand total,
     summary, number of, source, generated, exported, printed",
);
/// These also begin names, such as `Lưu Ý Nhi` and `Tống Công Minh`.
const REMARKS_UNLESS_NAMES: Phrases = Phrases("luu y, tong cong, note, notes");
const SIGNATURES: Phrases = Phrases(
    "nguoi lap, lap bang, lap danh sach, nguoi diem danh, nguoi tong hop, nguoi xac nhan, nguoi kiem tra, nguoi duyet,
     nguoi phu trach, nguoi bao cao, xac nhan, ky ten, ki ten, ky ghi ro, ky va ghi ro, ky dong dau, da ky, chu ky,
     tm, t m, thay mat, signature, signed, prepared by, approved by, checked by, verified by, confirmed by,
     compiled by, submitted by, reviewed by",
);
const OFFICES: Phrases = Phrases(
    "bi thu, pho bi thu, chu tich, pho chu tich, ban to chuc, truong ban, truong btc, truong khoa, pho truong khoa,
     truong phong, truong don vi, chu nhiem, ban chu nhiem, ban chap hanh, bch, lop truong, chi hoi truong,
     lien chi hoi truong, giang vien, giao vien, co van, gvcn, cvht, thu ky, can bo, dai dien, hieu truong,
     president, club president, secretary, chair, chairperson, advisor, faculty advisor, dean, organizer, organiser",
);
const GROUPS: Phrases = Phrases(
    "nhóm, nhom, lớp, lop, khoa, khóa, khoá, tổ, đội, ban, buổi, buoi, ca, ngày, chi đoàn, chi doan, chi hội, clb, lch,
     danh sách, danh sach, sinh viên, tình nguyện viên, cộng tác viên, group, team, class, day, session, table,
     section, faculty, department, school, volunteers, participants, attendees, organizers",
);
/// What a summary below a list counts.
const TALLIES: Phrases =
    Phrases("nam, nu, male, female, co mat, vang, vang mat, present, absent, attended, registered, dang ky");

pub fn label(text: &str) -> Option<Label> {
    if text.len() > 1_000 {
        return None;
    }
    let words = fold(text.split(|c: char| c == ':' || c.is_ascii_digit()).next().unwrap_or_default());
    let all = fold(text);
    let is_name = looks::like_name_part(text) && looks::like_vietnamese_name(text);
    let has = |word| Phrases(word).occurs_in(&all);
    let is_date_line = has("ngay") && (has("thang") && has("nam") || text.contains('/') && text.contains(','));
    // `Trương Khoa` is a name and `Trưởng khoa` an office.
    let is_namesake = is_name && !text.is_ascii();
    if SIGNATURES.opens(&words) && !is_namesake {
        Some(Label::Signature)
    } else if OFFICES.opens(&words) && !is_namesake {
        Some(Label::Office)
    } else {
        let is_remark = (TOTALS.has(&words) || REMARKS.opens(&words)) && !is_namesake;
        let is_note = REMARKS_UNLESS_NAMES.opens(&words) && !looks::like_name_part(text);
        (is_remark || is_note || is_date_line || lower(text).starts_with("tổng ")).then_some(Label::Remark)
    }
}

/// `Nhóm 2`, `II. Tình nguyện viên`, `(tiếp theo)` or a sentence: whatever it is, it is nobody's name.
pub fn is_heading(text: &str) -> bool {
    let is_numbering = |word: &str| word.len() <= 4 && word.chars().all(|c| "IVX".contains(c));
    let is_numbered = text
        .split_once(['.', ')'])
        .is_some_and(|(first, rest)| is_numbering(first) && !looks::like_person(rest.trim()));
    // `Khoa` and `Ban` are given names too.
    let could_be_name = looks::like_name_part(text)
        && text.contains(char::is_lowercase)
        && Phrases("khoa, ban, ca, day").opens(&lower(text));
    is_numbered
        || text.starts_with(['(', '*'])
        || text.ends_with(':')
        || text.split(' ').count() > 7
        || (GROUPS.opens(&lower(text)) && !could_be_name)
}

pub fn is_tally(text: &str) -> bool {
    TALLIES.has(&fold(text))
}

pub fn is_example(text: &str) -> bool {
    text.len() <= 60
        && !looks::like_person(text)
        && Phrases("vd, ví dụ, vi du, mẫu, example, e g, sample").opens(&lower(text))
}

/// Whether a heading or a tab's name is over students who did not come.
pub fn is_about_absence(text: &str) -> bool {
    const ABSENT: Phrases = Phrases(
        "vắng, vang, không tham gia, khong tham gia, không tham dự, không đến, hủy, huỷ, danh sách chờ, dự bị, absent,
         absentees, no show, no shows, did not attend, not attended, cancelled, canceled, waitlist, waiting list",
    );
    ABSENT.occurs_in(&lower(text))
}
