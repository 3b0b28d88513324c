//! The body that rejects a proposal or a change request.

use ems_shared::{Result, domain::review::Verdict, http::Json};
use serde::Deserialize;
use utoipa::ToSchema;

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Rejection {
    #[schema(value_type = String)]
    rejection_reason: Option<String>,
}

impl Rejection {
    /// No body at all is a missing reason.
    pub fn verdict(body: Option<Json<Self>>) -> Result<Verdict> {
        Verdict::reject(body.and_then(|Json(body)| body.rejection_reason).as_deref())
    }
}
