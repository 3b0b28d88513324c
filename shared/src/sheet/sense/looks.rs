//! What a cell's text looks like, whatever its header says.

use crate::sheet::grid::{Cell, Kind};
use crate::sheet::words::{Phrases, fold, is_digits};

/// The common Vietnamese family names, with their accents and as they are typed without.
const FAMILY_NAMES: Phrases = Phrases(
    "nguyễn, trần, lê, phạm, hoàng, huỳnh, phan, vũ, võ, đặng, bùi, đỗ, hồ, ngô, dương, lý, đào, đinh, trịnh, trương,
     lâm, mai, cao, lương, lưu, tống, tạ, hà, châu, chu, tô, thái, vương, phùng, quách, đoàn, la, kiều, tăng, triệu,
     nguyen, tran, le, pham, hoang, huynh, vu, vo, dang, bui, do, ho, ngo, duong, ly, dao, dinh, trinh, truong, lam,
     luong, luu, tong, ta, ha, chau, thai, vuong, phung, quach, doan",
);

fn digits(text: &str) -> usize {
    text.bytes().filter(u8::is_ascii_digit).count()
}

/// Whether it could be a student number: a code with a digit, and not words such as `Nhóm 2` or `Total: 3`.
pub fn like_number(cell: Cell) -> bool {
    let text = cell.text;
    let is_code = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.' | ',' | '/' | '+' | '#' | ' ' | '\'');
    let is_spaced_code = || {
        let words = text.split(' ').filter(|word| digits(word) == 0).count();
        let numbers = text.split(' ').filter(|word| digits(word) >= 5).count();
        words <= 1 && numbers <= 1 && (digits(text) >= 5 || (digits(text) >= 3 && !text.contains(char::is_lowercase)))
    };
    match cell.kind {
        Kind::Number => true,
        Kind::Text => {
            digits(text) > 0 && text.chars().all(is_code) && (!text.contains(' ') || is_spaced_code()) && !is_date(text)
        }
        Kind::Date | Kind::FormulaError | Kind::Oversized => false,
    }
}

/// Whether it would be taken for a student number without a header: long, and neither a phone number nor a price.
pub fn like_long_number(cell: Cell) -> bool {
    let text = cell.text;
    let is_phone = matches!(text.as_bytes(), [b'0', b'3' | b'5' | b'7'..=b'9', rest @ ..] if rest.len() == 8);
    (6..=16).contains(&text.len())
        && digits(text) >= 4
        && text.chars().all(|c| c.is_alphanumeric() || c == '-')
        && !(is_digits(text) && (is_phone || text.ends_with("000")))
        && like_number(cell)
}

/// `2026-12-01` or `1/12/26`.
fn is_date(text: &str) -> bool {
    let lengths: Vec<_> =
        text.split(['/', '-', '.']).map(|part| if is_digits(part) { part.len() } else { 0 }).collect();
    matches!(lengths[..], [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4])
        || (text.contains('/') && matches!(lengths[..], [1 | 2, 1 | 2, 2]))
}

/// A date or a time of day, such as `2026-12-01 14:03` or `8h05`.
pub fn like_time(cell: Cell) -> bool {
    let is_clock =
        |window: &[u8]| window[0].is_ascii_digit() && b":hg".contains(&window[1]) && window[2].is_ascii_digit();
    let is_hour = cell.text.strip_suffix('h').is_some_and(|hour| is_digits(hour) && hour != "0");
    let is_text = cell.kind == Kind::Text && cell.text.len() <= 50;
    cell.kind == Kind::Date
        || (is_text && (cell.text.as_bytes().windows(3).any(is_clock) || is_hour || is_date(cell.text)))
}

/// A date of this century that lost its format, and shows as the days since 1900.
pub fn like_serial_date(cell: Cell) -> bool {
    cell.text.replace(',', ".").parse::<f64>().is_ok_and(|days| (36_526.0..73_051.0).contains(&days))
}

pub fn like_email(text: &str) -> bool {
    !text.contains(' ') && text.split_once('@').is_some_and(|(user, host)| !user.is_empty() && host.contains('.'))
}

/// What a form writes when it does not know the name.
pub fn is_anonymous(text: &str) -> bool {
    text.len() <= 12 && Phrases("anonymous, an danh, unknown, n a, null").has(&fold(text)) && text != "An Danh"
}

/// Whether every word could be part of a name as it is usually written: letters, the first a capital.
pub fn like_name_part(text: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_alphabetic() && !c.is_lowercase())
            && word.chars().all(|c| c.is_alphabetic() || matches!(c, '-' | '\'' | '’' | '.' | ','))
    };
    text.len() <= 80 && text.split(' ').count() <= 6 && text.split(' ').all(is_word)
}

/// Two to six capitalised words, or a Vietnamese name in any case.
pub fn like_person(text: &str) -> bool {
    (text.contains(' ') && like_name_part(text)) || like_vietnamese_name(text)
}

pub fn like_vietnamese_name(text: &str) -> bool {
    let Some((first, rest)) = text.split_once(' ') else { return false };
    rest.split(' ').count() <= 5
        && rest.chars().all(|c| c.is_alphabetic() || c == ' ')
        && FAMILY_NAMES.has(&first.to_lowercase())
}

/// The pattern of a student number: `AAAAAA99999` for `ITITIU21003`.
pub fn shape(number: &str) -> String {
    let class = |c: char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_alphabetic() => 'A',
        _ => c,
    };
    number.chars().map(class).collect()
}
