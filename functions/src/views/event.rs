use std::collections::HashSet;

use ems_shared::{
    App, Result,
    domain::{
        EventId, UserId,
        account::{Account, Role},
        event::{Event, EventStatus},
        review::{OrganizationType, ReviewStatus},
        seats::{SeatCounts, Seating},
        team::TeamRole,
        terms::Hours,
    },
};
use futures::try_join;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Day, TimeOfDay, WallTime};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Event)]
pub(crate) struct EventView {
    #[serde(rename = "eventID")]
    event_id: EventId,
    title: String,
    description: Option<String>,
    event_date: Day,
    start_time: TimeOfDay,
    end_time: TimeOfDay,
    /// The day of `endTime`, if that is not the first.
    end_date: Option<Day>,
    /// Null credits the scheduled length.
    credit_hours: Option<f64>,
    registration_opens_at: Option<WallTime>,
    registration_closes_at: Option<WallTime>,
    venue: String,
    capacity: u32,
    current_registrations: u32,
    waitlist_count: u32,
    status: EventStatus,
    /// Always `APPROVED`.
    approval_status: ReviewStatus,
    organization_type: OrganizationType,
    #[serde(rename = "organizerID")]
    organizer_id: UserId,
    /// The organization's name; on dashboards, the person's.
    pub organizer_name: Option<String>,
    organization_name: Option<String>,
    is_registered: bool,
    is_owner: bool,
    /// The viewer's part in the event's team. Null for its organizer too.
    team_role: Option<TeamRole>,
    /// If an admin cancelled it.
    cancellation_reason: Option<String>,
    created_at: WallTime,
    updated_at: Option<WallTime>,
}

impl EventView {
    /// Reads the events, in the order of `ids`, and the viewer's seats at them, in one round trip.
    pub async fn load(app: &App, ids: &[EventId], viewer: Option<&Account>) -> Result<Vec<Self>> {
        let seats = async {
            match viewer.filter(|viewer| viewer.role() == Role::Student) {
                Some(student) => app.store().registered_among(student.id, ids).await,
                None => Ok(HashSet::new()),
            }
        };
        let (seatings, seats) = try_join!(app.store().seatings(ids), seats)?;
        Ok(seatings.iter().map(|seating| Self::new(app, seating, viewer, seats.contains(&seating.event.id))).collect())
    }

    pub fn new(app: &App, seating: &Seating, viewer: Option<&Account>, has_registration: bool) -> Self {
        Self::counted(app, &seating.event, seating.counts(app.clock().now()), viewer, has_registration)
    }

    pub fn counted(
        app: &App,
        event: &Event,
        counts: SeatCounts,
        viewer: Option<&Account>,
        has_registration: bool,
    ) -> Self {
        let (plan, clock) = (event.plan.clone(), app.clock());
        Self {
            event_id: event.id,
            title: plan.title,
            description: plan.description,
            event_date: Day(plan.slot.date),
            start_time: TimeOfDay(plan.slot.start_time),
            end_time: TimeOfDay(plan.slot.end_time),
            end_date: Day::of_end(&plan.slot),
            credit_hours: plan.slot.terms.credit.map(Hours::as_number),
            registration_opens_at: plan.slot.terms.opens.map(WallTime::from),
            registration_closes_at: plan.slot.terms.closes.map(WallTime::from),
            venue: plan.venue,
            capacity: plan.capacity,
            current_registrations: counts.confirmed,
            waitlist_count: counts.waiting,
            status: event.status(clock.now()),
            approval_status: ReviewStatus::Approved,
            organization_type: plan.organization_type,
            organizer_id: event.organizer.contact.id,
            organizer_name: event.organizer.organization.clone(),
            organization_name: event.organizer.organization.clone(),
            is_registered: has_registration && !event.is_cancelled(),
            is_owner: viewer.is_some_and(|viewer| event.is_owned_by(viewer)),
            team_role: viewer.and_then(|viewer| event.team_role_of(viewer)),
            cancellation_reason: event.cancellation_reason.clone(),
            created_at: WallTime::of(event.created_at, clock),
            updated_at: event.updated_at.map(|at| WallTime::of(at, clock)),
        }
    }
}
