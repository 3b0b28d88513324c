//! What an admin may do to an event without a review.

use jiff::Timestamp;

use super::{
    account::{Account, Role},
    event::{Closure, Event},
};
use crate::{Error, Result};

impl Event {
    /// A super admin, or one whose department takes part in reviewing it.
    pub fn check_overseen_by(&self, admin: &Account) -> Result<()> {
        let own = self.plan.organization_type;
        let reviews = admin.department().is_some_and(|it| it.organization().is_none_or(|theirs| theirs == own));
        let refusal = || Error::forbidden("WRONG_ORGANIZATION", "This event belongs to a different organization.");
        (reviews || admin.is_super_admin()).then_some(()).ok_or_else(refusal)
    }

    pub(crate) fn hand_to(&mut self, successor: &Account) -> Result<()> {
        if !successor.is_active_as(Role::Organizer) {
            return Err(Error::rule("UNSUITABLE_ACCOUNT", "An event can be handed only to an active organizer."));
        }
        self.organizer = successor.into();
        self.team.retain(|member| member.user != successor.id);
        Ok(())
    }

    /// One that is over can be cancelled only if nothing shows that it took place, since its hours would go with it.
    pub(crate) fn cancel(&mut self, reason: &str, has_attendance: bool, now: Timestamp) -> Result<()> {
        if self.is_cancelled() || has_attendance {
            self.check_changeable(now)?;
        }
        (self.closure, self.updated_at) = (Some(Closure::Cancelled), Some(now));
        self.cancellation_reason = Some(reason.to_owned());
        Ok(())
    }
}
