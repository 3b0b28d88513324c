//! Filling in a post-event report. Everything is checked before anything is stored.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Caller, Organizer},
    domain::{
        EventId, ReportId,
        attendance::Attendee,
        money,
        report::{Declared, Report, Submission},
        review::OrganizationType,
        text,
    },
    files::{FileKind, Incoming},
    http::{Download, Form, Id, Reply, Segment},
    sheet::{self, Examination, SheetAccount, SheetLayout},
    store::ReportUpdate,
    validate,
};
use utoipa::ToSchema;

use crate::{
    input::{examine_sheet, template_layout},
    views::{Binary, ReportView},
};

/// More than any report takes, so that a wrong count is reported as such.
const MAX_PHOTOS_READ: usize = 50;
const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

#[derive(ToSchema)]
#[schema(rename_all = "camelCase")]
#[expect(dead_code, reason = "only describes the form in the OpenAPI document")]
struct ReportForm {
    /// With `uploadIDs`, exactly 5 for the Youth Union and 10 for the Student Association.
    photos: Option<Vec<Binary>>,
    /// Photos that were uploaded directly.
    #[schema(rename = "uploadIDs")]
    upload_ids: Option<Vec<String>>,
    feedback_file: Option<Binary>,
    #[schema(rename = "feedbackFileUploadID")]
    feedback_file_upload_id: Option<String>,
    /// `.xlsx`, `.xls`, `.ods` or CSV. With none, the attendance is the event's check-ins.
    attendance_excel: Option<Binary>,
    #[schema(rename = "attendanceExcelUploadID")]
    attendance_excel_upload_id: Option<String>,
    /// As the preview gives it. Without it, the layout is guessed.
    attendance_layout: Option<SheetLayout>,
    organizer_count: Option<u32>,
    attendee_count: Option<u32>,
    walk_in_count: Option<u32>,
    feedback_count: Option<u32>,
    total_budget: Option<String>,
    submitter_name: Option<String>,
    submitter_role: Option<String>,
    #[schema(rename = "iuyouthArticleURL")]
    article_url: Option<String>,
    #[schema(rename = "socialMediaURL")]
    social_media_url: Option<String>,
    drive_link: Option<String>,
}

fn declared(form: &Form) -> Result<Declared> {
    let line = |name| text::line(name, form.text(name)?);
    let link = |name| text::link(name, form.text(name)?);
    let count = |name| text::within(name, text::whole_number(name, form.text(name)?)?, 0..=1_000_000);
    validate! {
        let submitter_name = line("submitterName");
        let submitter_role = line("submitterRole");
        let organizer_count = count("organizerCount");
        let attendee_count = count("attendeeCount");
        let walk_in_count = count("walkInCount");
        let feedback_count = count("feedbackCount");
        let budget_cents = form.text("totalBudget").and_then(|typed| money::cents("totalBudget", typed));
        let article_url = link("iuyouthArticleURL");
        let social_media_url = link("socialMediaURL");
        let drive_link = link("driveLink");
    }
    Ok(Declared {
        submitter_name,
        submitter_role,
        organizer_count,
        attendee_count,
        walk_in_count,
        feedback_count,
        budget_cents,
        article_url,
        social_media_url,
        drive_link,
    })
}

/// The photos, each with its path. A resubmission with none keeps the earlier ones.
async fn photos(app: &App, me: &Caller, form: &Form, report: &Report) -> Result<Vec<(String, Incoming)>> {
    let photos = app.files().receive(me.id, form, ("photos", "uploadIDs"), MAX_PHOTOS_READ).await?;
    if !photos.is_empty() || report.photos.is_empty() {
        report.check_photo_count(photos.len())?;
    }
    let place = |(index, photo): (usize, Incoming)| match photo.kind {
        FileKind::Image { extension, .. } => {
            Ok(photo.at(&format!("reports/{}/photos", report.id), Some(&report.photo_name(index, extension))))
        }
        _ => Err(Error::rule(
            "WRONG_FILE_TYPE",
            format!("The photo {} is not a JPEG, PNG, GIF, WebP, HEIC, AVIF, JPEG XL or camera raw image.", photo.name),
        )),
    };
    photos.into_iter().enumerate().map(place).collect()
}

