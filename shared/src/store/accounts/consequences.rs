//! What follows from a change to an account. It goes by the account as it is by then, so it can be repeated.

use crate::{
    Result,
    domain::{
        UserId,
        account::{Contact, Role},
        event::{Event, Organizer},
        job::Job,
        notice::Notice,
        removal::Removal,
    },
    store::{Claim, Store, Tx},
};

impl Store {
    pub async fn follow_account(&self, claim: &Claim, user: UserId, by: Option<UserId>) -> Result<()> {
        let Some(account) = self.account_with_id(user).await? else { return self.finish(claim).await };
        if let Some(why) = Removal::due_to(&account) {
            self.remove_from_all(&account.contact(), why).await?;
        }
        let (catalogue, mut tx) = (self.catalogue().await?, self.tx());
        let (own, now) = (Vec::from_iter(catalogue.iter().filter(|event| event.organizer == user)), tx.now);
        if account.is_active_as(Role::Organizer) {
            let named = Organizer::from(&account.value);
            let rename = |_: &mut Tx, event: &mut Event| {
                Ok(event.is_owned_by(&account) && std::mem::replace(&mut event.organizer, named.clone()) != named)
            };
            for event in own.iter().filter(|event| event.status(now).is_open()) {
                self.revise_event(event.id, rename).await?;
            }
        } else if let Some(admin) = by {
            self.mark_rejected_of(user).await?;
            let unfinished = Vec::from_iter(own.into_iter().filter(|event| event.needs_its_organizer(now)));
            if !unfinished.is_empty() {
                let notice = Notice::left_without_organizer(&Contact::by_id(admin), &account.full_name(), &unfinished);
                tx.enqueue(Job::Notify(notice));
            }
        }
        self.finish_with(claim, tx).await
    }
}
