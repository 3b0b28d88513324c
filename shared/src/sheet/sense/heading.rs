//! What a header says that its column is about. The cells below it have the last word.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::vocabulary as words;
use crate::sheet::words::{Phrases, fold, is_digits, lower};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    StudentId,
    FullName,
    FamilyName,
    MiddleName,
    GivenName,
    Faculty,
    Role,
    Note,
    Certificate,
    /// Whether the student came at all.
    Attendance,
    /// A check-in or a check-out.
    Arrival,
    /// One of several meetings.
    Session,
    /// A yes means that the student did not come.
    Absence,
    Signature,
    /// About absence or some kind of certificate, without saying what a filled cell means.
    Warning,
    /// Known to decide nothing, such as a meal.
    Aside,
    /// Known not to be the student's number or name.
    Other,
    Unknown,
}

/// How closely a header matches, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The whole header is the one at this position of its topic's list.
    Whole(usize),
    /// So it is once a question's words, a number or a translation are taken off.
    Core,
    Mention,
    /// `Name` alone, which forms and meeting reports fill from an account rather than from what was typed.
    Generic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub topic: Topic,
    pub fit: Fit,
}

const BRACKETS: [char; 6] = ['(', ')', '[', ']', '（', '）'];
const LONGEST_HEADER_BYTES: usize = 400;

/// By header without its spaces.
static WHOLE: LazyLock<HashMap<String, (Topic, usize)>> = LazyLock::new(|| {
    let of_topic = |(topic, headers): (Topic, Phrases)| {
        headers.iter().enumerate().map(move |(rank, header)| (header.replace(' ', ""), (topic, rank)))
    };
    words::HEADERS.into_iter().flat_map(of_topic).collect()
});

impl Meaning {
    pub const UNKNOWN: Self = Self::mention(Topic::Unknown);

    pub const fn mention(topic: Topic) -> Self {
        Self { topic, fit: Fit::Mention }
    }

    pub fn of(header: &str) -> Self {
        let header = &header[..header.floor_char_boundary(LONGEST_HEADER_BYTES)];
        // Excel's ANSI CSV writes `?` for the letters that its code page lacks. Matching those headers lets the
        // error point at a damaged name, or lets a list with undamaged names through.
        let header = header.replace("H? ", "Ho ").replace("B? ", "Bo ").replace("Nh?n", "Nhan");
        let outside = header.split(BRACKETS).step_by(2).collect::<Vec<_>>().join(" ");
        let mut meaning = Self::of_words(&outside);
        if meaning == Self::UNKNOWN && outside != header {
            let inside = header.split(BRACKETS).skip(1).step_by(2).collect::<Vec<_>>().join("/");
            meaning = Self::of_words(&inside);
            meaning.fit = meaning.fit.max(Fit::Mention);
        }
        let all = fold(&header);
        let is_one_of_several = all.contains(|c: char| c.is_ascii_digit()) || words::DAY_PARTS.occurs_in(&all);
        if meaning.topic == Topic::Attendance && is_one_of_several {
            meaning.topic = Topic::Session;
        }
        meaning
    }

    /// Whether the header names one of the fields, or something that is read like one.
    pub fn is_field(self) -> bool {
        !matches!(self.topic, Topic::Warning | Topic::Aside | Topic::Other | Topic::Unknown)
    }

    pub fn is_name(self) -> bool {
        matches!(self.topic, Topic::FullName | Topic::FamilyName | Topic::MiddleName | Topic::GivenName)
    }

    fn of_words(text: &str) -> Self {
        let folded = fold(text);
        // A year's intake, which only its accent tells from `Khoa`.
        let accented = lower(text);
        if Phrases("khóa, khoá").occurs_in(&accented) && !Phrases("khoa").occurs_in(&accented) && folded.len() < 30 {
            return Self::mention(Topic::Other);
        }
        if let Some((topic, rank)) = whole(&folded) {
            return Self { topic, fit: if folded == "name" { Fit::Generic } else { Fit::Whole(rank) } };
        }
        let is_both = words::STUDENT_ID.occurs_in(&folded) && words::FULL_NAME.occurs_in(&folded);
        if is_both || words::OTHER_PEOPLE.occurs_in(&folded) {
            return Self::mention(Topic::Other);
        }
        if is_session(text, &folded) {
            return Self { topic: Topic::Session, fit: Fit::Core };
        }
        let mention = mentioned(&folded);
        let parts = text.split(['/', '|', '-', '–', '—', ':', '?']).map(fold);
        match core(&folded)
            .or_else(|| parts.filter_map(|part| core(&part)).next().filter(|&topic| agrees(topic, mention)))
        {
            Some(topic) => Self { topic, fit: Fit::Core },
            None => Self::mention(mention),
        }
    }
}

