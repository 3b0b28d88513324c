//! The list of accounts, in id order, with the counters that give totals and page positions without reading it.

use std::collections::BTreeMap;

use futures::try_join;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        UserId,
        account::{Account, AccountStatus, Contact, Email, Role, StudentNumber},
        text,
    },
    store::{
        Store, Tx, Window,
        accounts::{
            account_key,
            logins::{LastLogin, last_login_key},
        },
        table::{Expression, Item, Key, Range, Record, number, padded, read_number, record, string, values},
    },
};

const DIRECTORY: &str = "DIRECTORY";
/// Attributes such as `STUDENT_ACTIVE` count accounts.
const TOTALS: &str = "DIRECTORY#TOTALS";
/// Attributes such as `s12` count the accounts in each span of ids, which has gaps.
const SPANS: &str = "DIRECTORY#SPANS";
const IDS_PER_SPAN: u64 = 256;
/// Each counter is split over this many items, so that simultaneous sign-ups seldom collide.
const LANES: u64 = 8;
/// The most rows examined per request when a filter applies.
const FILTER_STRIDE: usize = 2000;
const MAX_SEARCH_WORDS: usize = 10;

#[derive(Debug, Serialize, Deserialize)]
pub struct AccountRow {
    pub id: UserId,
    pub email: Email,
    pub first_name: String,
    pub last_name: String,
    pub role: Role,
    pub status: AccountStatus,
    pub created_at: Timestamp,
    #[serde(skip)]
    pub last_login: Option<Timestamp>,
    /// The whole account, for what the row does not copy.
    #[serde(skip)]
    pub account: Option<Account>,
    /// Address, names and student number, folded, a line each, so that a word never matches across two of them.
    words: String,
}

impl Record for AccountRow {
    fn key(&self) -> Key {
        Key::new(DIRECTORY, padded(self.id))
    }
}

#[derive(Debug, Default)]
pub struct AccountFilter {
    pub role: Option<Role>,
    pub status: Option<AccountStatus>,
    pub search: Option<String>,
}

impl AccountFilter {
    /// `holder` has the student number that the search spells, if anyone does.
    fn expression(&self, holder: Option<UserId>) -> Option<Expression> {
        let (mut terms, mut values) = (Vec::new(), Item::new());
        for (name, value) in [("role", self.role.map(string)), ("status", self.status.map(string))] {
            terms.extend(value.is_some().then(|| format!("#{name} = :{name}")));
            values.extend(value.map(|value| (format!(":{name}"), value)));
        }
        if let Some(search) = self.search.as_deref().map(text::fold) {
            let words = search.splitn(MAX_SEARCH_WORDS, ' ').map(|word| word.trim_end_matches(','));
            let has_word = words.enumerate().map(|(index, word)| {
                values.insert(format!(":word{index}"), string(word));
                format!("contains(#words, :word{index})")
            });
            terms.push(format!("({} OR #id = :holder)", Vec::from_iter(has_word).join(" AND ")));
            values.insert(":holder".into(), number(holder.unwrap_or(UserId(0))));
        }
        (!terms.is_empty()).then(|| Expression { text: terms.join(" AND "), values })
    }

    fn counts(&self, total: &str) -> bool {
        self.role.is_none_or(|role| total.starts_with(&format!("{role}_")))
            && self.status.is_none_or(|status| total.ends_with(&format!("_{status}")))
    }
}

fn total(account: &Account) -> String {
    format!("#{}_{}", account.role(), account.status)
}

impl Tx {
    fn count_account(&mut self, account: &Account, change: i32) {
        for (partition, counter) in [(TOTALS, total(account)), (SPANS, format!("#s{}", account.id.0 / IDS_PER_SPAN))] {
            let add = Expression::new(format!("ADD {counter} :change"), [(":change", number(change))]);
            self.update(Key::new(partition, account.id.0 % LANES), add, None);
        }
    }

    pub(super) fn unlist_account(&mut self, account: &Account) {
        self.delete(Key::new(DIRECTORY, padded(account.id)), None);
        self.count_account(account, -1);
    }

    pub(crate) fn list_account(&mut self, old: Option<&Account>, new: &Account) {
        self.put(&AccountRow {
            id: new.id,
            email: new.email.clone(),
            first_name: new.first_name.clone(),
            last_name: new.last_name.clone(),
            role: new.role(),
            status: new.status,
            created_at: new.created_at,
            last_login: None,
            account: None,
            words: [
                new.email.as_str(),
                &new.first_name,
                &new.last_name,
                new.student_number().map_or("", StudentNumber::as_str),
            ]
            .map(text::fold)
            .join("\n"),
        });
        match old {
            None => self.count_account(new, 1),
            Some(old) if total(old) != total(new) => {
                let shift = format!("ADD {} :one, {} :less", total(new), total(old));
                let shift = Expression::new(shift, [(":one", number(1)), (":less", number(-1))]);
                self.update(Key::new(TOTALS, new.id.0 % LANES), shift, None);
            }
            Some(_) => {}
        }
    }
}

impl Store {
    pub(crate) async fn email_of(&self, user: UserId) -> Result<Option<Email>> {
        Ok(self.value::<AccountRow>(Key::new(DIRECTORY, padded(user))).await?.map(|row| row.email))
    }

