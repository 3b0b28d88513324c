//! Accounts, as a super admin manages them.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::SuperAdmin,
    domain::{
        UserId,
        account::{Account, AccountStatus, AdminChange, AdminLevel, Email, Role, StudentNumber},
        review::Department,
        text,
    },
    http::{Id, Json, Page, Query, Reply},
    store::{AccountFilter, AccountRow},
    validate,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{input::sent, views::WallTime};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct User {
    #[serde(rename = "userID")]
    user_id: UserId,
    email: Email,
    first_name: String,
    last_name: String,
    role: Role,
    account_status: AccountStatus,
    created_at: WallTime,
    last_login: Option<WallTime>,
    email_verified: bool,
    admin_level: Option<AdminLevel>,
    admin_department: Option<Department>,
    #[serde(rename = "studentID")]
    student_id: Option<StudentNumber>,
    #[serde(rename = "studentIDVerified")]
    student_id_verified: bool,
}

/// `EVENT_ORGANIZER` is an older name for `ORGANIZER`.
fn role_named(name: &str) -> Option<Role> {
    if name == "EVENT_ORGANIZER" { Some(Role::Organizer) } else { name.parse().ok() }
}

/// List accounts, newest first (super admin)
///
/// An unknown `role` or `accountStatus` is ignored.
#[utoipa::path(get, path = "/api/admin/users", tag = "Accounts", params(
    ("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1, description = "10 by default"),
    ("role" = Option<Role>, Query), ("accountStatus" = Option<AccountStatus>, Query),
    ("search" = Option<String>, Query, description = "Words of the address or the names, in any order; or a student number"),
), responses((status = 200, body = Page<User>)))]
pub(crate) async fn list_users(State(app): State<App>, _: SuperAdmin, query: Query) -> Result<Reply<Page<User>>> {
    validate! {
        let paging = query.paging(10);
        let search = text::line("search", query.get("search"));
    }
    let role = query.get("role").and_then(|role| role_named(&role.to_uppercase()));
    let status = query.get("accountStatus").and_then(|status| status.to_uppercase().parse().ok());
    let (rows, total) = app.store().find_accounts(&AccountFilter { role, status, search }, paging.window()).await?;
    let user = |row: AccountRow| User {
        user_id: row.id,
        student_id_verified: row.account.as_ref().is_some_and(Account::is_number_verified),
        email_verified: row.account.as_ref().is_some_and(Account::is_email_verified),
        admin_level: row.account.as_ref().and_then(Account::admin_level),
        admin_department: row.account.as_ref().and_then(Account::department),
        student_id: row.account.as_ref().and_then(Account::student_number).cloned(),
        email: row.email,
        first_name: row.first_name,
        last_name: row.last_name,
        role: row.role,
        account_status: row.status,
        created_at: WallTime::of(row.created_at, app.clock()),
        last_login: row.last_login.map(|at| WallTime::of(at, app.clock())),
    };
    Ok(Reply::ok("User list fetched", paging.page(rows.into_iter().map(user).collect(), total)))
}

/// Suspend, deactivate or activate an account (super admin)
#[utoipa::path(put, path = "/api/admin/users/{userID}/status", tag = "Accounts", params(("status" = AccountStatus, Query)),
    responses((status = 200)))]
pub(crate) async fn set_status(
    State(app): State<App>,
    SuperAdmin(me): SuperAdmin,
    Id(user): Id<UserId>,
    query: Query,
) -> Result<Reply> {
    me.check_may_administer(user)?;
    let name = text::required("status", Ok(query.get("status")))?;
    let status = name.parse().map_err(|_| Error::invalid(format!("Invalid account status: {name}")))?;
    app.store().administer(&me, &me.actor(), user, AdminChange::Status(status)).await?;
    Ok(Reply::ok(format!("Account status updated to {name}"), ()))
}

/// Change an account's role (super admin)
///
/// The old role's fields are dropped. A new admin has no powers until given authority.
#[utoipa::path(put, path = "/api/admin/users/{userID}/role", tag = "Accounts", params(("role" = Role, Query)),
    responses((status = 200)))]
pub(crate) async fn set_role(
    State(app): State<App>,
    SuperAdmin(me): SuperAdmin,
    Id(user): Id<UserId>,
    query: Query,
) -> Result<Reply> {
    me.check_may_administer(user)?;
    let name = text::required("role", Ok(query.get("role")))?;
    let role = role_named(name).ok_or_else(|| Error::invalid(format!("Invalid role: {name}")))?;
    app.store().administer(&me, &me.actor(), user, AdminChange::Role(role)).await?;
    Ok(Reply::ok(format!("User role updated to {name}"), ()))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Authority {
    #[schema(value_type = AdminLevel)]
    admin_level: Option<String>,
    /// Null or absent takes the department away.
    #[schema(value_type = Option<Department>)]
    admin_department: Option<String>,
}

/// Grant, change or take away an admin's powers (super admin)
#[utoipa::path(put, path = "/api/admin/users/{userID}/authority", tag = "Accounts", request_body = Authority,
    responses((status = 200)))]
pub(crate) async fn set_authority(
    State(app): State<App>,
    SuperAdmin(me): SuperAdmin,
    Id(user): Id<UserId>,
    Json(body): Json<Authority>,
) -> Result<Reply> {
    validate! {
        let level = text::required("adminLevel", text::choice("adminLevel", body.admin_level.as_deref()));
        let department = text::choice("adminDepartment", body.admin_department.as_deref());
    }
    app.store().administer(&me, &me.actor(), user, AdminChange::Authority(level, department)).await?;
    Ok(Reply::ok("Admin authority updated", ()))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct ConfirmedNumber {
    /// Null takes the student's number away.
    #[serde(rename = "studentID", default, deserialize_with = "sent")]
    #[schema(value_type = Option<String>, required)]
    student_id: Option<Option<String>>,
}

/// Set and confirm a student's number (super admin)
///
/// Whoever had only declared it loses it, and is told.
#[utoipa::path(put, path = "/api/admin/users/{userID}/student-id", tag = "Accounts", request_body = ConfirmedNumber,
    responses((status = 200)))]
pub(crate) async fn set_student_id(
    State(app): State<App>,
    SuperAdmin(me): SuperAdmin,
    Id(user): Id<UserId>,
    Json(body): Json<ConfirmedNumber>,
) -> Result<Reply> {
    let number = StudentNumber::parse(text::required("studentID", Ok(body.student_id))?.as_deref())?;
    app.store().assign_number(&me, &me.actor(), user, number).await?;
    Ok(Reply::ok("Student ID updated", ()))
}