/// A quick test that spares most cells of a large sheet the slow [`Meaning::of`].
pub fn may_head_identity(text: &str) -> bool {
    let folded = fold(&text[..text.floor_char_boundary(LONGEST_HEADER_BYTES / 2)]);
    words::IDENTITY_FRAGMENTS.iter().any(|fragment| folded.contains(fragment))
}

fn whole(folded: &str) -> Option<(Topic, usize)> {
    WHOLE.get(&folded.replace(' ', "")).copied()
}

/// One part of a header decides unless the rest is about something else, as in `Tham gia: ăn trưa`.
fn agrees(part: Topic, whole: Topic) -> bool {
    let is_text = |topic| matches!(topic, Topic::Faculty | Topic::Role | Topic::Note);
    part == whole || (whole == Topic::Unknown && part != Topic::Attendance) || (is_text(part) && whole == Topic::Other)
}

/// The topic of a header without its numbering and its question, or of one that is said in two languages.
fn core(folded: &str) -> Option<Topic> {
    let mut rest = format!(" {folded} ");
    for filler in words::FILLERS.iter().filter(|filler| folded.contains(filler)) {
        rest = rest.replace(&format!(" {filler} "), " ");
    }
    let rest = rest.trim_matches(|c: char| c == ' ' || c.is_ascii_digit());
    [folded, rest].into_iter().find_map(|text| {
        let twice = |(space, _)| {
            let (first, second) = (whole(&text[..space])?.0, whole(&text[space..])?.0);
            (first == second).then_some(first)
        };
        whole(text).map(|(topic, _)| topic).or_else(|| text.match_indices(' ').take(6).find_map(twice))
    })
}

fn mentioned(folded: &str) -> Topic {
    let has = |phrases: Phrases| phrases.occurs_in(folded);
    let found = words::MENTIONS.into_iter().find(|(_, phrases)| has(*phrases)).map(|(topic, _)| topic);
    // A Vietnamese question ends in `không`, which negates nothing.
    let statement = folded.trim_end_matches(" khong").trim_end_matches(" chua").trim_end_matches(" yes no");
    let is_negated = words::NEGATIONS.occurs_in(statement);
    match found {
        Some(Topic::FamilyName) if Phrases("first and last name, name and surname, first name").occurs_in(folded) => {
            Topic::FullName
        }
        Some(Topic::Certificate) if Phrases("name, ten").occurs_in(folded) => Topic::FullName,
        Some(Topic::Certificate) if has(words::CERTIFICATE_DETAILS) && folded.split(' ').count() <= 6 => Topic::Other,
        Some(Topic::Certificate | Topic::Attendance | Topic::Arrival) if is_negated => Topic::Warning,
        Some(Topic::Attendance | Topic::Arrival) if has(words::HYPOTHETICALS) => Topic::Unknown,
        Some(Topic::Aside) if has(words::MEMBERSHIP) && has(words::TAKING_PART) => Topic::Unknown,
        None if has(Phrases("khoa, faculty")) => Topic::Faculty,
        None if has(Phrases("vai tro, your role")) => Topic::Role,
        found => found.unwrap_or(Topic::Unknown),
    }
}

/// `Buổi 2`, `Day 1`, `Ngày 05/12`, `B3` or a date alone.
fn is_session(text: &str, folded: &str) -> bool {
    let (word, rest) = folded.split_at(folded.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(folded.len()));
    let is_numbered = rest.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let is_date = word.is_empty() && text.contains(['/', '-']) && folded.split(' ').all(is_digits);
    is_date || (words::SESSIONS.has(word) && (is_numbered || words::DAY_PARTS.has(rest.trim())))
}
