use ems_shared::{
    App, Result,
    auth::PathSigner,
    clock::Clock,
    domain::{
        EventId, ReportId, UserId,
        account::Email,
        attendance::{AttendanceType, Attendee},
        report::{Report, ReportStatus},
        review::OrganizationType,
    },
    sheet::SheetAccount,
};
use futures::try_join;
use serde::Serialize;
use utoipa::ToSchema;

use super::WallTime;

/// Photos and rows are numbered within their report, in a range that no report can fill.
const IDS_PER_REPORT: u64 = 1_000_000;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Report)]
pub(crate) struct ReportView {
    #[serde(rename = "reportID")]
    report_id: ReportId,
    #[serde(rename = "eventID")]
    event_id: EventId,
    event_title: String,
    event_type: OrganizationType,
    affiliated_org: Option<String>,
    submitter_email: Option<Email>,
    submitter_name: Option<String>,
    submitter_role: Option<String>,
    organizer_count: Option<u32>,
    attendee_count: Option<u32>,
    walk_in_count: Option<u32>,
    #[serde(rename = "iuyouthArticleURL")]
    article_url: Option<String>,
    #[serde(rename = "socialMediaURL")]
    social_media_url: Option<String>,
    drive_link: Option<String>,
    total_budget: Option<f64>,
    /// A path with a signature that opens it for 30 minutes, as is `certTemplateFileID`.
    #[serde(rename = "feedbackFileID")]
    feedback_file_id: Option<String>,
    feedback_count: Option<u32>,
    status: ReportStatus,
    submitted_at: Option<WallTime>,
    deadline_at: WallTime,
    is_late: bool,
    approved_at: Option<WallTime>,
    approved_by: Option<UserId>,
    rejection_reason: Option<String>,
    previous_rejection_reason: Option<String>,
    cert_export_locked: bool,
    #[serde(rename = "certTemplateFileID")]
    cert_template_file_id: Option<String>,
    created_at: WallTime,
    updated_at: Option<WallTime>,
    photos: Vec<Photo>,
    walk_in_attendees: Vec<WalkIn>,
    attendee_count_total: usize,
    cert_eligible_count: usize,
    /// How its sheet was read. Null in a list, and without a sheet.
    attendance_account: Option<SheetAccount>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Photo {
    #[serde(rename = "photoID")]
    photo_id: u64,
    #[serde(rename = "fileID")]
    file_id: String,
    label: String,
    order_index: usize,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct WalkIn {
    #[serde(rename = "recordID")]
    record_id: u64,
    #[serde(rename = "studentID")]
    student_id: String,
    full_name: String,
    class_name: Option<String>,
    attendance_type: AttendanceType,
}

impl ReportView {
    pub async fn load(app: &App, report: Report) -> Result<Self> {
        let (walk_ins, attendance_account) =
            try_join!(app.store().walk_ins(&report), app.store().sheet_account(&report))?;
        Ok(Self { attendance_account, ..Self::new(report, walk_ins, app.clock(), &PathSigner::new(app).await?) })
    }

    pub fn new(report: Report, walk_ins: Vec<(usize, Attendee)>, clock: &Clock, signer: &PathSigner) -> Self {
        let wall = |instant| WallTime::of(instant, clock);
        let id = |index: usize| report.id.0 * IDS_PER_REPORT + index as u64 + 1;
        let photo = |(index, file_id)| Photo {
            photo_id: id(index),
            file_id,
            label: format!("Photo {}", index + 1),
            order_index: index,
        };
        let walk_in = |(index, row): (usize, Attendee)| WalkIn {
            record_id: id(index),
            student_id: row.student_id,
            full_name: row.full_name,
            class_name: row.faculty,
            attendance_type: row.kind,
        };
        Self {
            report_id: report.id,
            event_id: report.id.event(),
            submitter_email: report.submitter_email().cloned(),
            is_late: report.is_late(),
            event_title: report.event_title,
            event_type: report.organization_type,
            affiliated_org: report.organizer.organization,
            submitter_name: report.declared.submitter_name,
            submitter_role: report.declared.submitter_role,
            organizer_count: report.declared.organizer_count,
            attendee_count: report.declared.attendee_count,
            walk_in_count: report.declared.walk_in_count,
            article_url: report.declared.article_url,
            social_media_url: report.declared.social_media_url,
            drive_link: report.declared.drive_link,
            total_budget: report.declared.budget_cents.map(|cents| cents as f64 / 100.0),
            feedback_file_id: report.feedback_file.map(|path| signer.sign(&path)),
            feedback_count: report.declared.feedback_count,
            status: report.status,
            submitted_at: report.submitted_at.map(wall),
            deadline_at: wall(report.deadline),
            approved_at: report.approved.map(|(_, at)| wall(at)),
            approved_by: report.approved.map(|(by, _)| by),
            rejection_reason: report.rejection_reason,
            previous_rejection_reason: report.previous_rejection_reason,
            cert_export_locked: report.certificate_template.is_some(),
            cert_template_file_id: report.certificate_template.map(|path| signer.sign(&path)),
            created_at: wall(report.opened_at),
            updated_at: report.updated_at.map(wall),
            photos: report.photos.into_iter().enumerate().map(photo).collect(),
            walk_in_attendees: walk_ins.into_iter().map(walk_in).collect(),
            attendee_count_total: report.headcount.total,
            cert_eligible_count: report.headcount.certificates,
            attendance_account: None,
        }
    }
}
