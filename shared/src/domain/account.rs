//! Accounts, their roles and the changes that may be made to them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{UserId, identity::Proofs, review::Department, spelling, text};
use crate::{Error, Result};

pub use super::email::Email;
/// The number on a student's card, in plain letters. Never empty, because it is part of a key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
pub struct StudentNumber(String);

impl StudentNumber {
    pub fn parse(typed: Option<&str>) -> Result<Option<Self>> {
        Ok(text::bounded("Student ID", typed.map(spelling::plain).as_deref(), 64, &[])?.map(Self))
    }

    pub(crate) fn in_use() -> Error {
        Error::rule("STUDENT_ID_IN_USE", "Student ID already in use.")
    }

    pub(crate) fn not_found(&self) -> Error {
        Error::not_found("STUDENT_NOT_FOUND", format!("No student has the ID {}", self.0))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// A BCrypt hash. It does not print.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PasswordHash(pub(crate) String);

/// Well formed, and the hash of nothing.
const NO_PASSWORD: &str = "$2b$04$.....................................................";

impl PasswordHash {
    pub fn parse(text: &str) -> Result<Self> {
        let is_bcrypt = ["$2a$", "$2b$", "$2y$"].iter().any(|kind| text.starts_with(kind))
            && text.parse::<bcrypt::HashParts>().is_ok_and(|parts| (4..=16).contains(&parts.get_cost()));
        is_bcrypt
            .then(|| Self(text.to_owned()))
            .ok_or_else(|| Error::invalid("password_hash must be a BCrypt hash of cost 4 to 16"))
    }

    pub(crate) fn none() -> Self {
        Self(NO_PASSWORD.into())
    }
}

impl From<String> for PasswordHash {
    fn from(hash: String) -> Self {
        Self(hash)
    }
}

impl std::fmt::Debug for PasswordHash {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("PasswordHash(..)")
    }
}

named_enum! { pub enum Role { Student, Organizer, Admin } }
named_enum! { pub enum AccountStatus { Active, Suspended, Inactive } }
named_enum! { pub enum AdminLevel { SuperAdmin, StandardAdmin } }

/// A role together with the fields that only this role has.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "role", rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Profile {
    Student { student_id: Option<StudentNumber>, major: Option<String>, year_of_study: Option<u32> },
    Organizer { organization_name: Option<String>, department_affiliation: Option<String> },
    Admin { level: AdminLevel, department: Option<Department> },
}

impl Profile {
    /// What a role starts with. An admin starts with no powers.
    pub fn blank(role: Role) -> Self {
        match role {
            Role::Student => Self::Student { student_id: None, major: None, year_of_study: None },
            Role::Organizer => Self::Organizer { organization_name: None, department_affiliation: None },
            Role::Admin => Self::Admin { level: AdminLevel::StandardAdmin, department: None },
        }
    }
}

#[derive(Debug, Clone)]
pub struct NewAccount {
    pub email: Email,
    pub first_name: String,
    pub last_name: String,
    pub phone_number: Option<String>,
    pub password_hash: PasswordHash,
    pub profile: Profile,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Account {
    pub id: UserId,
    pub email: Email,
    pub first_name: String,
    pub last_name: String,
    pub phone_number: Option<String>,
    pub(crate) password_hash: PasswordHash,
    pub profile: Profile,
    pub status: AccountStatus,
    pub created_at: Timestamp,
    /// Raised to end every login at once. A counter, unlike a time, tells apart logins of the same second.
    pub(crate) epoch: u32,
    /// When the epoch last rose, for tokens that another server issued and that name no login.
    pub(crate) logins_ended_at: Option<Timestamp>,
    #[serde(default)]
    pub(crate) proofs: Proofs,
}

/// Who a notice goes to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Contact {
    pub id: UserId,
    pub email: Email,
}

impl Account {
    pub(crate) fn open(id: UserId, new: NewAccount, now: Timestamp) -> Self {
        let NewAccount { email, first_name, last_name, phone_number, password_hash, profile } = new;
        Self {
            id,
            email,
            first_name,
            last_name,
            phone_number,
            password_hash,
            profile,
            status: AccountStatus::Active,
            created_at: now,
            epoch: 0,
            logins_ended_at: None,
            proofs: Proofs::default(),
        }
    }

    pub fn role(&self) -> Role {
        match self.profile {
            Profile::Student { .. } => Role::Student,
            Profile::Organizer { .. } => Role::Organizer,
            Profile::Admin { .. } => Role::Admin,
        }
    }