/// The new rows, with the account of their sheet if they come from one. `None` keeps an earlier sheet's.
async fn attendance(
    app: &App,
    me: &Caller,
    form: &Form,
    report: &Report,
) -> Result<Option<(Vec<Attendee>, Option<SheetAccount>)>> {
    let event = report.id.event();
    match examine_sheet(app, me, form, report.organization_type).await? {
        None if report.headcount.from_sheet => Ok(None),
        None => Ok(Some((app.store().attendance_from_check_ins(event).await?, None))),
        Some(Examination { account, rows, .. }) => {
            let rows = rows
                .map_err(|why| Error::rule("UNREADABLE_SHEET", format!("Failed to parse attendance Excel: {why}")))?;
            Ok(Some((app.store().attendance_from_sheet(event, rows).await?, Some(account.for_storage()))))
        }
    }
}

async fn submit(
    app: &App,
    me: &Caller,
    report: Report,
    form: Result<Form>,
    submission: Submission,
) -> Result<ReportView> {
    report.check_submittable_by(me, submission)?;
    let form = form?;
    let declared = declared(&form)?;
    let mut files = photos(app, me, &form, &report).await?;
    let feedback = app.files().receive(me.id, &form, ("feedbackFile", "feedbackFileUploadID"), 1).await?.pop();
    let has_feedback_file = feedback.is_some();
    if let Some(feedback) = feedback {
        files.push(feedback.document()?.at(&format!("reports/{}/feedback", report.id), None));
    }
    let attendance = attendance(app, me, &form, &report).await?;
    let rows = attendance.as_ref().map_or(report.headcount.total, |(rows, _)| rows.len());
    report.check_feedback(&declared.clone().or(report.declared.clone()), rows)?;

    let files = app.files().put(files).await?;
    let (rows, sheet) = attendance.unzip();
    let sheet = sheet.flatten();
    let attendance = rows.map(|rows| (rows, sheet.is_some()));
    let update = ReportUpdate { submission, declared, attendance, files, has_feedback_file };
    ReportView::load(app, app.store().file_report(report.id, me, &me.actor(), update, sheet.as_ref()).await?).await
}

/// Submit the report of my completed event (its organizer)
#[utoipa::path(post, path = "/api/reports/{eventID}/submit", tag = "Reports",
    request_body(content = ReportForm, content_type = "multipart/form-data"), responses((status = 200, body = ReportView)))]
pub(crate) async fn submit_report(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(event): Id<EventId>,
    form: Result<Form>,
) -> Result<Reply<ReportView>> {
    let report = app.store().report_of_event(event).await?;
    Ok(Reply::ok("Report submitted successfully", submit(&app, &me, report, form, Submission::First).await?))
}

/// Resubmit a rejected report (its organizer)
///
/// What is left out stays as it was; new photos or a new sheet replace all the old ones.
#[utoipa::path(post, path = "/api/reports/{reportID}/resubmit", tag = "Reports",
    request_body(content = ReportForm, content_type = "multipart/form-data"), responses((status = 200, body = ReportView)))]
pub(crate) async fn resubmit_report(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<ReportId>,
    form: Result<Form>,
) -> Result<Reply<ReportView>> {
    let report = app.store().report_with_id(id).await?;
    Ok(Reply::ok("Report resubmitted successfully", submit(&app, &me, report, form, Submission::AfterRejection).await?))
}

/// A blank attendance sheet (organizer)
#[utoipa::path(get, path = "/api/reports/templates/{organizationType}", tag = "Reports",
    params(("organizationType" = OrganizationType, Path)), responses((status = 200, content_type = XLSX, body = Binary)))]
pub(crate) async fn blank_sheet(_: Organizer, Segment { name, value }: Segment) -> Result<Download> {
    let organization: OrganizationType = text::required(&name, text::choice(&name, Some(&value)))?;
    let bytes = sheet::template(template_layout(organization)).map_err(Error::internal)?;
    Ok(Download::attachment(&format!("attendance_{organization}.xlsx").to_lowercase(), XLSX, bytes))
}
