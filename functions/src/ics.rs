//! Events as iCalendar (RFC 5545).

use ems_shared::domain::event::Event;
use icalendar::{Calendar, Component, EventLike};
use jiff::Timestamp;

/// Keeps the largest feed inside one Lambda answer.
const DESCRIPTION_CHARS: usize = 1000;
/// A calendar must have a component, so one with no events gets a time zone that nothing refers to.
const FILLER: &str = "BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\nTZOFFSETFROM:+0000\r\n\
                      TZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\nEND:VCALENDAR";

/// The same events always give the same text, which is what makes its hash an `ETag`. Only a feed has a `name`:
/// given one, some programs make a new calendar instead of adding to the user's own.
pub(crate) fn calendar<'a>(name: Option<&str>, events: impl IntoIterator<Item = &'a Event>) -> String {
    let mut calendar = blank();
    if let Some(name) = name {
        calendar.name(name);
    }
    calendar.extend(events.into_iter().map(entry));
    let text = calendar.to_string();
    if calendar.components.is_empty() { text.replace("END:VCALENDAR", FILLER) } else { text }
}

/// The entry as a mail carries it (RFC 5546). It is published rather than requested, since no reply is read.
pub(crate) fn for_mail(event: &Event, sender: &str, reader: &str) -> String {
    let (mut calendar, mut entry) = (blank(), entry(event));
    calendar.append_property(("METHOD", if event.is_cancelled() { "CANCEL" } else { "PUBLISH" }));
    entry.add_property("ORGANIZER", format!("mailto:{sender}"));
    if event.is_cancelled() {
        entry.add_property("ATTENDEE", format!("mailto:{reader}"));
    }
    calendar.push(entry).to_string()
}

fn blank() -> Calendar {
    let mut calendar = Calendar::empty();
    calendar.append_property(("VERSION", "2.0")).append_property(("PRODID", "-//EMS//Events//EN"));
    calendar
}

fn entry(event: &Event) -> icalendar::Event {
    let utc = |instant: Timestamp| instant.strftime("%Y%m%dT%H%M%SZ").to_string();
    let mut entry = icalendar::Event::new();
    entry
        // The time of creation tells apart the events of two campuses in one person's calendar.
        .uid(&format!("event-{}-{}@ems", event.id, event.created_at.as_millisecond()))
        .sequence(event.revision)
        .add_property("DTSTAMP", utc(event.updated_at.unwrap_or(event.created_at)))
        .add_property("DTSTART", utc(event.period().start))
        .add_property("DTEND", utc(event.period().end))
        .add_property("STATUS", if event.is_cancelled() { "CANCELLED" } else { "CONFIRMED" })
        .summary(&event.plan.title)
        .location(&event.plan.venue);
    if let Some(description) = event.plan.description.as_deref().filter(|text| !text.is_empty()) {
        // The crate escapes line feeds but not carriage returns, which would start a new property.
        let mut text: String = description.replace("\r\n", "\n").replace('\r', "\n");
        if let Some((cut, _)) = text.char_indices().nth(DESCRIPTION_CHARS) {
            text.replace_range(cut.., "…");
        }
        entry.description(&text);
    }
    entry.done()
}