    /// `None` for an account that only signs on through the provider.
    pub(crate) fn password(&self) -> Option<&PasswordHash> {
        Some(&self.password_hash).filter(|hash| hash.0 != NO_PASSWORD)
    }

    pub fn has_password_hash(&self, hash: &PasswordHash) -> bool {
        self.password_hash == *hash
    }

    pub fn full_name(&self) -> String {
        format!("{} {}", self.first_name, self.last_name)
    }

    pub fn contact(&self) -> Contact {
        Contact { id: self.id, email: self.email.clone() }
    }

    pub fn is_active(&self) -> bool {
        self.status == AccountStatus::Active
    }

    pub(crate) fn is_active_as(&self, role: Role) -> bool {
        self.is_active() && self.role() == role
    }

    pub(crate) fn check_active(&self) -> Result<()> {
        self.is_active().then_some(()).ok_or_else(|| Error::access_denied("ACCOUNT_NOT_ACTIVE"))
    }

    /// For someone who has proved that the account is theirs, and so may hear why.
    pub(crate) fn check_may_log_in(&self) -> Result<()> {
        let status = self.status.to_string().to_lowercase();
        let message = format!("Access denied: this account is {status}. Please contact university support.");
        self.is_active().then_some(()).ok_or_else(|| Error::forbidden("ACCOUNT_NOT_ACTIVE", message))
    }

    pub fn student_number(&self) -> Option<&StudentNumber> {
        if let Profile::Student { student_id, .. } = &self.profile { student_id.as_ref() } else { None }
    }

    pub fn admin_level(&self) -> Option<AdminLevel> {
        if let Profile::Admin { level, .. } = self.profile { Some(level) } else { None }
    }

    pub fn department(&self) -> Option<Department> {
        if let Profile::Admin { department, .. } = self.profile { department } else { None }
    }

    pub fn is_super_admin(&self) -> bool {
        self.admin_level() == Some(AdminLevel::SuperAdmin)
    }

    /// An admin who was given powers, as opposed to one who only signed up.
    pub fn is_staff(&self) -> bool {
        self.is_super_admin() || self.department().is_some()
    }

    pub fn check_may_administer(&self, user: UserId) -> Result<()> {
        let message = "Security violation: You cannot modify your own administrative status.";
        (self.id != user).then_some(()).ok_or_else(|| Error::rule("SELF_MODIFICATION", message))
    }

    pub(crate) fn check_active_super_admin(&self) -> Result<()> {
        (self.is_active() && self.is_super_admin()).then_some(()).ok_or_else(|| Error::access_denied("ACCESS_DENIED"))
    }

    pub(crate) fn not_found() -> Error {
        Error::not_found("USER_NOT_FOUND", "User not found")
    }

    pub(crate) fn end_logins(&mut self, now: Timestamp) {
        self.epoch += 1;
        self.logins_ended_at = Some(now);
        self.proofs.pending_address = None;
    }

    pub(crate) fn apply(&mut self, change: AdminChange) -> Result<()> {
        match change {
            AdminChange::Status(status) => {
                if status != self.status && status != AccountStatus::Active && !self.is_active() {
                    let message = "Transition between SUSPENDED and INACTIVE requires activating the account first.";
                    return Err(Error::rule("INVALID_STATUS_TRANSITION", message));
                }
                self.status = status;
            }
            AdminChange::Role(role) if role == self.role() => {}
            AdminChange::Role(role) => (self.profile, self.proofs.number) = (Profile::blank(role), false),
            AdminChange::Authority(level, department) if self.role() == Role::Admin => {
                self.profile = Profile::Admin { level, department };
            }
            AdminChange::Authority(..) => {
                return Err(Error::rule("NOT_AN_ADMIN", "Only an account with the ADMIN role can be given authority."));
            }
        }
        Ok(())
    }
}

/// What a super admin may do to someone else's account.
#[derive(Debug, Clone, Copy)]
pub enum AdminChange {
    Status(AccountStatus),
    Role(Role),
    Authority(AdminLevel, Option<Department>),
}

impl AdminChange {
    /// Its name in the audit log.
    pub(crate) fn action(self) -> &'static str {
        match self {
            Self::Status(_) => "UPDATE_USER_STATUS",
            Self::Role(_) => "UPDATE_USER_ROLE",
            Self::Authority(..) => "UPDATE_USER_AUTHORITY",
        }
    }
}
