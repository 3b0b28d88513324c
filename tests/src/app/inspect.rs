//! What the functions leave behind: mail, logs, items and files.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use aws_sdk_dynamodb::types::AttributeValue;
use serde_json::Value;

use super::{BUCKET, TABLE, TestApp};
use crate::{Mail, mailbox};

impl TestApp {
    /// Every mail delivered so far. Mail waits in the outbox until [`run_worker`](Self::run_worker).
    pub fn mails(&self) -> Vec<Mail> {
        let set_aside = self.mail_set_aside();
        mailbox::read(&if set_aside.exists() { set_aside } else { self.mail_folder() })
    }

    pub fn mails_to(&self, address: &str) -> Vec<Mail> {
        self.mails().into_iter().filter(|mail| mail.to == address).collect()
    }

    /// Runs the worker, and gives the last mail to this address whose subject has these words.
    pub async fn last_mail(&self, address: &str, subject: &str) -> Mail {
        self.run_worker().await;
        let mail = self.mails_to(address).into_iter().rfind(|mail| mail.subject.contains(subject));
        mail.unwrap_or_else(|| panic!("{address} has no mail about {subject}, only {:?}", self.subjects_to(address)))
    }

    /// The subjects of someone's mail without their `[EMS] ` prefix, sorted, because delivery keeps no order.
    pub fn subjects_to(&self, address: &str) -> Vec<String> {
        let unprefixed = |mail: Mail| mail.subject.strip_prefix("[EMS] ").expect("a subject has the prefix").to_owned();
        let mut subjects: Vec<_> = self.mails_to(address).into_iter().map(unprefixed).collect();
        subjects.sort();
        subjects
    }

    /// Makes every delivery fail until [`mend_mail`](Self::mend_mail), by putting a file in the folder's place.
    pub fn break_mail(&self) {
        fs::rename(self.mail_folder(), self.mail_set_aside()).expect("mail was working");
        fs::write(self.mail_folder(), "").expect("the temporary folder is writable");
    }

    pub fn mend_mail(&self) {
        fs::remove_file(self.mail_folder()).expect("mail was broken");
        fs::rename(self.mail_set_aside(), self.mail_folder()).expect("mail was broken");
    }

    /// All that the functions have logged, a JSON object a line.
    pub fn logs(&self) -> String {
        self.log.text()
    }

    pub fn log_lines(&self) -> Vec<Value> {
        self.logs().lines().map(|line| serde_json::from_str(line).expect("a log line is JSON")).collect()
    }

    /// A client of the engine itself, for the table [`TABLE`]. No fault, meter or policy applies to it.
    pub fn dynamodb(&self) -> aws_sdk_dynamodb::Client {
        let config = aws_sdk_dynamodb::config::Builder::from(&ems::local_aws_config());
        aws_sdk_dynamodb::Client::from_conf(config.endpoint_url(self.services.dynamodb_url()).build())
    }

    /// A client of the engine itself, for the bucket [`BUCKET`].
    pub fn s3(&self) -> aws_sdk_s3::Client {
        let config = aws_sdk_s3::config::Builder::from(&ems::local_aws_config());
        aws_sdk_s3::Client::from_conf(config.endpoint_url(self.services.s3_url()).force_path_style(true).build())
    }

    /// Every item in the table.
    pub async fn items(&self) -> Vec<HashMap<String, AttributeValue>> {
        let pages = self.dynamodb().scan().table_name(TABLE).into_paginator();
        pages.items().send().try_collect().await.expect("the table is readable")
    }

    /// Overwrites one attribute of an item that exists, to make a state that no route can.
    pub async fn set_attribute(&self, (pk, sk): (&str, &str), name: &str, value: AttributeValue) {
        let update = self.dynamodb().update_item().table_name(TABLE).condition_expression("attribute_exists(pk)");
        let update = update.key("pk", AttributeValue::S(pk.into())).key("sk", AttributeValue::S(sk.into()));
        let update = update.update_expression("SET #name = :value").expression_attribute_names("#name", name);
        update.expression_attribute_values(":value", value).send().await.expect("the item exists");
    }

    /// The keys of the files in the bucket that begin with `prefix`.
    pub async fn files(&self, prefix: &str) -> Vec<String> {
        let pages = self.s3().list_objects_v2().bucket(BUCKET).into_paginator();
        let pages = pages.send().try_collect().await.expect("the bucket is readable");
        let keys = pages.into_iter().flat_map(|page| page.contents.unwrap_or_default()).filter_map(|file| file.key);
        keys.filter(|key| key.starts_with(prefix)).collect()
    }

    pub(super) fn mail_folder(&self) -> PathBuf {
        self.folder.path().join("mail")
    }

    fn mail_set_aside(&self) -> PathBuf {
        self.folder.path().join("mail-set-aside")
    }
}
