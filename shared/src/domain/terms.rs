//! What an organizer may set beside an event's times: the hours that it credits, and when its seats can be taken.

use jiff::{SignedDuration, Timestamp, civil::DateTime, tz::TimeZone};
use serde::{Deserialize, Serialize};

use super::{
    schedule::{self, Period},
    text,
};
use crate::{Error, Result};

/// The length of the longest event.
const MAX_HOURS: u32 = 32 * 24;

/// In hundredths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Hours(u32);

impl Hours {
    pub fn parse(label: &str, typed: Option<&str>) -> Result<Option<Self>> {
        let read = |typed: &str| {
            let (whole, fraction) = typed.split_once(['.', ',']).unwrap_or((typed, ""));
            let digits = format!("{whole}{fraction:0<2}");
            let is_plain = fraction.len() <= 2 && whole.len() + fraction.len() > 0 && !digits.starts_with('+');
            digits.parse().ok().filter(|hundredths| is_plain && *hundredths <= MAX_HOURS * 100).map(Self)
        };
        let unreadable =
            || Error::invalid(format!("{label} must be a number from 0 to {MAX_HOURS}, with at most two decimals"));
        text::present(typed).map(|typed| read(typed).ok_or_else(unreadable)).transpose()
    }

    pub fn as_number(self) -> f64 {
        f64::from(self.0) / 100.0
    }

    pub(super) fn duration(self) -> SignedDuration {
        SignedDuration::from_secs(i64::from(self.0) * 36)
    }
}

/// A time on the campus clock, and the instant that it meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moment {
    pub wall: DateTime,
    instant: Timestamp,
}

impl Moment {
    /// An offset is refused: ignoring it would give another moment than the sender meant.
    pub fn parse(label: &str, typed: Option<&str>, zone: &TimeZone) -> Result<Option<Self>> {
        let Some(typed) = text::present(typed) else { return Ok(None) };
        let unreadable = || Error::invalid(format!("{label} must be a campus date and time such as 2030-03-15T09:00"));
        let (date, time) = typed.split_once(['T', 't', ' ']).ok_or_else(unreadable)?;
        let date = schedule::date(label, Some(date)).ok().flatten().ok_or_else(unreadable)?;
        let wall = date.to_datetime(schedule::time(label, Some(time)).ok().flatten().ok_or_else(unreadable)?);
        Ok(Some(Self { wall, instant: schedule::instant(wall, zone)? }))
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.wall.strftime("%Y-%m-%d at %H:%M").fmt(formatter)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    /// `None` credits the scheduled length.
    pub credit: Option<Hours>,
    pub opens: Option<Moment>,
    pub closes: Option<Moment>,
}

impl Terms {
    pub(super) fn are_usual(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn check_for(&self, period: Period) -> Result<()> {
        let refuse = |message| Err(Error::rule("REGISTRATION_NEVER_OPEN", message));
        match (self.opens, self.closes) {
            (Some(opens), Some(closes)) if closes.instant <= opens.instant => {
                refuse("Registration must close after it opens.")
            }
            (Some(opens), _) if period.end <= opens.instant => refuse("Registration must open before the event ends."),
            _ => Ok(()),
        }
    }

    /// For a new seat or place in line. Those who already wait are promoted whatever the time.
    pub(crate) fn check_registration_open(&self, now: Timestamp) -> Result<()> {
        if let Some(opens) = self.opens.filter(|opens| now < opens.instant) {
            return Err(Error::rule("REGISTRATION_NOT_OPEN", format!("Registration opens on {opens}.")));
        }
        match self.closes.filter(|closes| closes.instant <= now) {
            Some(closes) => Err(Error::rule("REGISTRATION_CLOSED", format!("Registration closed on {closes}."))),
            None => Ok(()),
        }
    }
}

/// A change to one of the terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct SetTo<T> {
    /// `None` takes the term away.
    pub value: Option<T>,
}

/// `None` leaves a term as it is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TermChanges {
    pub credit: Option<SetTo<Hours>>,
    pub opens: Option<SetTo<Moment>>,
    pub closes: Option<SetTo<Moment>>,
}

impl TermChanges {
    pub(super) fn are_none(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn differences(&self, terms: Terms) -> Self {
        Self {
            credit: self.credit.filter(|new| new.value != terms.credit),
            opens: self.opens.filter(|new| new.value != terms.opens),
            closes: self.closes.filter(|new| new.value != terms.closes),
        }
    }

    pub(super) fn applied_to(&self, terms: Terms) -> Terms {
        Terms {
            credit: self.credit.map_or(terms.credit, |new| new.value),
            opens: self.opens.map_or(terms.opens, |new| new.value),
            closes: self.closes.map_or(terms.closes, |new| new.value),
        }
    }
}
