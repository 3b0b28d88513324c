//! Seeing how an attendance sheet would be read.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::Organizer,
    domain::{EventId, text},
    http::{Form, Id, Reply},
    sheet::{Examination, Row, SheetAccount, SheetLayout},
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{input::examine_sheet, views::Binary};

const ROWS_SHOWN: usize = 20;

#[derive(ToSchema)]
#[schema(rename_all = "camelCase")]
#[expect(dead_code, reason = "only describes the form in the OpenAPI document")]
struct SheetForm {
    attendance_excel: Option<Binary>,
    #[schema(rename = "attendanceExcelUploadID")]
    attendance_excel_upload_id: Option<String>,
    attendance_layout: Option<SheetLayout>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct SheetPreview {
    /// Why a report would refuse the file. Null if it would take it.
    refusal: Option<String>,
    /// The first 20 attendees.
    rows: Vec<Row>,
    #[serde(flatten)]
    account: SheetAccount,
}

/// Read an attendance sheet as a report would, and store nothing (its organizers)
///
/// A file that would be refused is a 200 too, with its tabs and columns beside the cause.
#[utoipa::path(post, path = "/api/reports/{eventID}/attendance-preview", tag = "Reports",
    request_body(content = SheetForm, content_type = "multipart/form-data"), responses((status = 200, body = SheetPreview)))]
pub(crate) async fn preview_sheet(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<EventId>,
    form: Result<Form>,
) -> Result<Reply<SheetPreview>> {
    let event = app.store().event(id).await?;
    me.require(event.is_run_by(&me))?;
    let examined = examine_sheet(&app, &me, &form?, event.plan.organization_type).await;
    let Examination { account, rows, .. } = text::required("The part attendanceExcel", examined)?;
    let refusal = rows.as_ref().err().map(ToString::to_string);
    let rows = rows.into_iter().flatten().take(ROWS_SHOWN).collect();
    Ok(Reply::ok("Attendance sheet read", SheetPreview { refusal, rows, account }))
}
