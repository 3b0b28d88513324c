//! What has been proved of an account's owner, and what follows when someone proves it.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::account::{Account, Email};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum AddressProof {
    /// The account is older than confirmations, or an operator brought it in.
    #[default]
    NotAsked,
    /// Anyone could have typed the address, so little is mailed to it.
    Awaited,
    Given,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Proofs {
    pub address: AddressProof,
    /// The address to which the account moves once it is confirmed.
    pub pending_address: Option<Email>,
    /// Raised to end every feed and transcript link at once.
    pub link_epoch: u32,
}

/// What stays of an account at an address that it has left, so that none of its tokens opens a later one there.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Vacancy {
    pub epoch: u32,
    pub since: Timestamp,
}

impl Account {
    pub fn is_email_verified(&self) -> bool {
        self.proofs.address == AddressProof::Given
    }

    pub fn pending_email(&self) -> Option<&Email> {
        self.proofs.pending_address.as_ref()
    }

    pub fn has_password(&self) -> bool {
        self.password().is_some()
    }

    pub fn check_email_verified(&self, is_required: bool) -> Result<()> {
        let message = "Confirm your e-mail address first: follow the mail that was sent to it, or ask for it again.";
        (self.is_email_verified() || !is_required)
            .then_some(())
            .ok_or_else(|| Error::forbidden("EMAIL_NOT_VERIFIED", message))
    }

    /// Someone has shown that the address is theirs. Whoever used the account until now may have been a squatter.
    pub(crate) fn hand_to_owner_of_address(&mut self, now: Timestamp) {
        self.end_logins(now);
        self.proofs.link_epoch += 1;
        self.proofs.address = AddressProof::Given;
    }

    pub(crate) fn ask_to_move_to(&mut self, address: &Email) -> Result<()> {
        if *address == self.email {
            return Err(Error::rule("SAME_EMAIL", "That is already the address of this account."));
        }
        self.proofs.pending_address = Some(address.clone());
        Ok(())
    }

    /// Whether a confirmation of `address` would still do anything.
    pub(crate) fn awaits_confirmation_of(&self, address: &Email) -> bool {
        self.pending_email() == Some(address) || (self.email == *address && !self.is_email_verified())
    }

    pub(crate) fn confirm(&mut self, address: &Email, now: Timestamp) {
        self.proofs.address = AddressProof::Given;
        if self.email != *address {
            self.email = address.clone();
            self.end_logins(now);
        }
    }

    pub(crate) fn vacancy(&self, now: Timestamp) -> Vacancy {
        Vacancy { epoch: self.epoch, since: now }
    }

    pub(crate) fn fill(&mut self, vacancy: Vacancy) {
        self.epoch = self.epoch.max(vacancy.epoch + 1);
        self.logins_ended_at = self.logins_ended_at.max(Some(vacancy.since));
    }
}
