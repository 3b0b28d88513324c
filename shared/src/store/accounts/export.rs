//! All that is stored about one person. Items are given whole, so a new kind of record cannot be forgotten here.

use serde_json::{Map, Value, json};

use super::{account_key, user_partition};
use crate::{
    Error, Result,
    domain::{
        account::Account,
        allowance::Limit,
        audit::{Actor, Entity},
    },
    store::{
        Store,
        reports::hours::number_partition,
        table::{Item, Key, Range},
    },
};

/// The store's own, and whatever would open a door.
const LEFT_OUT: [&str; 9] = ["pk", "sk", "ver", "fmt", "ttl", "password_hash", "ticket_secret", "token", "hash"];

fn shown(mut item: Item) -> Result<Value> {
    item.retain(|name, _| !LEFT_OUT.contains(&name.as_str()));
    let mut value: Value = serde_dynamo::from_item(item).map_err(Error::internal)?;
    value.sort_all_objects();
    Ok(value)
}

impl Store {
    /// The records by kind, in their stored form.
    pub async fn export_account(&self, account: &Account, actor: &Actor) -> Result<Map<String, Value>> {
        let mut attempts = self.attempts();
        loop {
            let mut tx = self.tx();
            self.spend(&mut tx, Limit::Exports, account.id).await?;
            tx.audit(actor, "EXPORT_USER", Entity::User, account.id.0);
            if attempts.commit(tx).await? {
                break;
            }
        }
        let mut export = Map::new();
        export.insert(
            "account".into(),
            shown(self.item(account_key(&account.email)).await?.ok_or_else(Account::not_found)?)?,
        );
        let of_number =
            account.student_number().map(|number| (Some("hours"), Range::all(number_partition(number.as_str()))));
        let sources = (Some("login_sources"), Range::prefixed(format!("THROTTLE#{}", account.email), "FROM#"));
        for (kind, range) in [(None, Range::all(user_partition(account.id))), sources].into_iter().chain(of_number) {
            for item in self.cursor(range).take(usize::MAX).await? {
                let own_kind = Key::of(&item).sk.split('#').next().unwrap_or_default().to_lowercase();
                let list = export.entry(kind.map_or(own_kind, str::to_owned)).or_insert_with(|| json!([]));
                list.as_array_mut().into_iter().try_for_each(|list| shown(item.clone()).map(|it| list.push(it)))?;
            }
        }
        self.number_audit_entries().await?;
        let (mut acts, mut after) = (Vec::new(), Some(0));
        while let Some(from) = after {
            let found = self.acts_of(account.id, from).await?;
            acts.extend(found.0);
            after = found.1;
        }
        export.insert("audit".into(), json!(acts));
        Ok(export)
    }
}
