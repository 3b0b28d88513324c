//! Counting what may happen only so often.

use std::fmt::Display;

use jiff::Timestamp;

use super::{
    Store, Tx,
    table::{Key, Record},
};
use crate::{
    Error, Result,
    domain::allowance::{Allowance, Limit},
};

impl Record for Allowance {
    fn key(&self) -> Key {
        Key::new(format!("THROTTLE#{}", self.subject), self.limit)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        self.whole_again_at()
    }
}

impl Store {
    /// Makes `tx` count against the limit, or refuses with [`Error::Limited`].
    pub(crate) async fn spend(&self, tx: &mut Tx, limit: Limit, subject: impl Display) -> Result<()> {
        let whole = Allowance::whole(limit, subject.to_string());
        let stored = self.get::<Allowance>(whole.key()).await?;
        let mut allowance = stored.as_deref().cloned().unwrap_or(whole);
        allowance.spend(tx.now)?;
        tx.save(stored.as_ref(), &allowance);
        Ok(())
    }

    /// For something that has no transaction of its own.
    pub(crate) async fn spend_alone(&self, limit: Limit, subject: impl Display) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let mut tx = self.tx();
            self.spend(&mut tx, limit, &subject).await?;
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    /// As [`spend`](Self::spend), for a caller who goes on without if the limit is reached.
    pub(crate) async fn try_spend(&self, tx: &mut Tx, limit: Limit, subject: impl Display) -> Result<bool> {
        match self.spend(tx, limit, subject).await {
            Err(Error::Limited { .. }) => Ok(false),
            spent => spent.map(|()| true),
        }
    }
}