    pub(crate) async fn emails_of(&self, users: Vec<UserId>) -> Result<Vec<Email>> {
        let keys = users.into_iter().map(|user| Key::new(DIRECTORY, padded(user))).collect();
        Ok(self.batch_values::<AccountRow>(keys).await?.into_iter().map(|row| row.email).collect())
    }

    pub(crate) async fn directory_after(&self, after: UserId, limit: usize) -> Result<Vec<Contact>> {
        let rows: Vec<AccountRow> =
            self.first(Range::all(DIRECTORY).with_sort_key("sk > :sk", padded(after)), limit).await?;
        Ok(rows.into_iter().map(|row| Contact { id: row.id, email: row.email }).collect())
    }

    /// How many accounts have each of `roles`, whatever their status.
    pub async fn count_accounts<const N: usize>(&self, roles: [Role; N]) -> Result<[usize; N]> {
        let totals = self.counters(TOTALS).await?;
        Ok(roles.map(|role| sum(&totals, &AccountFilter { role: Some(role), ..Default::default() })))
    }

    /// One page, newest first, and the number of matches.
    pub async fn find_accounts(&self, filter: &AccountFilter, window: Window) -> Result<(Vec<AccountRow>, usize)> {
        let holder = match StudentNumber::parse(filter.search.as_deref()) {
            Ok(Some(number)) => self.holder_of(&number).await?.map(|holder| holder.id),
            _ => None,
        };
        let (mut rows, total) = match filter.expression(holder) {
            None => {
                let (rows, totals) = try_join!(self.directory_page(window), self.counters(TOTALS))?;
                (rows, sum(&totals, filter))
            }
            Some(expression) if filter.search.is_some() => self.filter_directory(expression, window, None).await?,
            Some(expression) => {
                let total = sum(&self.counters(TOTALS).await?, filter);
                self.filter_directory(expression, window, Some(total)).await?
            }
        };
        let keys = rows.iter().flat_map(|row| [last_login_key(row.id), account_key(&row.email)]);
        let mut found = self.batch(keys.collect()).await?;
        for row in &mut rows {
            row.last_login = found.take::<LastLogin>(&last_login_key(row.id))?.map(|login| login.at);
            row.account = found.take(&account_key(&row.email))?.map(|account| account.value);
        }
        Ok((rows, total))
    }

    /// Steps over whole spans by their counters, so at most one span's rows are read beyond the page.
    async fn directory_page(&self, window: Window) -> Result<Vec<AccountRow>> {
        let (mut range, mut to_skip) = (Range::all(DIRECTORY), window.offset);
        if to_skip >= IDS_PER_SPAN as usize {
            let spans = self.counters(SPANS).await?.into_iter();
            let spans: BTreeMap<u64, usize> =
                spans.filter_map(|(name, count)| Some((name.strip_prefix('s')?.parse().ok()?, count))).collect();
            for (span, count) in spans.into_iter().rev() {
                if count > to_skip {
                    break;
                }
                to_skip -= count;
                range = range.with_sort_key("sk < :sk", padded(span * IDS_PER_SPAN));
            }
        }
        let mut cursor = self.cursor(range.descending());
        cursor.skip(to_skip).await?;
        values(cursor.take(window.size).await?)
    }

    /// Stops at the end of the page if the total is known; a search has to count its own.
    async fn filter_directory(
        &self,
        filter: Expression,
        window: Window,
        total: Option<usize>,
    ) -> Result<(Vec<AccountRow>, usize)> {
        let wanted = window.offset..(window.offset + window.size).min(total.unwrap_or(usize::MAX));
        let mut cursor = self.cursor(Range::all(DIRECTORY).descending().filtered(filter));
        // The stride starts small and grows, because a filter that most rows pass fills its page at once.
        let (mut rows, mut seen, mut stride) = (Vec::new(), 0, wanted.end);
        while seen < wanted.end && !wanted.is_empty() {
            stride = stride.saturating_mul(4).min(FILTER_STRIDE);
            let Some(page) = cursor.next(stride).await? else { break };
            for item in page {
                if wanted.contains(&seen) {
                    rows.push(record::decode(item)?.value);
                }
                seen += 1;
            }
        }
        match total {
            Some(total) => Ok((rows, total)),
            None => Ok((rows, seen + cursor.skip(usize::MAX).await?)),
        }
    }

    /// Each counter, summed over its lanes.
    async fn counters(&self, partition: &str) -> Result<BTreeMap<String, usize>> {
        let mut sums = BTreeMap::new();
        for mut lane in self.cursor(Range::all(partition)).take(usize::MAX).await? {
            record::check_format(&lane)?;
            lane.remove("fmt");
            for (name, value) in lane {
                if let Some(count) = read_number::<usize>(Some(&value)) {
                    *sums.entry(name).or_default() += count;
                }
            }
        }
        Ok(sums)
    }
}

fn sum(totals: &BTreeMap<String, usize>, filter: &AccountFilter) -> usize {
    totals.iter().filter(|(name, _)| filter.counts(name)).map(|(_, count)| count).sum()
}
