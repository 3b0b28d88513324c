//! In-app notifications, kept for a year.

use jiff::{SignedDuration, Timestamp};

use crate::{
    Result,
    domain::{
        NotificationId, UserId,
        notice::{Notification, NotificationType},
    },
    store::{
        Bounded, LIST_LIMIT, Store,
        accounts::user_partition,
        table::{Key, Range, Record, STRIDE, padded},
    },
};

const PREFIX: &str = "NOTIFICATION#";
const LIFE: SignedDuration = SignedDuration::from_hours(365 * 24);

fn notification_key(user: UserId, id: NotificationId) -> Key {
    Key::new(user_partition(user), format!("{PREFIX}{}", padded(id)))
}

impl Record for Notification {
    fn key(&self) -> Key {
        notification_key(self.user(), self.id)
    }

    fn format(&self) -> u64 {
        if self.notice.kind == NotificationType::Account { 2 } else { 1 }
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.created_at + LIFE)
    }
}

impl Store {
    /// Newest first.
    pub async fn notifications(&self, user: UserId) -> Result<Bounded<Notification>> {
        self.list(Range::prefixed(user_partition(user), PREFIX).descending(), LIST_LIMIT).await
    }

    pub async fn mark_read(&self, user: UserId, id: NotificationId) -> Result<()> {
        let unknown = || Notification::not_found(id);
        self.mark_each_read(vec![self.value(notification_key(user, id)).await?.ok_or_else(unknown)?]).await
    }

    pub async fn mark_all_read(&self, user: UserId) -> Result<()> {
        self.mark_each_read(self.notifications(user).await?.items).await
    }

    /// Nothing else about a notification ever changes, so the writes need no condition.
    async fn mark_each_read(&self, mut notifications: Vec<Notification>) -> Result<()> {
        notifications.retain(|notification| !notification.read);
        for some in notifications.chunks(STRIDE) {
            let mut tx = self.tx();
            for notification in some {
                tx.put(&Notification { read: true, ..notification.clone() });
            }
            self.commit(tx).await?;
        }
        Ok(())
    }
}
