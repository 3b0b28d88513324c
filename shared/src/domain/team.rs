//! Who helps to run an event.

use serde::{Deserialize, Serialize};

use super::{
    UserId,
    account::{Account, Contact, Role},
    event::Event,
};
use crate::{Error, Result};

/// The team is part of the event's item, which every sign-up reads.
const MAX_MEMBERS: usize = 50;
/// Each is told of a change in that change's own transaction.
const MAX_CO_ORGANIZERS: usize = 10;

named_enum! { pub enum TeamRole { CoOrganizer, Door } }

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Member {
    pub user: UserId,
    pub role: TeamRole,
}

impl TeamRole {
    /// Asked on every request, because an account's role can change.
    pub fn suits(self, account: &Account) -> bool {
        self == Self::Door || account.role() == Role::Organizer
    }
}

impl Event {
    pub fn is_owned_by(&self, account: &Account) -> bool {
        self.organizer.contact.id == account.id
    }

    pub fn team_role_of(&self, account: &Account) -> Option<TeamRole> {
        let member = self.team.iter().find(|member| member.user == account.id)?;
        member.role.suits(account).then_some(member.role)
    }

    /// Its organizer, or a co-organizer.
    pub fn is_run_by(&self, account: &Account) -> bool {
        (self.is_owned_by(account) && account.role() == Role::Organizer)
            || self.team_role_of(account) == Some(TeamRole::CoOrganizer)
    }

    pub fn has_at_the_door(&self, account: &Account) -> bool {
        self.is_run_by(account) || self.team_role_of(account).is_some()
    }

    pub(crate) fn co_organizers(&self) -> impl Iterator<Item = UserId> {
        self.team.iter().filter(|member| member.role == TeamRole::CoOrganizer).map(|member| member.user)
    }

    /// Those who are told what becomes of it.
    pub(crate) fn organizers(&self) -> impl Iterator<Item = Contact> {
        [self.organizer.contact.clone()].into_iter().chain(self.co_organizers().map(Contact::by_id))
    }

    /// Adding someone again changes their role. Says whether anything changed.
    pub(crate) fn add_member(&mut self, account: &Account, role: TeamRole) -> Result<bool> {
        let refuse = |message: &str| Err(Error::rule("UNSUITABLE_ACCOUNT", message));
        if self.is_owned_by(account) {
            return refuse("This account is the event's organizer.");
        }
        if !account.is_active() {
            return refuse("This account is not active.");
        }
        if !role.suits(account) {
            return refuse("A co-organizer must have an organizer's account.");
        }
        let member = Member { user: account.id, role };
        if self.team.contains(&member) {
            return Ok(false);
        }
        self.team.retain(|other| other.user != account.id);
        self.team.push(member);
        if self.team.len() > MAX_MEMBERS || self.co_organizers().count() > MAX_CO_ORGANIZERS {
            let message =
                format!("A team has at most {MAX_MEMBERS} members, {MAX_CO_ORGANIZERS} of them co-organizers.");
            return Err(Error::rule("TEAM_FULL", message));
        }
        Ok(true)
    }

    pub(crate) fn remove_member(&mut self, user: UserId) -> Result<()> {
        let place = self.team.iter().position(|member| member.user == user);
        self.team.remove(place.ok_or_else(|| Error::not_found("NOT_ON_TEAM", "This account is not on the team."))?);
        Ok(())
    }

    pub fn check_owned_by(&self, account: &Account) -> Result<()> {
        let refusal = || Error::forbidden("NOT_OWNER", "Only the event's organizer changes its team.");
        self.is_owned_by(account).then_some(()).ok_or_else(refusal)
    }
}
