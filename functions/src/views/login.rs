use ems_shared::{
    auth::Session,
    domain::{
        UserId,
        account::{AdminLevel, Email, Role},
        review::Department,
    },
    http::Reply,
};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Login {
    token: String,
    email: Email,
    role: Role,
    id: UserId,
    first_name: String,
    last_name: String,
    /// Always null.
    message: Option<String>,
    admin_department: Option<Department>,
    admin_level: Option<AdminLevel>,
    refresh_token: String,
}

pub(crate) fn logged_in(Session { account, access_token, refresh_token }: Session) -> Reply<Login> {
    let login = Login {
        token: access_token,
        role: account.role(),
        admin_department: account.department(),
        admin_level: account.admin_level(),
        id: account.id,
        email: account.email,
        first_name: account.first_name,
        last_name: account.last_name,
        message: None,
        refresh_token,
    };
    Reply::ok("Login Successful", login)
}
