//! Dashboards. Each role fills its own keys of one flat object, and the others' stay null.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::Caller,
    domain::{
        account::Role,
        audit::AuditEntry,
        event::EventStatus,
        proposal::Proposal,
        report::ReportStatus,
        review::{Department, ReviewStatus},
        seats::Seating,
    },
    http::{Reply, fit},
    store::{Bounded, LIST_LIMIT},
};
use futures::{future::try_join_all, try_join};
use jiff::civil::Date;
use serde::Serialize;
use utoipa::ToSchema;

use crate::views::{EventView, ProposalView, WallTime};

/// An admin's list covers the whole campus, so it is kept short.
const MAX_CAMPUS_EVENTS: usize = 200;
/// An answer holds at most this many long lists.
const LISTS: usize = 3;
const RECENT_ACTIVITY: usize = 20;

#[derive(Default, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Stats {
    total_students: Option<usize>,
    total_organizers: Option<usize>,
    pending_proposals_count: Option<usize>,
    pending_updates_count: Option<usize>,
    active_events_count: Option<usize>,
    active_events: Vec<EventView>,
    my_active_events: Option<usize>,
    total_registrations_for_my_events: Option<u32>,
    my_proposal_stats: Option<ProposalStats>,
    my_proposals: Option<Vec<ProposalView>>,
    my_total_registrations: Option<usize>,
}

#[derive(Default, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct StatsV2 {
    #[serde(flatten)]
    v1: Stats,
    pending_reports_count: Option<usize>,
    /// Empty except for a super admin.
    recent_activity: Option<Vec<Activity>>,
    weekly_registration_count: Option<usize>,
    total_participants_all_time: Option<u32>,
    events_needing_attention: Option<Vec<EventView>>,
    oldest_pending_proposal_days: Option<i32>,
    next_event: Option<EventView>,
    upcoming_events_count: Option<usize>,
    past_events_count: Option<usize>,
    this_month_registrations: Option<usize>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "UPPERCASE")]
struct ProposalStats {
    approved: usize,
    pending: usize,
    rejected: usize,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Activity {
    actor_name: String,
    actor_role: Role,
    action: String,
    target_name: &'static str,
    timestamp: WallTime,
    navigation_url: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    V1,
    V2,
}

/// My dashboard
#[utoipa::path(get, path = "/api/dashboard/stats", tag = "Dashboard", responses((status = 200, body = Stats)))]
pub(crate) async fn stats(State(app): State<App>, caller: Caller) -> Result<Reply<Stats>> {
    let (stats, truncated) = Dashboard::of(&app, &caller, Version::V1).await?;
    Ok(Reply::ok("Stats fetched", stats.v1).truncated(truncated))
}

/// My dashboard, with more figures
#[utoipa::path(get, path = "/api/dashboard/stats-v2", tag = "Dashboard", responses((status = 200, body = StatsV2)))]
pub(crate) async fn stats_v2(State(app): State<App>, caller: Caller) -> Result<Reply<StatsV2>> {
    let (stats, truncated) = Dashboard::of(&app, &caller, Version::V2).await?;
    Ok(Reply::ok("Stats fetched", stats).truncated(truncated))
}

struct Dashboard<'a> {
    app: &'a App,
    me: &'a Caller,
    version: Version,
    stats: StatsV2,
    truncated: bool,
}

impl<'a> Dashboard<'a> {
    async fn of(app: &'a App, me: &'a Caller, version: Version) -> Result<(StatsV2, bool)> {
        let mut dashboard = Self { app, me, version, stats: StatsV2::default(), truncated: false };
        match me.role() {
            Role::Student => dashboard.fill_for_student().await?,
            Role::Organizer => dashboard.fill_for_organizer().await?,
            Role::Admin if me.is_staff() => dashboard.fill_for_admin().await?,
            // Their first screen is no error, and shows nothing until they are given a department.
            Role::Admin => {}
        }
        Ok((dashboard.stats, dashboard.truncated))
    }

    fn view(&self, seating: &Seating) -> EventView {
        // A student's dashboard shows only events for which they registered.
        let mut view = EventView::new(self.app, seating, Some(self.me), self.me.role() == Role::Student);
        view.organizer_name = Some(seating.event.organizer.name.clone());
        view
    }

    fn fitted<T: Serialize>(&mut self, list: Bounded<T>) -> Vec<T> {
        let list = fit(list, LISTS);
        self.truncated |= list.truncated;
        list.items
    }

    fn views(&mut self, seatings: &Bounded<Seating>, wanted: impl Fn(&Seating) -> bool) -> Vec<EventView> {
        self.fitted(seatings.with(seatings.items.iter().filter(|one| wanted(one)).map(|one| self.view(one)).collect()))
    }

    async fn fill_for_student(&mut self) -> Result<()> {
        let (store, clock) = (self.app.store(), self.app.clock());
        let mine = store.registrations_of(self.me.id).await?;
        let seatings = mine.with(store.seatings(&mine.items.iter().map(|seat| seat.event).collect::<Vec<_>>()).await?);
        let now = clock.now();
        let coming: Vec<_> =
            seatings.items.iter().filter(|one| one.event.status(now) == EventStatus::Upcoming).collect();
        let month = |instant| clock.wall(instant).date().first_of_month();

        self.stats.v1.my_total_registrations = Some(mine.items.len());
        self.stats.v1.active_events = self.views(&seatings, |_| true);
        self.stats.next_event = coming.iter().min_by_key(|one| one.event.period().start).map(|next| self.view(next));
        self.stats.upcoming_events_count = Some(coming.len());
        self.stats.past_events_count = Some(mine.items.len() - coming.len());
        self.stats.this_month_registrations =
            Some(mine.items.iter().filter(|seat| month(seat.registered_at) == month(now)).count());
        Ok(())
    }

