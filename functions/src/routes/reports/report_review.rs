//! Reading and reviewing post-event reports.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Caller, PathSigner, Staff},
    domain::{
        EventId, ReportId,
        account::Role,
        report::ReportStatus,
        review::{Department, Verdict},
        text,
    },
    http::{Id, Query, Reply},
    store::{Bounded, LIST_LIMIT},
};

use crate::views::{QUEUE_PAGE, Queue, ReportView};

/// My organization's reports, unsubmitted ones too, latest event first (admin)
///
/// A super admin who belongs to neither organization sees those of both.
#[utoipa::path(get, path = "/api/reports", tag = "Reports",
    params(("status" = Option<ReportStatus>, Query), ("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = Queue<ReportView>)))]
pub(crate) async fn list_reports(
    State(app): State<App>,
    Staff(me): Staff,
    query: Query,
) -> Result<Reply<Queue<ReportView>>> {
    let (wanted, now) = (text::choice::<ReportStatus>("status", query.get("status"))?, app.clock().now());
    let organization = me.department().and_then(Department::organization);
    let events = app.store().catalogue().await?.select(now, |event| {
        organization.map_or(me.is_super_admin(), |own| own == event.organization_type)
            && event.report_status(now).is_some_and(|status| wanted.is_none_or(|wanted| wanted == status))
    });
    let page = query.paging_if_asked(QUEUE_PAGE)?.map(|paging| (paging, events.len()));
    let events = match page {
        Some((paging, _)) => Bounded::whole(paging.window().of(events)),
        None => Bounded::cut(events, LIST_LIMIT),
    };
    let reports = app.store().reports(&events).await?;
    let signer = PathSigner::new(&app).await?;
    let reports = reports.map(|(report, walk_ins)| ReportView::new(report, walk_ins, app.clock(), &signer));
    Ok(Queue::reply("Reports retrieved successfully", reports, page))
}

/// An event's report, which exists once the event is completed (its organizer, its organization's admins, super admins)
#[utoipa::path(get, path = "/api/reports/{eventID}", tag = "Reports", responses((status = 200, body = ReportView)))]
pub(crate) async fn report_of_event(
    State(app): State<App>,
    caller: Caller,
    Id(event): Id<EventId>,
) -> Result<Reply<ReportView>> {
    caller.require(caller.role() == Role::Organizer || caller.is_staff())?;
    let report = app.store().report_of_event(event).await?;
    report.check_readable_by(&caller)?;
    Ok(Reply::ok("Report retrieved successfully", ReportView::load(&app, report).await?))
}

/// One report (its organization's admins, super admins)
#[utoipa::path(get, path = "/api/reports/detail/{reportID}", tag = "Reports", responses((status = 200, body = ReportView)))]
pub(crate) async fn get_report(
    State(app): State<App>,
    Staff(me): Staff,
    Id(id): Id<ReportId>,
) -> Result<Reply<ReportView>> {
    let report = app.store().report(id).await?;
    let report = report.ok_or_else(|| Error::not_found("REPORT_NOT_FOUND", format!("Report not found: {id}")))?;
    report.check_readable_by(&me)?;
    Ok(Reply::ok("Report retrieved", ReportView::load(&app, report).await?))
}

/// Approve a submitted report (its organization's admins)
#[utoipa::path(post, path = "/api/reports/{reportID}/approve", tag = "Reports", responses((status = 200, body = ReportView)))]
pub(crate) async fn approve_report(
    State(app): State<App>,
    Staff(me): Staff,
    Id(id): Id<ReportId>,
) -> Result<Reply<ReportView>> {
    let report = app.store().decide_report(id, &me, &me.actor(), &Verdict::approve(None)?).await?;
    Ok(Reply::ok("Report approved successfully", ReportView::load(&app, report).await?))
}

/// Reject a submitted report (its organization's admins)
#[utoipa::path(post, path = "/api/reports/{reportID}/reject", tag = "Reports", params(("reason" = String, Query)),
    responses((status = 200, body = ReportView)))]
pub(crate) async fn reject_report(
    State(app): State<App>,
    Staff(me): Staff,
    Id(id): Id<ReportId>,
    query: Query,
) -> Result<Reply<ReportView>> {
    let report = app.store().decide_report(id, &me, &me.actor(), &Verdict::reject(query.get("reason"))?).await?;
    Ok(Reply::ok("Report rejected", ReportView::load(&app, report).await?))
}
