//! A number of hours, sent as a JSON number or, from a form field, as text.

use ems_shared::{Result, domain::terms::Hours};
use serde_json::Value;

pub(crate) fn hours(label: &str, sent: Option<&Value>) -> Result<Option<Hours>> {
    let typed = sent.map(|sent| sent.as_str().map_or_else(|| sent.to_string(), str::to_owned));
    Hours::parse(label, typed.as_deref())
}
