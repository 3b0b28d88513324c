//! What an approved report offers: a certificate template, and the list of who earns one.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Caller, Organizer, PathSigner, Staff},
    domain::{ReportId, attendance::Attendee, report::Report, text},
    http::{Download, Form, Id, Reply},
    sheet,
};
use utoipa::ToSchema;

use crate::views::{Binary, CSV, ReportView};

/// One of the two.
#[derive(ToSchema)]
#[expect(dead_code, reason = "only describes the form in the OpenAPI document")]
struct TemplateForm {
    #[schema(rename = "certTemplate")]
    template: Option<Binary>,
    #[schema(rename = "uploadIDs")]
    upload_id: Option<String>,
}

/// Give an approved report its certificate template (its organization's admins, super admins)
#[utoipa::path(post, path = "/api/reports/{reportID}/upload-cert-template", tag = "Reports",
    request_body(content = TemplateForm, content_type = "multipart/form-data"), responses((status = 200, body = ReportView)))]
pub(crate) async fn upload_template(
    State(app): State<App>,
    Staff(me): Staff,
    Id(id): Id<ReportId>,
    form: Result<Form>,
) -> Result<Reply<ReportView>> {
    app.store().report_with_id(id).await?.check_template_uploadable_by(&me)?;
    let sent = app.files().receive(me.id, &form?, ("certTemplate", "uploadIDs"), 1).await?.pop();
    let template = text::required("The part certTemplate", Ok(sent))?.document()?;
    let stored = app.files().put(vec![template.at(&format!("reports/{id}/cert-templates"), None)]).await?;
    let report = app.store().attach_certificate_template(id, &me, &me.actor(), stored).await?;
    Ok(Reply::ok("Cert template uploaded successfully", ReportView::load(&app, report).await?))
}

/// `what` is the thing to download, as the refusals name it.
async fn approved_report(app: &App, me: &Caller, id: ReportId, what: &str) -> Result<Report> {
    let report = app.store().report_with_id(id).await?;
    if !report.is_owned_by(me) {
        let message = format!("You are not authorized to download the certificate {what} for this report");
        return Err(Error::forbidden("NOT_OWNER", message));
    }
    if !report.status.is_approved() {
        return Err(Error::rule(
            "NOT_APPROVED",
            format!("Certificate {what} can only be downloaded for approved reports"),
        ));
    }
    Ok(report)
}

/// A signed path from which to fetch the certificate template (its organizer)
#[utoipa::path(get, path = "/api/reports/{reportID}/download-cert-template", tag = "Reports",
    responses((status = 200, content_type = "application/json", body = String)))]
pub(crate) async fn download_template(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<ReportId>,
) -> Result<Reply<String>> {
    let report = approved_report(&app, &me, id, "template").await?;
    let absent =
        || Error::not_found("TEMPLATE_NOT_FOUND", "No certificate template has been uploaded for this report.");
    let path = report.certificate_template.as_ref().ok_or_else(absent)?;
    app.store().record_download(&report, &me.actor(), "CERT_EXPORT_DOWNLOADED").await?;
    Ok(Reply::ok(
        "Certificate template download initiated",
        format!("/api/{}", PathSigner::new(&app).await?.sign(path)),
    ))
}

/// Who earns a certificate, for a spreadsheet (its organizer)
#[utoipa::path(get, path = "/api/reports/{reportID}/certificates.csv", tag = "Reports",
    responses((status = 200, content_type = "text/csv", body = String)))]
pub(crate) async fn certificates_csv(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<ReportId>,
) -> Result<Download> {
    let report = approved_report(&app, &me, id, "list").await?;
    let eligible = app.store().attendance(id).await?.into_iter().filter(|row| row.certificate);
    let cells = |row: Attendee| {
        vec![row.student_id, row.full_name, row.faculty.unwrap_or_default(), row.role.unwrap_or_default()]
    };
    // A report keeps at most 3.6 MB of rows, so this always fits an answer.
    let csv = sheet::to_csv(&["Student ID", "Full name", "Faculty", "Role"], eligible.map(cells));
    app.store().record_download(&report, &me.actor(), "CERT_LIST_DOWNLOADED").await?;
    Ok(Download::attachment(&format!("certificates_{id}.csv"), CSV, csv))
}
