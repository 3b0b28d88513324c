//! What awaits an admin's department, and their decisions on proposals.

use std::cmp::Reverse;

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{Caller, Reviewer, Staff},
    domain::{EventId, ProposalId, review::Verdict},
    http::{Id, Json, Reply},
    store::Bounded,
};
use futures::try_join;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    input::Rejection,
    views::{ProposalView, WallTime},
};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
enum ReviewType {
    NewProposal,
    Modification,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct QueueItem {
    /// A `proposalID` or a `requestID`.
    id: u64,
    #[serde(rename = "eventID")]
    event_id: Option<EventId>,
    title: String,
    review_type: ReviewType,
    submitted_at: WallTime,
}

/// Proposals and update requests that await my department, newest first (admin)
#[utoipa::path(get, path = "/api/admin/queue", tag = "Review", responses((status = 200, body = Vec<QueueItem>)))]
pub(crate) async fn review_queue(
    State(app): State<App>,
    Reviewer(_, department): Reviewer,
) -> Result<Reply<Vec<QueueItem>>> {
    let store = app.store();
    let (proposals, requests) = try_join!(store.proposals_awaiting(department), store.changes_awaiting(department))?;
    let events = store.events(&requests.items.iter().map(|request| request.event).collect::<Vec<_>>()).await?;
    let item = |at, id, event_id, title, review_type| {
        (at, QueueItem { id, event_id, title, review_type, submitted_at: WallTime::of(at, app.clock()) })
    };
    let new = proposals
        .items
        .into_iter()
        .map(|new| item(new.submitted_at, new.id.0, None, new.plan.title, ReviewType::NewProposal));
    let changes = requests.items.into_iter().filter_map(|change| {
        let title = change.ask.values.title.or_else(|| Some(events.get(&change.event)?.plan.title.clone()))?;
        Some(item(change.submitted_at, change.id.0, Some(change.event), title, ReviewType::Modification))
    });
    let mut queue: Vec<_> = new.chain(changes).collect();
    queue.sort_by_key(|(at, item)| Reverse((*at, item.id)));
    let queue = Bounded { items: queue, truncated: proposals.truncated || requests.truncated };
    Ok(Reply::list("Unified review queue retrieved successfully", queue.map(|(_, item)| item)))
}

/// Proposals that await my department (admin)
#[utoipa::path(get, path = "/api/admin/proposals", tag = "Review", responses((status = 200, body = Vec<ProposalView>)))]
pub(crate) async fn pending_proposals(
    State(app): State<App>,
    Reviewer(_, department): Reviewer,
) -> Result<Reply<Vec<ProposalView>>> {
    let (proposals, catalogue) = try_join!(app.store().proposals_awaiting(department), app.store().catalogue())?;
    let proposals = proposals.map(|proposal| ProposalView::for_reviewer(&proposal, &catalogue, app.clock()));
    Ok(Reply::list(format!("Proposals for department {department} retrieved successfully"), proposals))
}

/// One proposal with its history (admin)
#[utoipa::path(get, path = "/api/admin/proposals/{proposalID}", tag = "Review", responses((status = 200, body = ProposalView)))]
pub(crate) async fn get_proposal(
    State(app): State<App>,
    _: Staff,
    Id(id): Id<ProposalId>,
) -> Result<Reply<ProposalView>> {
    let (proposal, catalogue) = try_join!(app.store().proposal(id), app.store().catalogue())?;
    let view = ProposalView::for_reviewer(&proposal, &catalogue, app.clock()).with_history(&proposal, app.clock());
    Ok(Reply::ok("Proposal retrieved successfully", view))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct Comment {
    comment: Option<String>,
}

/// Approve a proposal at my department's stage (admin)
///
/// The third approval makes the event.
#[utoipa::path(put, path = "/api/admin/proposals/{proposalID}/approve", tag = "Review", request_body = Option<Comment>,
    responses((status = 200)))]
pub(crate) async fn approve_proposal(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id<ProposalId>,
    body: Result<Option<Json<Comment>>>,
) -> Result<Reply> {
    let verdict = body.and_then(|body| Verdict::approve(body.and_then(|Json(body)| body.comment).as_deref()));
    decide(&app, caller, id, verdict).await.map(|()| Reply::ok("Proposal approved successfully", ()))
}

/// Reject a proposal at my department's stage (admin)
#[utoipa::path(put, path = "/api/admin/proposals/{proposalID}/reject", tag = "Review", request_body = Rejection,
    responses((status = 200)))]
pub(crate) async fn reject_proposal(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id<ProposalId>,
    body: Result<Option<Json<Rejection>>>,
) -> Result<Reply> {
    decide(&app, caller, id, body.and_then(Rejection::verdict))
        .await
        .map(|()| Reply::ok("Proposal has been rejected", ()))
}

async fn decide(app: &App, caller: Caller, id: ProposalId, verdict: Result<Verdict>) -> Result<()> {
    // These two routes alone have no full stop here, and the client shows the text as it comes.
    let reviewer = Reviewer::of(caller, "Administrator has no department assigned")?;
    app.store().review_proposal(id, &reviewer.at_work(), &verdict?).await
}
