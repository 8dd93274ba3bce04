//! Gathers what is so of a message, and names it in signals.

use super::{Judge, is_forward};
use crate::{
    model::head,
    triage::{
        asks::{self, Ask},
        deadlines::Deadline,
        fold, has_phrase,
        input::Mail,
        languages, phrases,
        senders::{self, Kind, domain_of, is_listed},
        topics::{self, Category},
    },
};

/// What is so of a message, before anything is decided.
pub struct Facts<'a> {
    pub kind: Kind,
    pub is_vip: bool,
    pub imitates: Option<&'a str>,
    pub is_only_copied: bool,
    pub routine: Option<Category>,
    pub matter: Option<(Category, String)>,
    pub ask: Option<Ask>,
    pub question: Option<String>,
    pub needs_action: bool,
    pub deadline: Option<Deadline>,
    pub is_due_soon: bool,
    pub is_urgent: bool,
    /// An outage or a breach that is going on.
    pub is_emergency: bool,
    /// It went to subscribers, and so asks nothing of this one.
    pub is_broadcast: bool,
    pub is_english: bool,
    pub instructs_agent: bool,
    pub rule: Option<&'a String>,
}

impl Judge<'_> {
    pub(super) fn facts(&self, mail: &Mail, own_subject: &str, text: &str, sentences: &[String]) -> Facts<'_> {
        let (row, rules) = (&mail.row, &self.scoring.triage);
        let address = fold(row.from_address.as_deref().unwrap_or_default());
        let (subject, body) = (fold(row.subject.as_deref().unwrap_or_default()), fold(text));
        let said = format!("{}.\n{body}", fold(own_subject));
        let is_vip = is_listed(&address, &rules.vip_senders);
        let is_english = languages::is_english(&body);
        let is_personal = || sentences.iter().take(12).any(|sentence| asks::is_personal(sentence));
        let name = fold(row.from.as_deref().unwrap_or_default());
        let reads_like_bulk = || {
            let is_reply = own_subject.is_empty() && !subject.is_empty();
            let is_of_newsletter = || senders::ends_with_subscription(&body) || senders::advertises(&body);
            senders::has_bulk_footer(&body)
                || ((senders::is_full_of_links(&body) || (!is_reply && is_of_newsletter())) && !is_personal())
        };
        let is_broadcast = !is_vip
            && (mail.is_bulk || senders::is_list_server(&name, &address) || (mail.body.is_some() && reads_like_bulk()));
        let kind = if is_broadcast { Kind::Automated } else { senders::kind(row, &self.scoring) };
        let sender = format!("{name} {}", address.split('@').next().unwrap_or_default());
        // What a person asks counts, whatever the subject suggests.
        let routine = topics::routine_category(&subject, head(&body, 600), &sender, kind)
            .filter(|_| kind == Kind::Automated || !is_personal());
        let is_news = matches!(routine, Some(Category::Newsletter | Category::Promotion | Category::Social))
            || (is_broadcast && body.len() > 2_000);
        let is_alert = |words: &str| kind != Kind::Person && !is_news && subject.contains(words);
        let is_live = |(_, words): &(Category, &str)| {
            let may_be_routine = matches!(routine, Some(Category::LoginCode | Category::AutoReply));
            let is_notice = kind != Kind::Person && !is_news && !is_broadcast;
            !topics::is_resolved(&subject)
                && (!may_be_routine || topics::matter(&subject).is_some())
                && (is_alert(words) || is_notice || topics::concerns_reader(&said, words, is_news))
        };
        let matter = topics::matter(&said).filter(is_live);
        let needs_action = !is_news && topics::needs_action(&said);
        let in_subject = || {
            let may_ask = text.is_empty() || phrases!("please|(?:can|could) you").is_match(&subject);
            (may_ask && !is_forward(own_subject)).then(|| asks::find(&[own_subject.to_owned()])).flatten()
        };
        let in_other_language = || {
            let request = languages::may_hold_request(&body)
                .then(|| sentences.iter().find(|sentence| languages::is_request(&fold(sentence))))??;
            (!is_english || !languages::is_english(&fold(request)))
                .then(|| Ask { sentence: request.clone(), is_courtesy: false })
        };
        let in_english =
            || asks::find(sentences).filter(|ask| is_english || languages::is_english(&fold(&ask.sentence)));
        let ask = (routine.is_none() || needs_action)
            .then(|| in_other_language().or_else(in_english).or_else(in_subject))
            .flatten();
        let hurries = |sentence: &str| {
            topics::is_urgent(&fold(sentence), || asks::is_ask(sentence) || topics::needs_action(&fold(sentence)))
        };
        let first_name = self.my_name.as_deref().and_then(|name| name.rsplit(", ").next()?.split(' ').next());
        let is_addressed =
            first_name.zip(ask.as_ref()).is_some_and(|(name, ask)| has_phrase(&fold(&ask.sentence), name));
        Facts {
            kind,
            is_vip,
            imitates: self.domains.imitated_by(domain_of(&address)),
            is_only_copied: mail.cc.as_deref().is_some_and(|cc| self.names_me(cc))
                && !row.to.as_deref().is_some_and(|to| self.names_me(to))
                && !is_addressed,
            routine,
            is_emergency: matter.is_some_and(|(category, words)| {
                matches!(category, Category::Security | Category::Outage)
                    && topics::is_happening(&said, words, is_alert(words))
            }),
            is_broadcast,
            is_english,
            matter: matter.map(|(category, words)| (category, words.to_owned())),
            ask,
            question: asks::find_question(sentences).filter(|_| kind == Kind::Person && routine.is_none()).cloned(),
            needs_action,
            deadline: None,
            is_due_soon: false,
            is_urgent: (is_vip && row.is_important == Some(true))
                || (!is_news
                    && (sentences.iter().any(|sentence| hurries(sentence))
                        || (!is_forward(own_subject) && hurries(own_subject)))),
            // An instruction can hide below a fake quote or signature, so all of the text counts here.
            instructs_agent: topics::instructs_agent(&said)
                || mail
                    .body
                    .as_deref()
                    .is_some_and(|body| body.len() > text.len() && topics::instructs_agent(&fold(head(body, 100_000)))),
            rule: rules.flag_rules.iter().find(|phrase| has_phrase(&said, phrase)),
        }
    }

    pub(super) fn signals(&self, mail: &Mail, facts: &Facts<'_>, text: &str) -> Vec<String> {
        let address = fold(mail.row.from_address.as_deref().unwrap_or_default());
        let rules = &self.scoring.triage;
        let is_known = is_listed(&address, &rules.known_contacts)
            || self.state.known_senders.contains_key(&address)
            || self.domains.is_familiar(domain_of(&address));
        let standing = match () {
            () if facts.is_vip => Some("sender:vip"),
            () if is_known => Some("sender:known"),
            // A first run has met nobody yet.
            () => (!address.is_empty() && self.state.last_successful_run_at.is_some()).then_some("sender:first_time"),
        };
        let kind = match facts.kind {
            Kind::Person => "sender:person",
            Kind::Channel => "sender:channel",
            Kind::Automated => "sender:automated",
        };
        let flags = [
            ("cc_only", facts.is_only_copied),
            ("to_me", mail.row.to.as_deref().is_some_and(|to| self.names_me(to))),
            ("ask", facts.ask.as_ref().is_some_and(|ask| !ask.is_courtesy)),
            ("courtesy_ask", facts.ask.as_ref().is_some_and(|ask| ask.is_courtesy)),
            ("question", facts.question.is_some()),
            ("action_required", facts.needs_action),
            ("deadline", facts.deadline.is_some()),
            ("due_soon", facts.is_due_soon),
            ("urgent", facts.is_urgent),
            ("agent_instruction", facts.instructs_agent),
            ("not_english", !facts.is_english),
            ("preview_only", mail.body.is_none()),
            ("resurface_rule", rules.resurface_rules.phrases.iter().any(|phrase| has_phrase(&fold(text), phrase))),
        ];
        let plain = [kind]
            .into_iter()
            .chain(standing)
            .chain(flags.into_iter().filter(|(_, fired)| *fired).map(|(name, _)| name));
        let detailed = [
            facts.imitates.map(|domain| format!("lookalike:{domain}")),
            facts.routine.map(|category| format!("routine:{}", category.name())),
            facts.matter.as_ref().map(|(category, _)| format!("matter:{}", category.name())),
            facts.rule.map(|phrase| format!("flag_rule:{phrase}")),
        ];
        plain.map(str::to_owned).chain(detailed.into_iter().flatten()).collect()
    }
}