    async fn fill_for_organizer(&mut self) -> Result<()> {
        let (store, clock, version) = (self.app.store(), self.app.clock(), self.version);
        let (catalogue, proposals) = try_join!(store.catalogue(), store.proposals_of(self.me.id))?;
        let (now, today) = (clock.now(), clock.zoned_now().date());
        let is_counted = |status: EventStatus| version == Version::V1 || status.is_open();
        let counted =
            catalogue.iter().filter(|event| event.organizer == self.me.id && is_counted(event.status(now))).count();
        let ids = Bounded::cut(catalogue.select(now, |event| event.organizer == self.me.id), LIST_LIMIT);
        let seatings = ids.with(store.seatings(&ids.items).await?);
        let registrations = seatings.items.iter().map(Seating::taken).sum();
        let with_status = |status| proposals.items.iter().filter(|proposal| proposal.status == status).count();
        let pending: Vec<&Proposal> = proposals.items.iter().filter(|proposal| proposal.status.is_pending()).collect();
        let proposal_view = |proposal: &Proposal| {
            let mut view = ProposalView::new(proposal, clock);
            view.organizer_name = proposal.organizer.name.clone();
            view
        };

        self.stats.v1.my_active_events = Some(counted);
        self.stats.v1.active_events =
            self.views(&seatings, |one| !one.event.is_cancelled() && is_counted(one.event.status(now)));
        self.stats.v1.total_registrations_for_my_events = Some(registrations);
        let (approved, rejected) = (with_status(ReviewStatus::Approved), with_status(ReviewStatus::Rejected));
        self.stats.v1.my_proposal_stats = Some(ProposalStats { approved, pending: pending.len(), rejected });
        self.stats.v1.my_proposals =
            Some(self.fitted(proposals.with(proposals.items.iter().map(proposal_view).collect())));
        self.stats.total_participants_all_time = Some(registrations);
        self.stats.events_needing_attention =
            Some(self.views(&seatings, |one| one.event.status(now).is_open() && needs_attention(one, today)));
        let oldest = pending.iter().map(|proposal| clock.wall(proposal.submitted_at).date()).min();
        self.stats.oldest_pending_proposal_days = oldest.map(|oldest| (today - oldest).get_days());
        Ok(())
    }

    async fn fill_for_admin(&mut self) -> Result<()> {
        let (store, now, department) = (self.app.store(), self.app.clock().now(), self.me.department());
        // A super admin with no department sees how much waits at the first stage.
        let queues = department.map_or(vec![Department::YouthUnion, Department::StudentAssociation], |own| vec![own]);
        let (catalogue, [students, organizers], proposals, updates) = try_join!(
            store.catalogue(),
            store.count_accounts([Role::Student, Role::Organizer]),
            try_join_all(queues.iter().map(|queue| store.count_proposals_awaiting(*queue))),
            try_join_all(queues.iter().map(|queue| store.count_changes_awaiting(*queue))),
        )?;
        let ids = Bounded::cut(catalogue.select(now, |event| !event.is_cancelled()), MAX_CAMPUS_EVENTS);

        (self.stats.v1.total_students, self.stats.v1.total_organizers) = (Some(students), Some(organizers));
        self.stats.v1.pending_proposals_count = Some(proposals.into_iter().sum());
        self.stats.v1.pending_updates_count = Some(updates.into_iter().sum());
        self.stats.v1.active_events_count =
            Some(catalogue.iter().filter(|event| event.status(now) == EventStatus::Upcoming).count());
        let seatings = ids.with(store.seatings(&ids.items).await?);
        self.stats.v1.active_events = self.views(&seatings, |_| true);
        if self.version == Version::V2 {
            let organization = department.and_then(Department::organization);
            let mine = catalogue.iter().filter(|event| Some(event.organization_type) == organization);
            let pending =
                mine.filter(|event| event.report_status(now).is_some_and(ReportStatus::awaits_review)).count();
            let (weekly, activity) = try_join!(store.registrations_this_week(), self.recent_activity())?;
            self.stats.pending_reports_count = Some(pending);
            (self.stats.weekly_registration_count, self.stats.recent_activity) = (Some(weekly), Some(activity));
        }
        Ok(())
    }

    async fn recent_activity(&self) -> Result<Vec<Activity>> {
        if !self.me.is_super_admin() {
            return Ok(Vec::new());
        }
        let activity = |entry: AuditEntry| Activity {
            actor_name: entry.actor.email,
            actor_role: entry.actor.role,
            action: entry.action,
            target_name: entry.entity.into(),
            timestamp: WallTime::of(entry.at, self.app.clock()),
            // The client has no screen at `/events/{id}` or `/proposals/{id}`.
            navigation_url: "/dashboard",
        };
        Ok(self.app.store().recent_audit(RECENT_ACTIVITY).await?.into_iter().map(activity).collect())
    }
}

/// Nearly empty with the day close, or nearly full with time left to find a larger room.
fn needs_attention(seating: &Seating, today: Date) -> bool {
    let (plan, taken) = (&seating.event.plan, seating.confirmed());
    let days_away = (plan.slot.date - today).get_days();
    (taken * 10 < plan.capacity * 3 && (1..=14).contains(&days_away))
        || (taken * 10 > plan.capacity * 9 && days_away > 3)
}
