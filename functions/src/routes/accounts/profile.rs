//! The caller's own profile.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::Caller,
    domain::{
        UserId,
        account::{Account, AccountStatus, AdminLevel, Email, Profile, Role, StudentNumber},
        review::Department,
    },
    http::{Json, Reply},
    validate,
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{input::ProfileFields, views::WallTime};

/// The keys of other roles are null.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Profile)]
pub(crate) struct ProfileView {
    #[serde(rename = "userID")]
    user_id: UserId,
    /// The same as `userID`, under the name that the login result uses.
    id: UserId,
    email: Email,
    email_verified: bool,
    /// The address that the account moves to once it is confirmed.
    pending_email: Option<Email>,
    /// False for an account that only signs on through the provider.
    has_password: bool,
    first_name: String,
    last_name: String,
    phone_number: Option<String>,
    role: Role,
    account_status: AccountStatus,
    created_at: WallTime,
    #[serde(rename = "studentID")]
    student_id: Option<StudentNumber>,
    /// If so, only a super admin can change it.
    #[serde(rename = "studentIDVerified")]
    student_id_verified: bool,
    major: Option<String>,
    year_of_study: Option<u32>,
    organization_name: Option<String>,
    department_affiliation: Option<String>,
    admin_level: Option<AdminLevel>,
    admin_department: Option<Department>,
}

impl ProfileView {
    fn new(app: &App, account: &Account) -> Self {
        let ((major, year_of_study), (organization_name, department_affiliation)) = match account.profile.clone() {
            Profile::Student { major, year_of_study, .. } => ((major, year_of_study), (None, None)),
            Profile::Organizer { organization_name: name, department_affiliation: at } => ((None, None), (name, at)),
            Profile::Admin { .. } => Default::default(),
        };
        Self {
            user_id: account.id,
            id: account.id,
            email: account.email.clone(),
            email_verified: account.is_email_verified(),
            pending_email: account.pending_email().cloned(),
            has_password: account.has_password(),
            first_name: account.first_name.clone(),
            last_name: account.last_name.clone(),
            phone_number: account.phone_number.clone(),
            role: account.role(),
            account_status: account.status,
            created_at: WallTime::of(account.created_at, app.clock()),
            student_id: account.student_number().cloned(),
            student_id_verified: account.is_number_verified(),
            major,
            year_of_study,
            organization_name,
            department_affiliation,
            admin_level: account.admin_level(),
            admin_department: account.department(),
        }
    }
}

/// My profile
#[utoipa::path(get, path = "/api/auth/me", tag = "Authentication", responses((status = 200, body = ProfileView)))]
pub(crate) async fn get_profile(State(app): State<App>, caller: Caller) -> Reply<ProfileView> {
    Reply::ok("Profile retrieved successfully", ProfileView::new(&app, &caller))
}

/// Change my profile
///
/// The address, role and powers cannot be changed here; keys for them are ignored.
#[utoipa::path(patch, path = "/api/auth/me", tag = "Authentication", request_body = ProfileFields,
    responses((status = 200, body = ProfileView)))]
pub(crate) async fn edit_profile(
    State(app): State<App>,
    caller: Caller,
    Json(fields): Json<ProfileFields>,
) -> Result<Reply<ProfileView>> {
    let edit = |account: &mut Account| {
        validate! {
            let first_name = fields.first_name(Some(&account.first_name));
            let last_name = fields.last_name(Some(&account.last_name));
            let phone_number = fields.phone_number(&account.phone_number);
            let profile = fields.applied_to(&account.profile);
        }
        (account.first_name, account.last_name) = (first_name, last_name);
        (account.phone_number, account.profile) = (phone_number, profile);
        Ok(())
    };
    let account = app.store().edit_profile(&caller.email, &caller.actor(), edit).await?;
    Ok(Reply::ok("Profile updated successfully", ProfileView::new(&app, &account)))
}
