//! The yes and no of a certificate or attendance column.

use super::looks;
use crate::sheet::grid::{Cell, Kind};
use crate::sheet::layout::SheetMarks;
use crate::sheet::words::{Phrases, fold, lower};

const TICKS: Phrases = Phrases("✓, ✔, ☑, ✅, √, 🗸");
const DASHES: Phrases = Phrases("-, --, ---, –, —, ☐");
const CROSSES: Phrases = Phrases("✗, ✘, ✖, ❌, ❎");
const YES: Phrases =
    Phrases("x, y, yes, co, true, ok, roi, da nhan, nhan, cap, dat, duoc, du dieu kien, eligible, pass, approved");
const NO: Phrases = Phrases("n, no, khong, ko, k, false, chua, not eligible, fail, rejected");
/// How the options of a form begin, as in `Có, mình muốn nhận`.
const YES_OPENINGS: Phrases = Phrases("yes, co nhan, co muon, co a, co chu, co yes, co minh, co em, co toi");
const NO_OPENINGS: Phrases = Phrases(
    "no thanks, no thank, no i, no need, khong nhan, khong can, khong muon, khong cap, khong dat, khong du,
     khong a, khong no",
);

const PRESENT: Phrases = Phrases(
    "co mat, hien dien, tham gia, tham du, co tham gia, co tham du, da tham gia, da tham du, da den, da diem danh,
     da check in, da checkin, da ky, present, attended, checked in, joined, arrived, signed, late, tardy, di tre,
     den tre, di muon, den muon, ve som, left early",
);
/// Too short or too common to say anything outside a column that is about attendance.
const PRESENT_IN_CONTEXT: Phrases =
    Phrases("tre, muon, cm, du, here, done, online, offline, truc tiep, truc tuyen, in person");
/// With their accents, since `vàng` is a colour and `Huy` a name.
const ABSENT: Phrases = Phrases(
    "vắng, vang mat, nghỉ học, nghỉ ốm, nghỉ phép, nghỉ có, nghỉ không,
     xin nghỉ, xin vắng, có phép, co phep, không phép, khong phep, không tham gia,
     khong tham gia, ko tham gia, không tham dự, khong tham du, không đến, khong den, không đi, không có mặt,
     khong co mat, chưa điểm danh, chưa check in, chưa checkin, chưa đến, hủy, huỷ, đã hủy, đã huỷ, absent, excused,
     no show, noshow, did not attend, didn t attend, did not come, not attended, not attending, not present,
     not checked in, cancelled, canceled, withdrawn",
);

/// A plain yes or no. An empty cell is neither.
pub fn yes_or_no(cell: Cell) -> Option<bool> {
    if cell.is_empty() || cell.text.len() > 200 || !matches!(cell.kind, Kind::Text | Kind::Number) {
        return None;
    }
    match cell.text {
        "1" | "1.0" | "1.00" | "1,0" | "1,00" => return Some(true),
        "0" | "0.0" | "0.00" | "0,0" | "0,00" => return Some(false),
        text if text.starts_with(|c: char| c.is_ascii_digit()) => return None,
        _ => {}
    }
    let words = fold(cell.text);
    if words.is_empty() {
        return if is_tick(cell.text) { Some(true) } else { DASHES.has(cell.text).then_some(false) };
    }
    // An answer may explain itself after a comma or in brackets.
    let answer = fold(cell.text.split([',', '(', '!']).next().unwrap_or_default());
    let is_offer_of_both = Phrases("yes no, co khong").opens(&words);
    if NO.has(&answer) || NO_OPENINGS.opens(&words) {
        Some(false)
    } else {
        (YES.has(&answer) || (YES_OPENINGS.opens(&words) && !is_offer_of_both)).then_some(true)
    }
}

/// A selector may follow a symbol that is drawn as an emoji.
pub fn is_tick(text: &str) -> bool {
    TICKS.has(text.trim_end_matches('\u{FE0F}'))
}

/// Lateness is noted beside some students and says nothing of the rest.
pub fn is_about_lateness(text: &str) -> bool {
    text.len() <= 80 && Phrases("tre, muon, som, late, tardy, early").occurs_in(&fold(text))
}

/// Whether the words themselves say present or absent, in whatever column they stand.
pub fn stated_presence(text: &str) -> Option<bool> {
    // `Vắng buổi 2` is about a part of the event.
    if text.len() > 80 || text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let words = lower(text);
    if ABSENT.opens(&words) || Phrases("vang, nghỉ").has(&words) {
        return (!Phrases("buổi, sáng, chiều, morning, afternoon").occurs_in(&words)).then_some(false);
    }
    PRESENT.has(&fold(text)).then_some(true)
}

/// What a cell of an attendance column says. An empty cell says nothing.
pub fn presence(cell: Cell) -> Option<bool> {
    if looks::like_time(cell) {
        return Some(true);
    }
    if cell.is_empty() || cell.text.len() > 200 {
        return None;
    }
    let in_context = || {
        let words = fold(cell.text);
        let is_present = PRESENT.opens(&words) || PRESENT_IN_CONTEXT.opens(&words) || cell.text == "100%";
        let is_absent = CROSSES.has(cell.text.trim_end_matches('\u{FE0F}')) || cell.text == "0%";
        (is_present || is_absent).then_some(is_present)
    };
    yes_or_no(cell).or_else(|| stated_presence(cell.text)).or_else(in_context)
}

/// The same for a column that is known to be about attendance, where a number counts the sessions attended.
pub fn attendance(cell: Cell) -> Option<bool> {
    let count = || cell.text.parse::<u8>().ok().map(|sessions| sessions > 0);
    presence(cell).or_else(count).or_else(|| looks::like_serial_date(cell).then_some(true))
}

/// What a cell of an absence column says: `true` for absent. There `K` is as often `không phép` as `không`.
pub fn absence(cell: Cell) -> Option<bool> {
    let plain = || yes_or_no(cell).filter(|_| !cell.text.eq_ignore_ascii_case("k"));
    stated_presence(cell.text).map(|present| !present).or_else(plain)
}

impl SheetMarks {
    /// The layout's word on a cell, then the `usual` one, then the layout's word on unknown marks. An empty cell is
    /// a no unless the layout says otherwise.
    pub(in crate::sheet) fn read(&self, cell: Cell, usual: impl Fn(Cell) -> Option<bool>) -> Option<bool> {
        let listed = |text: &str| {
            let lists = |marks: &[String]| marks.iter().any(|mark| mark.trim().to_lowercase() == text.to_lowercase());
            if lists(&self.yes) { Some(true) } else { lists(&self.no).then_some(false) }
        };
        listed(cell.text).or_else(|| if cell.is_empty() { Some(false) } else { usual(cell) }).or_else(|| listed("*"))
    }
}
