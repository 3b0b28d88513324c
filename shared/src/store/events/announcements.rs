//! Announcements, and the job that takes one to each of its readers.

use futures::try_join;

use crate::{
    Result,
    domain::{
        EventId, UserId,
        account::Contact,
        allowance::Limit,
        announcement::{Announcement, Draft},
        audit::{Actor, Entity},
        event::Event,
        job::{Audience, Bulletin, Job},
        notice::Notice,
    },
    store::{
        Bounded, Claim, Store,
        seats::{registrations::roster_key, waitlist::place_key},
        table::{Key, Range, Record, STRIDE, padded},
    },
};

/// More than a day's limit, so every announcement that a new one could repeat.
const LATEST: usize = 10;

fn partition(event: EventId) -> String {
    format!("ANNOUNCEMENTS#{event}")
}

impl Record for Announcement {
    fn key(&self) -> Key {
        Key::new(partition(self.event), padded(self.id))
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Store {
    pub async fn announce(&self, event: &Event, actor: &Actor, draft: Draft) -> Result<Announcement> {
        event.check_not_cancelled()?;
        let mut attempts = self.attempts();
        loop {
            let mut tx = self.tx();
            // The allowance is read first, so whatever is announced after the list is read cancels this transaction.
            let allowed = self.spend(&mut tx, Limit::Announcements, event.id).await;
            let latest: Vec<Announcement> = self.first(Range::all(partition(event.id)).descending(), LATEST).await?;
            if let Some(earlier) = latest.iter().find(|earlier| earlier.is_repeated_by(&draft, tx.now)) {
                return Ok(earlier.clone());
            }
            allowed?;
            let id = latest.first().map_or(1, |last| last.id + 1);
            let announcement = Announcement { id, event: event.id, draft: draft.clone(), sent_at: tx.now };
            tx.insert(&announcement);
            tx.audit(actor, "ANNOUNCEMENT_SENT", Entity::Event, event.id.0);
            let audience = if draft.to_waitlist { Audience::Both } else { Audience::Registrants };
            let bulletin = Bulletin::Announcement(draft.clone());
            tx.enqueue(Job::Broadcast { event: event.id, audience, bulletin, after: None });
            if attempts.commit(tx).await? {
                return Ok(announcement);
            }
        }
    }

    /// Newest first.
    pub async fn announcements(&self, event: EventId) -> Result<Bounded<Announcement>> {
        let mut list = self.newest(Range::all(partition(event))).await?;
        list.items.reverse();
        Ok(list)
    }

    /// Those that were meant for this student. `None` if they have neither a seat nor a place in line.
    pub async fn announcements_for(&self, event: EventId, student: UserId) -> Result<Option<Bounded<Announcement>>> {
        let (seat, place) = (self.item(roster_key(event, student)), self.item(place_key(student, event)));
        let (seat, place, mut list) = try_join!(seat, place, self.announcements(event))?;
        list.items.retain(|announcement| seat.is_some() || announcement.draft.to_waitlist);
        Ok(seat.or(place).map(|_| list))
    }

    /// One page of readers, in the order of their ids, so that a promotion meanwhile neither skips nor repeats anyone.
    pub async fn broadcast(
        &self,
        claim: &Claim,
        id: EventId,
        audience: Audience,
        bulletin: &Bulletin,
        after: Option<UserId>,
    ) -> Result<()> {
        let (event, mut tx, mut readers) = (self.event(id).await?, self.tx(), Vec::new());
        if audience != Audience::Registrants {
            let line = self.line(id).await?;
            readers.extend(line.students().iter().filter(|it| Some(**it) > after).map(|it| Contact::by_id(*it)));
        }
        if audience != Audience::Waitlist {
            readers.extend(self.roster(id, after, STRIDE).await?.into_iter().map(|seat| seat.student));
        }
        readers.sort_by_key(|reader| reader.id);
        readers.dedup_by_key(|reader| reader.id);
        readers.truncate(STRIDE);
        readers.iter().for_each(|reader| tx.enqueue(Job::Notify(Notice::bulletin(reader, &event, bulletin))));
        if readers.len() == STRIDE {
            let after = readers.last().map(|reader| reader.id);
            tx.enqueue(Job::Broadcast { event: id, audience, bulletin: bulletin.clone(), after });
        }
        self.finish_with(claim, tx).await
    }
}
