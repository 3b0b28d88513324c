//! Co-organizers and door staff.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{Caller, Organizer},
    domain::{
        EventId, UserId,
        account::{Account, Email},
        team::TeamRole,
        text,
    },
    http::{Id, Ids, Json, Reply},
    store::Bounded,
    validate,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::views::EventView;

#[derive(Serialize, ToSchema)]
pub(crate) struct TeamMember {
    #[serde(rename = "userID")]
    user_id: UserId,
    name: String,
    email: Email,
    role: TeamRole,
}

impl TeamMember {
    fn new(account: Account, role: TeamRole) -> Self {
        Self { user_id: account.id, name: account.full_name(), email: account.email, role }
    }
}

/// An event's team, without its organizer (its organizers)
#[utoipa::path(get, path = "/api/teams/event/{eventID}", tag = "Teams", responses((status = 200, body = Vec<TeamMember>)))]
pub(crate) async fn get_team(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<EventId>,
) -> Result<Reply<Vec<TeamMember>>> {
    let event = app.store().event(id).await?;
    me.require(event.is_run_by(&me))?;
    let team = Bounded::whole(app.store().team(&event).await?);
    Ok(Reply::list("Team retrieved successfully", team.map(|(account, role)| TeamMember::new(account, role))))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct NewMember {
    #[schema(value_type = String, example = "lan@university.example")]
    email: Option<String>,
    #[schema(value_type = TeamRole)]
    role: Option<String>,
}

/// Add someone to the team, or change their part in it (its organizer)
///
/// A co-organizer does all that the organizer does, except change the team. Door staff check people in.
#[utoipa::path(post, path = "/api/teams/event/{eventID}", tag = "Teams", request_body = NewMember,
    responses((status = 201, body = TeamMember)))]
pub(crate) async fn add_member(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<EventId>,
    body: Result<Json<NewMember>>,
) -> Result<Reply<TeamMember>> {
    let store = app.store();
    store.event(id).await?.check_owned_by(&me)?;
    let Json(body) = body?;
    validate! {
        let email = text::required("email", Ok(text::present(body.email.as_deref())));
        let role = text::required("role", text::choice("role", body.role.as_deref()));
    }
    let account = store.account_for_team(&me, &store.address_meant_by(email).await?).await?;
    store.add_to_team(id, &me, &me.actor(), &account, role).await?;
    Ok(Reply::created("Team member added", TeamMember::new(account, role)))
}

/// Take someone off the team, from their next request on (its organizer)
#[utoipa::path(delete, path = "/api/teams/event/{eventID}/{userID}", tag = "Teams", responses((status = 200)))]
pub(crate) async fn remove_member(
    State(app): State<App>,
    Organizer(me): Organizer,
    Ids(event, user): Ids<EventId, UserId>,
) -> Result<Reply> {
    app.store().remove_from_team(event, &me, &me.actor(), user).await?;
    Ok(Reply::ok("Team member removed", ()))
}

/// The events on whose team I am, each with my `teamRole`
#[utoipa::path(get, path = "/api/teams/me", tag = "Teams", responses((status = 200, body = Vec<EventView>)))]
pub(crate) async fn my_teams(State(app): State<App>, me: Caller) -> Result<Reply<Vec<EventView>>> {
    let ids = app.store().teams_of(&me).await?.map(|(event, _)| event);
    Ok(Reply::list("Teams retrieved successfully", ids.with(EventView::load(&app, &ids.items, Some(&me)).await?)))
}
