//! When an event takes place.

use std::ops::RangeInclusive;

use jiff::{
    SignedDuration, Timestamp, ZonedDateTime,
    civil::{Date, DateTime, Time},
    tz::{AmbiguousOffset, TimeZone},
};
use serde::{Deserialize, Serialize};

use super::{
    terms::{Hours, Terms},
    text,
};
use crate::{Error, Result};

const NOTICE: SignedDuration = SignedDuration::from_hours(48);
const DAY: SignedDuration = SignedDuration::from_hours(24);
const MAX_DAYS_ON: i32 = 31;

/// True instants, end excluded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    pub start: Timestamp,
    pub end: Timestamp,
}

impl Period {
    /// Back to back is no overlap.
    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn length(self) -> SignedDuration {
        self.start.duration_until(self.end)
    }
}

/// The wall-clock times that people see, and the instants that they meant in the campus's zone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slot {
    pub date: Date,
    pub start_time: Time,
    pub end_time: Time,
    pub period: Period,
    #[serde(default, skip_serializing_if = "Terms::are_usual")]
    pub terms: Terms,
}

impl Slot {
    /// Within one day.
    pub fn new(date: Date, start_time: Time, end_time: Time, zone: &TimeZone) -> Result<Self> {
        Self::between(date.to_datetime(start_time), date.to_datetime(end_time), zone)
    }

    pub fn between(start: DateTime, end: DateTime, zone: &TimeZone) -> Result<Self> {
        if end <= start {
            return Err(Error::rule("END_BEFORE_START", "Validation Error: End time must be after start time"));
        }
        if (end.date() - start.date()).get_days() > MAX_DAYS_ON {
            let message = format!("The end date must be at most {MAX_DAYS_ON} days after the start date.");
            return Err(Error::rule("EVENT_TOO_LONG", message));
        }
        let period = Period { start: instant(start, zone)?, end: instant(end, zone)? };
        Ok(Self { date: start.date(), start_time: start.time(), end_time: end.time(), period, terms: Terms::default() })
    }

    pub fn with_terms(self, terms: Terms) -> Result<Self> {
        terms.check_for(self.period).map(|()| Self { terms, ..self })
    }

    /// The day of `end_time`. It follows from the length, which daylight saving alters by far less than half a day.
    pub fn end_date(&self) -> Date {
        let beyond = self.period.length() - self.start_time.duration_until(self.end_time) + DAY / 2;
        self.date.saturating_add(DAY * (beyond.as_secs() / DAY.as_secs()) as i32)
    }

    /// The days on which it takes place. An event that ends at midnight has none of the next day.
    pub fn days(&self) -> RangeInclusive<Date> {
        let unused = if self.end_time == Time::midnight() { DAY } else { SignedDuration::ZERO };
        self.date..=self.end_date().saturating_sub(unused)
    }

    /// What a transcript credits.
    pub fn credit(&self) -> SignedDuration {
        self.terms.credit.map_or(self.period.length(), Hours::duration)
    }

    pub fn check_notice(&self, now: Timestamp) -> Result<()> {
        if now.duration_until(self.period.start) < NOTICE {
            let message =
                "Submission Policy: Proposals must be submitted at least 48 hours before the proposed start time.";
            return Err(Error::rule("NOTICE_TOO_SHORT", message));
        }
        Ok(())
    }

    /// Reviews take time, so what was in the future when submitted may no longer be.
    pub(crate) fn check_not_started(&self, now: Timestamp) -> Result<()> {
        if self.period.start <= now {
            return Err(Error::rule("DATE_PASSED", "The proposed start time has passed, so this cannot be approved."));
        }
        Ok(())
    }
}

impl std::fmt::Display for Slot {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (start, end) = (self.start_time.strftime("%H:%M"), self.end_time.strftime("%H:%M"));
        match self.end_date() {
            day if day == self.date => write!(formatter, "{day}, {start} to {end}"),
            day => write!(formatter, "{}, {start} to {day}, {end}", self.date),
        }
    }
}

/// A time that occurs twice, as the clocks go back, is the earlier one.
pub(super) fn instant(wall: DateTime, zone: &TimeZone) -> Result<Timestamp> {
    let (date, time, candidates) = (wall.date(), wall.time(), zone.to_ambiguous_timestamp(wall));
    if matches!(candidates.offset(), AmbiguousOffset::Gap { .. }) {
        let (time, zone) = (time.strftime("%H:%M"), zone.iana_name().unwrap_or("this time zone"));
        let message = format!("{time} does not exist on {date} in {zone}: the clocks go forward for daylight saving.");
        return Err(Error::rule("TIME_DOES_NOT_EXIST", message));
    }
    candidates.earlier().map_err(|_| Error::invalid("The date is out of range"))
}

pub fn date(label: &str, value: Option<&str>) -> Result<Option<Date>> {
    // The upper bound leaves room to add a report's deadline without overflow.
    let parse = |text| Date::strptime("%Y-%m-%d", text).ok().filter(|date| (1..=9000).contains(&date.year()));
    let unreadable = || Error::invalid(format!("{label} must be a date such as 2030-03-15"));
    text::present(value).map(|text| parse(text).ok_or_else(unreadable)).transpose()
}

pub fn time(label: &str, value: Option<&str>) -> Result<Option<Time>> {
    let parse = |text| Time::strptime("%H:%M:%S", text).or_else(|_| Time::strptime("%H:%M", text));
    let unreadable = |_| Error::invalid(format!("{label} must be a time such as 14:30 or 14:30:00"));
    text::present(value).map(|text| parse(text).map_err(unreadable)).transpose()
}

pub fn in_future(label: &str, date: Date, now: &ZonedDateTime) -> Result<Date> {
    if date > now.date() { Ok(date) } else { Err(Error::invalid(format!("{label} must be in the future"))) }
}
