//! What awaits an admin's department, and their decisions on proposals.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{Caller, Reviewer, Staff},
    domain::{EventId, ProposalId, review::Verdict},
    http::{Id, Json, Query, Reply},
    store::{Bounded, LIST_LIMIT, Queued},
};
use futures::try_join;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    input::Rejection,
    views::{ProposalView, QUEUE_PAGE, Queue, WallTime},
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
#[utoipa::path(get, path = "/api/admin/queue", tag = "Review",
    params(("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = Queue<QueueItem>)))]
pub(crate) async fn review_queue(
    State(app): State<App>,
    Reviewer(_, department): Reviewer,
    query: Query,
) -> Result<Reply<Queue<QueueItem>>> {
    let (paging, all) = (query.paging_if_asked(QUEUE_PAGE)?, app.store().queue(department).await?);
    let page = paging.map(|paging| (paging, all.len()));
    let lines = match paging {
        Some(paging) => Bounded::whole(paging.window().of(all)),
        None => Bounded::cut(all, 2 * LIST_LIMIT),
    };
    let events = app.store().events(&Vec::from_iter(lines.items.iter().filter_map(|line| line.event))).await?;
    let item = |line: Queued| QueueItem {
        id: line.id,
        event_id: line.event,
        title: line.title.or_else(|| Some(events.get(&line.event?)?.plan.title.clone())).unwrap_or_default(),
        review_type: if line.event.is_some() { ReviewType::Modification } else { ReviewType::NewProposal },
        submitted_at: WallTime::of(line.submitted_at, app.clock()),
    };
    Ok(Queue::reply("Unified review queue retrieved successfully", lines.map(item), page))
}

/// Proposals that await my department, oldest first (admin)
#[utoipa::path(get, path = "/api/admin/proposals", tag = "Review",
    params(("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = Queue<ProposalView>)))]
pub(crate) async fn pending_proposals(
    State(app): State<App>,
    Reviewer(_, department): Reviewer,
    query: Query,
) -> Result<Reply<Queue<ProposalView>>> {
    let (proposals, page) = match query.paging_if_asked(QUEUE_PAGE)? {
        Some(paging) => {
            let (proposals, total) = app.store().page_of_proposals(department, paging.window()).await?;
            (Bounded::whole(proposals), Some((paging, total)))
        }
        None => (app.store().proposals_awaiting(department).await?, None),
    };
    let catalogue = app.store().catalogue().await?;
    let proposals = proposals.map(|proposal| ProposalView::for_reviewer(&proposal, &catalogue, app.clock()));
    Ok(Queue::reply(format!("Proposals for department {department} retrieved successfully"), proposals, page))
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
