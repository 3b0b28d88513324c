//! What a file format finds in a cell, and how a workbook's number formats show it.

use std::collections::HashMap;

use crate::sheet::limits;

#[derive(Clone, Debug)]
pub enum Value {
    Empty,
    Text(String),
    /// In plain digits, with the zeros that its format pads it to.
    Number(String),
    /// A date or a time of day. Only its presence matters, so the text is whatever the format stores.
    Date(String),
    /// `#N/A`, `#REF!` and the like.
    FormulaError,
    /// The beginning of a text that no field could take.
    Oversized(String),
}

impl Value {
    pub fn text(text: &str) -> Self {
        if text.len() > limits::CELL_BYTES {
            Self::Oversized(text.chars().take(limits::SHOWN_CHARACTERS).collect())
        } else if text.trim().is_empty() {
            Self::Empty
        } else {
            Self::Text(text.to_owned())
        }
    }

    pub fn boolean(value: bool) -> Self {
        Self::Text(value.to_string())
    }
}

/// What a workbook's number formats say about its numbers. `.xlsx` and `.xls` share the codes and their ids.
#[derive(Default)]
pub struct NumberFormats {
    custom: HashMap<u16, Shown>,
    by_style: Vec<u16>,
}

enum Shown {
    /// With at least this many digits.
    Padded(usize),
    /// With letters or dashes that belong to the number, as in `"SV"0000`.
    Pattern(Vec<Slot>),
    Date,
}

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Digit,
    OptionalDigit,
    Literal(char),
}

impl NumberFormats {
    pub fn define(&mut self, id: u16, code: &str) {
        let positive = code.split(';').next().unwrap_or_default();
        self.custom.insert(id, Shown::of(positive));
    }

    /// Styles are numbered in the order in which they are added.
    pub fn add_style(&mut self, format_id: u16) {
        self.by_style.push(format_id);
    }

    pub fn value(&self, number: f64, style: usize) -> Value {
        let id = self.by_style.get(style).copied().unwrap_or(0);
        let built_in = if matches!(id, 14..=22 | 45..=47) { Shown::Date } else { Shown::Padded(0) };
        match self.custom.get(&id).unwrap_or(&built_in) {
            Shown::Date => Value::Date(number.to_string()),
            Shown::Pattern(slots) if number.fract() == 0.0 && (0.0..limits::EXACT_NUMBERS).contains(&number) => {
                Value::Text(fill(slots, &number.to_string()))
            }
            Shown::Pattern(_) => Value::Number(number.to_string()),
            Shown::Padded(width) => Value::Number(format!("{number:0width$}")),
        }
    }
}

impl Shown {
    fn of(code: &str) -> Self {
        const LONGEST_PATTERN: usize = 50;
        let (mut slots, mut fields) = (Vec::new(), String::new());
        let code = code.replace("General", "#");
        let mut characters = code.chars();
        while let Some(character) = characters.next() {
            match character {
                '"' => slots.extend(characters.by_ref().take_while(|&c| c != '"').map(Slot::Literal)),
                '\\' => slots.extend(characters.next().map(Slot::Literal)),
                // A colour or a locale, and padding as wide as the next character.
                '[' => drop(characters.find(|&c| c == ']')),
                '_' | '*' => drop(characters.next()),
                '0' => slots.push(Slot::Digit),
                '#' | '@' => slots.push(Slot::OptionalDigit),
                '-' | ' ' => slots.push(Slot::Literal(character)),
                field => fields.push(field.to_ascii_lowercase()),
            }
        }
        let is_part_of_number = |slot: &Slot| matches!(slot, Slot::Literal(c) if c.is_alphanumeric() || *c == '-');
        let has_digits = slots.iter().any(|slot| !matches!(slot, Slot::Literal(_)));
        if fields.contains(['d', 'y', 'h']) {
            Self::Date
        } else if !fields.is_empty() || slots.len() > LONGEST_PATTERN {
            Self::Padded(0)
        } else if has_digits && slots.iter().any(is_part_of_number) {
            Self::Pattern(slots)
        } else {
            Self::Padded(slots.iter().filter(|&&slot| slot == Slot::Digit).count())
        }
    }
}

/// Fills the slots from the right. The first digit slot takes all the digits that are left.
fn fill(slots: &[Slot], digits: &str) -> String {
    let first_digit = slots.iter().position(|slot| !matches!(slot, Slot::Literal(_)));
    let (mut digits, mut reversed) = (digits.chars().rev(), Vec::new());
    for (position, slot) in slots.iter().enumerate().rev() {
        match slot {
            Slot::Literal(character) => reversed.push(*character),
            Slot::Digit => reversed.push(digits.next().unwrap_or('0')),
            Slot::OptionalDigit => reversed.extend(digits.next()),
        }
        if Some(position) == first_digit {
            reversed.extend(digits.by_ref());
        }
    }
    reversed.into_iter().rev().collect()
}
