//! The fields of a profile, as sign-up and editing take them.

use ems_shared::{
    Result,
    domain::{
        account::{Profile, StudentNumber},
        text,
    },
    http::Integer,
    validate,
};
use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;

/// Tells a key that is absent (`None`) from one that is null.
pub(crate) fn sent<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// An absent key keeps its value; null or `""` clears it. Another role's keys are ignored.
#[derive(Default, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", default)]
pub(crate) struct ProfileFields {
    first_name: Option<String>,
    last_name: Option<String>,
    #[serde(deserialize_with = "sent")]
    phone_number: Option<Option<String>>,
    #[serde(rename = "studentID", deserialize_with = "sent")]
    student_id: Option<Option<String>>,
    #[serde(deserialize_with = "sent")]
    major: Option<Option<String>>,
    #[serde(deserialize_with = "sent")]
    year_of_study: Option<Integer>,
    #[serde(deserialize_with = "sent")]
    organization_name: Option<Option<String>>,
    #[serde(deserialize_with = "sent")]
    department_affiliation: Option<Option<String>>,
}

fn name(label: &str, sent: &Option<String>, current: Option<&str>) -> Result<String> {
    text::required(label, text::line(label, sent.as_deref().or(current)))
}

fn optional(label: &str, sent: &Option<Option<String>>, current: &Option<String>) -> Result<Option<String>> {
    text::line(label, sent.as_ref().unwrap_or(current).as_deref())
}

impl ProfileFields {
    pub fn first_name(&self, current: Option<&str>) -> Result<String> {
        name("First Name", &self.first_name, current)
    }

    pub fn last_name(&self, current: Option<&str>) -> Result<String> {
        name("Last Name", &self.last_name, current)
    }

    pub fn phone_number(&self, current: &Option<String>) -> Result<Option<String>> {
        optional("Phone Number", &self.phone_number, current)
    }

    pub fn applied_to(&self, current: &Profile) -> Result<Profile> {
        match current {
            Profile::Student { student_id, major, year_of_study } => {
                let year = self.year_of_study.map_or(year_of_study.map(i64::from), |year| year.0);
                validate! {
                    let student_id = self.student_id.as_ref().map_or(Ok(student_id.clone()), |id| StudentNumber::parse(id.as_deref()));
                    let major = optional("Major", &self.major, major);
                    let year_of_study = text::within("Year of Study", year, 1..=20);
                }
                Ok(Profile::Student { student_id, major, year_of_study })
            }
            Profile::Organizer { organization_name, department_affiliation: affiliation } => {
                validate! {
                    let organization_name = optional("Organization Name", &self.organization_name, organization_name);
                    let department_affiliation = optional("Department Affiliation", &self.department_affiliation, affiliation);
                }
                Ok(Profile::Organizer { organization_name, department_affiliation })
            }
            // Powers are given by a super admin, never asked for.
            Profile::Admin { .. } => Ok(current.clone()),
        }
    }
}
