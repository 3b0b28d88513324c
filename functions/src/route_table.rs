//! Every route, under the function that serves it, with whether it is public or needs a token. The routers and the
//! OpenAPI document are built from this table, and a test holds `template.yaml` and `events/` to it.

use axum::{Extension, routing::any};

use crate::{
    router::{Function, functions},
    routes::{accounts::*, events::*, fallback, reports::*, reviews::*, seats::*, system::*},
};

functions! {
    REGISTER "register": public auth::register;
    LOGIN "login": public auth::log_in;
    ACCOUNT "account":
        public auth::refresh,
        token auth::log_out,
        token profile::get_profile,
        token profile::edit_profile,
        token passwords::change_password,
        public passwords::forgot_password,
        public passwords::reset_password,
        public addresses::verify_email,
        token addresses::resend_confirmation,
        token addresses::change_email;
    SSO "sso":
        public sso::start_sign_on,
        public sso::finish_sign_on,
        public sso::exchange_code;
    PERSONAL_DATA "personal-data":
        token personal_data::export_me,
        token personal_data::erase_me;
    LIST_EVENTS "list-events": public browse::list_events;
    GET_EVENT "get-event": public browse::get_event;
    MANAGED_EVENTS "managed-events": token browse::managed_events;
    COMPLETED_EVENTS "completed-events": token browse::completed_events;
    PROPOSALS "proposals":
        token proposals::my_proposals,
        token proposals::propose,
        token proposals::resubmit_proposal,
        token proposals::withdraw_proposal;
    REVIEWS "reviews":
        token decisions::review_queue,
        token decisions::pending_proposals,
        token decisions::get_proposal,
        token decisions::approve_proposal,
        token decisions::reject_proposal,
        token oversight::hand_over,
        token oversight::cancel_event;
    UPDATES "updates":
        token changes::request_update,
        token changes::my_updates,
        token changes::withdraw_update,
        token changes::pending_updates,
        token changes::get_update,
        token changes::approve_update,
        token changes::reject_update;
    REGISTRATIONS "registrations":
        token registrations::sign_up,
        token registrations::my_registrations,
        token registrations::cancel_registration,
        token registrations::ticket,
        token roster::participants,
        token roster::participants_csv;
    WAITLIST "waitlist":
        token waitlist::join_waitlist,
        token waitlist::leave_waitlist,
        token waitlist::my_waitlists;
    CHECKINS "checkins":
        token checkins::check_in,
        token checkins::list_check_ins,
        token checkins::undo_check_in;
    TEAMS "teams":
        token teams::add_member,
        token teams::get_team,
        token teams::my_teams,
        token teams::remove_member,
        token announcements::announce,
        token announcements::list_announcements;
    REPORTS "reports":
        token report_review::list_reports,
        token report_review::report_of_event,
        token report_review::get_report,
        token report_review::approve_report,
        token report_review::reject_report,
        token report_form::submit_report,
        token report_form::resubmit_report,
        token report_form::blank_sheet,
        token certificates::upload_template,
        token certificates::download_template,
        token certificates::certificates_csv,
        token sheet_preview::preview_sheet;
    TRANSCRIPT "transcript":
        token transcript::my_transcript,
        public transcript::verify_transcript;
    CALENDAR "calendar":
        public calendar::public_feed,
        public calendar::event_feed,
        token calendar::new_personal_feed,
        public calendar::personal_feed;
    NOTIFICATIONS "notifications":
        token notifications::list_notifications,
        token notifications::mark_read,
        token notifications::mark_all_read;
    DASHBOARD "dashboard":
        token dashboard::stats,
        token dashboard::stats_v2;
    UPLOADS "uploads":
        public uploads::download,
        token uploads::start_upload,
        token uploads::take_down;
    USERS "users":
        token users::list_users,
        token users::set_status,
        token users::set_role,
        token users::set_authority,
        token users::set_student_id;
    AUDIT "audit":
        token audit::audit_log,
        token audit::audit_export;
    APP "app":
        public web_app::app_home,
        public web_app::app_file;
    SYSTEM "system":
        public about::health,
        public about::info,
        public about::openapi_json,
        public about::docs_page,
        public about::docs_asset,
        public config::config;
}

/// The gateway's `$default` route.
pub static FALLBACK: Function =
    Function::catch_all("fallback", || any(fallback::refuse).layer(Extension(fallback::KnownRoutes(all_routes))));
