//! What has been proved of an account's owner, and what follows when someone proves it.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    account::{Account, Email, PasswordHash, Profile, StudentNumber},
    secret::TokenHash,
};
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
    /// Whether a sign-on claim, an import or a super admin gave the student number.
    pub number: bool,
    pub sign_on: Option<SignOnLink>,
    /// Raised to end every feed and transcript link at once.
    pub link_epoch: u32,
}

/// The person at the provider who signs on to an account.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SignOnLink {
    pub subject: TokenHash,
    issuer: String,
    /// The address that they proved.
    address: Email,
    /// Someone has reset the password since, so a person whom the provider has made anew may take their place.
    may_be_replaced: bool,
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

    pub fn is_number_verified(&self) -> bool {
        self.proofs.number && self.student_number().is_some()
    }

    /// Gives a student a confirmed number, or takes theirs away.
    pub(crate) fn set_confirmed_number(&mut self, number: Option<StudentNumber>) -> Result<()> {
        let Profile::Student { student_id, .. } = &mut self.profile else {
            return Err(Error::rule("NOT_A_STUDENT", "Only a student has a student ID."));
        };
        self.proofs.number = number.is_some();
        *student_id = number;
        Ok(())
    }

    /// Whether this holder of a number must give it up to its confirmed owner.
    pub(crate) fn check_number_may_be_taken(&self) -> Result<()> {
        let message = format!("That student ID is confirmed for user {}. Take it away from them first.", self.id);
        (!self.is_number_verified()).then_some(()).ok_or_else(|| Error::rule("STUDENT_ID_IN_USE", message))
    }

    pub(crate) fn check_own_edit(&self, edited: &Self) -> Result<()> {
        if self.is_number_verified() && self.student_number() != edited.student_number() {
            return Err(Error::rule(
                "STUDENT_ID_CONFIRMED",
                "Student ID is confirmed, so only a super admin can change it.",
            ));
        }
        Ok(())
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
        self.proofs.sign_on.take_if(|link| link.address != self.email);
        self.proofs.sign_on.iter_mut().for_each(|link| link.may_be_replaced = true);
        self.proofs.address = AddressProof::Given;
    }

    pub(crate) fn is_linked_to(&self, subject: &TokenHash) -> bool {
        self.proofs.sign_on.as_ref().is_some_and(|link| link.subject == *subject)
    }

    /// A provider may give an address to a new person, who must not get the account of the one before.
    pub(crate) fn check_may_be_linked(&self, issuer: &str) -> Result<()> {
        let is_taken = |link: &SignOnLink| link.issuer == issuer && link.address == self.email && !link.may_be_replaced;
        if self.proofs.sign_on.as_ref().is_some_and(is_taken) {
            let message = "The account with this address belongs to another person at the sign-on provider. If it is yours, reset its password and sign on again.";
            return Err(Error::forbidden("SSO_LINKED_TO_ANOTHER", message));
        }
        Ok(())
    }

    pub(crate) fn link(&mut self, issuer: &str, subject: &TokenHash) {
        let (issuer, subject, address) = (issuer.to_owned(), subject.clone(), self.email.clone());
        self.proofs.sign_on = Some(SignOnLink { subject, issuer, address, may_be_replaced: false });
        self.proofs.address = AddressProof::Given;
        self.password_hash = PasswordHash::none();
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
