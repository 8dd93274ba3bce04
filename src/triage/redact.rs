//! Hides one-time codes, sign-in links, tokens, and card and account numbers. Order numbers, dates and prices stay.

use regex::{Captures, Regex};
use serde_json::Value;

use super::phrases;
use crate::model::{Row, pattern};
use serde::{Serialize, de::DeserializeOwned};

const MARK: &str = "[redacted]";

/// Words for a code or a password, in the languages that services write in.
fn code_words() -> &'static Regex {
    pattern!(
        r"(?i)(?-u:\b)(?:otp|pin|2fa|mfa|tan|ma)(?-u:\b)|code|passw|passphrase|verif|c[oó]dig|codice|k[oó]d|koodi|senha|contraseña|wachtwoord|kennwort|hasło|şifre|mã |код|парол|コード|認証|確認番号|パスワード|暗証|코드|인증|验证|驗證|代码|校验|密码|动态码|رمز|كود|קוד|κωδικ|कोड|รหัส"
    )
}

/// The text without the phrases in which those words mean something harmless.
fn without_harmless_words(text: &str) -> std::borrow::Cow<'_, str> {
    let harmless = pattern!(
        r"(?i)(?-u:\b)(?:zip|postal|post|area|country|error|status|exit|promo|promotion|discount|coupon|voucher|dress|source|cost|project|billing|product|tax|bar|qr|en|de|uni|our|vs) ?code[sd]?|code[- ]?(?:review|freeze|base|name|change|coverage|of conduct|quality|path|owner|complete)[a-z]*|c[oó]digo postal|code postal|verified|password (?:policy|manager)"
    );
    harmless.replace_all(text, |found: &Captures| " ".repeat(found[0].len()))
}

fn floor(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|at| text.is_char_boundary(*at)).unwrap_or(0)
}

/// The last characters before a match, and the first after it.
fn surroundings(text: &str, span: std::ops::Range<usize>, reach: usize) -> (&str, &str) {
    (&text[floor(text, span.start.saturating_sub(reach))..span.start], &text[span.end..floor(text, span.end + reach)])
}

fn is_labelled_harmless(before: &str) -> bool {
    pattern!(
        r"(?i)(?:[$€£¥#№]|(?-u:\b)(?:order|invoice|receipt|ticket|case|ref|reference|tracking|booking|po|pr|issue|build|version|flight|room|suite|ext|box|usd|eur|gbp|phone|tel|call|bestellung|commande|pedido)(?: (?:number|no|id|nr))?(?: is)?[.:]*) *$"
    )
    .is_match(before)
}

/// The one-time codes in `text`. `is_announced` says that another field of the same mail speaks of a code.
fn find_codes(text: &str, is_announced: bool, codes: &mut Vec<String>) {
    let candidates = pattern!(
        r"(?-u:\b)(?:[A-Z]{1,3}-[0-9]{4,8}|[0-9]{3,4}[- ][0-9]{3,4}|[0-9]{4,8}|[A-Z0-9]{3,5}-[A-Z0-9]{3,5}|[A-Za-z0-9]{5,10})(?-u:\b)|[０-９]{4,8}"
    );
    if !text.contains(char::is_numeric) && !text.contains('-') {
        return;
    }
    // Google's own form needs no word.
    codes.extend(pattern!(r"(?-u:\b)G-[0-9]{6}(?-u:\b)").find_iter(text).map(|code| code.as_str().to_owned()));
    let plain = without_harmless_words(text);
    if !is_announced && !code_words().is_match(&plain) && !plain.contains(" is your ") && !plain.contains(" to ") {
        return;
    }
    for found in candidates.find_iter(text) {
        let code = found.as_str();
        let has_digit = code.contains(char::is_numeric);
        if !has_digit && !code.contains('-') {
            continue;
        }
        let (before, after) = surroundings(&plain, found.range(), 160);
        let (just_before, just_after) = surroundings(&plain, found.range(), 36);
        let is_alone = before.trim_end_matches([' ', '*']).ends_with('\n')
            && after.trim_start_matches([' ', '*', '\r']).chars().next().is_none_or(|c| c == '\n')
            || code == text.trim();
        let is_named = pattern!(r#"(?i)(?:code|otp|pin|passcode|password)(?: is)?[:：]? *["']?$"#)
            .is_match(just_before)
            || pattern!(r"(?i)^ is (?:your|the) [a-z ]*(?:code|otp|pin)").is_match(after);
        let is_part_of_more = pattern!(r"[0-9][-/.,:]$|[/=@_+.]$").is_match(just_before) && !is_named
            || pattern!(r"^(?:[-/.,:][0-9]|[@%/]| ?(?:USD|EUR|GBP|€|円|元|年))").is_match(just_after);
        let is_plain_number = pattern!(r"^(?:[A-Z]-)?[0-9０-９ -]+$").is_match(code)
            && !pattern!("^(?:19|20)[0-9]{2}(?:[- ]20[0-9]{2})?$").is_match(code);
        let is_instruction = pattern!(r"(?i)(?:use|enter) $").is_match(just_before)
            && pattern!(r"(?i)^ (?:to|as|for) [a-z ]{0,20}(?:sign|log|verif|confirm|authent|access|reset)")
                .is_match(after);
        let is_near_word = code_words().is_match(before) || code_words().is_match(&after[..floor(after, 70)]);
        // Four digits are often something else, so they need the word in their own sentence.
        let is_close = || {
            code.len() > 4
                || [before.rsplit(['.', '\n']).next(), after.split(['.', '\n']).next()]
                    .into_iter()
                    .flatten()
                    .any(|part| code_words().is_match(part))
        };
        let is_mixed = code.chars().filter(char::is_ascii_digit).count() >= 2
            && !pattern!(r"^[0-9]+[a-z]+$|^[A-Z]{2,}-[0-9]+$").is_match(code)
            && code_words().is_match(just_before);
        let is_code = is_named
            || is_instruction
            || (is_alone && (is_announced || is_near_word))
            || is_mixed
            || (is_plain_number && ((is_near_word && is_close()) || (is_announced && code.len() == 6)));
        if is_code && !is_part_of_more && !is_labelled_harmless(just_before) {
            codes.push(code.to_owned());
        }
    }
}

/// Long, and made of letters and digits in no order that a person would choose.
fn is_opaque(part: &str) -> bool {
    let count = |class: fn(&u8) -> bool| part.bytes().filter(class).count();
    let (digits, upper, lower) =
        (count(u8::is_ascii_digit), count(u8::is_ascii_uppercase), count(u8::is_ascii_lowercase));
    let is_slug = part.split(['-', '_']).all(|word| {
        word.bytes().all(|byte| byte.is_ascii_digit()) || word.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
    });
    part.len() >= 16 && !is_slug && ((upper >= 3 && lower >= 3) || (digits >= 2 && upper + lower >= 2))
}

fn is_secret_link(link: &str, is_about_access: bool) -> bool {
    let (host, rest) = link.split_once("://").map_or(link, |(_, rest)| rest).split_once(['/', '?']).unwrap_or_default();
    let decoded = percent_encoding::percent_decode_str(rest).decode_utf8_lossy();
    let lower = decoded.to_lowercase();
    let has_secret_parameter = pattern!(r"(?:^|[?&#;])(?:[a-z_-]*(?:token|secret|signature|password|ticket|nonce)|code|oobcode|key|api_?key|otp|auth|sig|jwt|session(?:id)?|magic)=[^&]{4}").is_match(&lower);
    let grants_access = pattern!(r"reset|recover|verif|confirm|activat|magic|log-?in|sign-?in|auth|approv|invit|unlock|password|token|otp|invoice|/pay").is_match(&lower);
    let parts = || decoded.split(['/', '?', '&', '=', '#', '.']);
    let is_shared_place = pattern!(
        r"(?:^|\.)(?:teams\.microsoft\.com|zoom\.us|sharepoint\.com|docs\.google\.com|github\.com|atlassian\.net)$"
    )
    .is_match(host)
        && !grants_access;
    let has_short_token = || {
        parts().any(|part| {
            part.len() >= 6
                && part.contains(|c: char| c.is_ascii_digit())
                && part.contains(|c: char| c.is_ascii_alphabetic())
                && !part.contains('-')
        })
    };
    has_secret_parameter
        || ((grants_access || is_about_access) && !is_shared_place && parts().any(is_opaque))
        || (grants_access && !lower.contains("invoice") && has_short_token())
}

fn passes_luhn(digits: &[u32]) -> bool {
    digits
        .iter()
        .rev()
        .enumerate()
        .map(|(at, digit)| if at % 2 == 1 { digit * 2 % 10 + digit / 5 } else { *digit })
        .sum::<u32>()
        % 10
        == 0
}

fn is_iban(text: &str) -> bool {
    let values: Vec<_> = text.chars().filter_map(|c| c.to_digit(36)).collect();
    values.len() >= 15
        && values[4..]
            .iter()
            .chain(&values[..4])
            .fold(0, |rest, value| (rest * if *value > 9 { 100 } else { 10 } + value) % 97)
            == 1
}

#[derive(Clone, Default)]
pub struct Redactor {
    /// The user's own phrases to hide.
    extra: Option<Regex>,
}

impl Redactor {
    pub fn new(phrases: &[String]) -> Self {
        let escaped: Vec<_> =
            phrases.iter().map(|phrase| regex::escape(phrase.trim())).filter(|phrase| !phrase.is_empty()).collect();
        let pattern =
            regex::RegexBuilder::new(&escaped.join("|")).case_insensitive(true).size_limit(usize::MAX).build();
        Self { extra: pattern.ok().filter(|_| !escaped.is_empty()) }
    }

    /// Redacts the fields of one mail together: its subject can announce the code that its body gives.
    pub fn fields(&self, fields: &mut [&mut String]) {
        let announces = |text: &&mut String| {
            let head = &text[..floor(text, 2_000)];
            code_words().is_match(head) && code_words().is_match(&without_harmless_words(head))
        };
        let is_announced = fields.iter().any(announces);
        let access_words =
            || phrases!(r"(?i:sign[- ]?in|log[- ]?in|reset|approve|approval|activate|magic link|confirm your|invited)");
        let is_about_access = is_announced
            || fields.iter().any(|text| text.contains("://"))
                && fields.iter().any(|text| access_words().is_match(text));
        let mut codes = Vec::new();
        for text in fields.iter_mut() {
            self.hide_by_shape(text, is_about_access);
            find_codes(text, is_announced, &mut codes);
        }
        let spellings = |code: &String| {
            [
                code.clone(),
                code.replace(['-', ' '], ""),
                code.trim_start_matches(|c: char| c.is_ascii_uppercase() || c == '-').to_owned(),
            ]
        };
        let mut codes: Vec<_> = codes.iter().flat_map(spellings).filter(|code| code.len() >= 4).collect();
        codes.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
        codes.dedup();
        for text in fields.iter_mut() {
            hide_codes(text, &codes);
        }
    }

    fn hide_by_shape(&self, text: &mut String, is_about_access: bool) {
        let mut replace = |pattern: &Regex, with: &dyn Fn(&Captures, &str) -> Option<String>| {
            if pattern.is_match(text) {
                *text = pattern
                    .replace_all(text, |found: &Captures| with(found, text).unwrap_or_else(|| found[0].to_owned()))
                    .into_owned();
            }
        };
        replace(
            pattern!(
                r#"(?:https?://([^\s/?<>"]+)|(?-u:\b)((?:[a-z0-9-]+\.)+[a-z]{2,}))[/?][^\s<>"')\]]*[^\s<>"')\].,]"#
            ),
            &|found, _| {
                let host = found.get(1).or(found.get(2))?.as_str().rsplit('@').next()?;
                is_secret_link(&found[0], is_about_access).then(|| format!("[redacted link to {host}]"))
            },
        );
        replace(
            pattern!(
                r"(?-u:\b)(?:eyJ[A-Za-z0-9_-]{8,}(?:\.[A-Za-z0-9_-]*){0,2}|(?:[spr]k[-_]|gh[pousr]_|github_pat_|glpat-|xox[abprs]-|AIza)[A-Za-z0-9_-]{16,}|A[KS]IA[A-Z0-9]{16})|-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*"
            ),
            &|_, _| Some(MARK.into()),
        );
        replace(
            pattern!(
                r"(?i)((?-u:\b)(?:bearer|(?:token|secret|(?:api|access|license|recovery)[ _-]?key|password|passphrase|passwort)(?: is:?| ?[:=]))\s*)(\S{5,}[^\s.,])"
            ),
            &|found, _| {
                let is_word = found[2].chars().skip(1).all(char::is_lowercase)
                    || found[2].starts_with("[redacted")
                    || found[2].starts_with("http");
                (!is_word).then(|| format!("{}{MARK}", &found[1]))
            },
        );
        replace(
            pattern!(r"(?-u:\b)[A-Z]{2}[0-9]{2}(?: ?[A-Z0-9]{4}){2,7}(?: ?[A-Z0-9]{1,3})?(?-u:\b)"),
            &|found, _| is_iban(&found[0]).then(|| MARK.into()),
        );
        replace(
            pattern!(r"(?-u:\b)(?:[2-6][0-9]{3}(?:[ -]?[0-9]{4}){3}|3[0-9]{3}[ -]?[0-9]{6}[ -]?[0-9]{4,5})(?-u:\b)"),
            &|found, text| {
                let digits: Vec<_> = found[0].chars().filter_map(|c| c.to_digit(10)).collect();
                let (before, _) = surroundings(text, found.get_match().range(), 36);
                ((passes_luhn(&digits) || before.to_lowercase().contains("card")) && !is_labelled_harmless(before))
                    .then(|| MARK.into())
            },
        );
        replace(
            pattern!(
                r"(?i)((?-u:\b)(?:account|acct|a/c|routing|sort code|iban|kontonummer|ssn|cvv|cvc)\.?(?: (?:number|no|nr)\.?)?(?: is)?[:# ]+)((?:[A-Z]{2})?[0-9][0-9 -]{1,28}[0-9])"
            ),
            &|found, _| {
                let is_long = found[2].bytes().filter(u8::is_ascii_digit).count() >= 6
                    && !pattern!("^20[0-9]{2}-[0-9]{2}-[0-9]{2}$").is_match(&found[2]);
                (is_long || found[1].to_lowercase().starts_with("cv")).then(|| format!("{}{MARK}", &found[1]))
            },
        );
        if let Some(extra) = &self.extra {
            replace(extra, &|_, _| Some(MARK.into()));
        }
    }

    /// `more` are other texts of the same mail.
    pub fn row(&self, row: &mut Row, more: Vec<&mut String>) {
        let Row { from, subject, preview, to, .. } = row;
        let mut texts: Vec<&mut String> = [subject, preview, from, to].into_iter().flatten().collect();
        texts.extend(more);
        self.fields(&mut texts);
    }

    pub fn envelope(&self, envelope: &mut Value) {
        let parts = envelope.as_object_mut().into_iter().flatten();
        parts
            .filter(|(name, _)| ["results", "items", "raw_response", "chat_name"].contains(&name.as_str()))
            .for_each(|(_, part)| self.value(part));
    }

    pub fn typed<T: Serialize + DeserializeOwned>(&self, result: &T) -> serde_json::Result<T> {
        let mut value = serde_json::to_value(result)?;
        self.value(&mut value);
        serde_json::from_value(value)
    }

    /// Redacts every text in a result but those that only identify or date something.
    fn value(&self, value: &mut Value) {
        match value {
            Value::Array(items) if items.iter().any(|item| !item.is_string()) => {
                items.iter_mut().for_each(|item| self.value(item))
            }
            _ => {
                let mut texts = Vec::new();
                self.gather(value, &mut texts);
                self.fields(&mut texts);
            }
        }
    }

    fn gather<'a>(&self, value: &'a mut Value, texts: &mut Vec<&'a mut String>) {
        const KEPT: [&str; 11] = [
            "date",
            "received_at",
            "at",
            "start_time",
            "end_time",
            "full_time",
            "since",
            "until",
            "path",
            "meeting_link",
            "from_address",
        ];
        match value {
            Value::String(text) => texts.push(text),
            Value::Array(items) => items.iter_mut().for_each(|item| self.gather(item, texts)),
            Value::Object(fields) => {
                for (name, field) in fields {
                    // An event's id quotes its subject.
                    let is_opaque_id = name == "id" && !field.as_str().is_some_and(|id| id.starts_with('{'));
                    match field {
                        _ if KEPT.contains(&name.as_str()) || is_opaque_id => {}
                        Value::Array(items) if name != "links" && items.first().is_some_and(Value::is_object) => {
                            items.iter_mut().for_each(|item| self.value(item))
                        }
                        _ => self.gather(field, texts),
                    }
                }
            }
            _ => {}
        }
    }
}

fn hide_codes(text: &mut String, codes: &[String]) {
    // More than a mail has, and few enough that a text made of codes cannot make this quadratic.
    const ONE_BY_ONE: usize = 64;
    if codes.len() > ONE_BY_ONE {
        *text = pattern!(r"[A-Za-z0-9-]*[0-9]{2}[A-Za-z0-9-]*").replace_all(text, MARK).into_owned();
    }
    for code in codes.iter().take(ONE_BY_ONE) {
        let is_whole = |at: &usize| {
            !text[..*at].ends_with(|c: char| c.is_ascii_digit())
                && !text[at + code.len()..].starts_with(|c: char| c.is_ascii_digit())
        };
        let places: Vec<_> = text.match_indices(code.as_str()).map(|(at, _)| at).filter(is_whole).collect();
        if !places.is_empty() {
            let starts = [0].into_iter().chain(places.iter().map(|at| at + code.len()));
            *text = starts
                .zip(places.iter().copied().chain([text.len()]))
                .map(|(start, end)| &text[start..end])
                .collect::<Vec<_>>()
                .join(MARK);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn redacted(text: &str) -> String {
        let mut text = text.to_owned();
        Redactor::new(&["Project Kestrel".into()]).fields(&mut [&mut text]);
        text
    }

    #[test]
    fn secrets_go() {
        for (text, expected) in [
            (
                "Your code is 482-913. Order 55123456 ships 2026-11-02.",
                "Your code is [redacted]. Order 55123456 ships 2026-11-02.",
            ),
            ("Enter 771204 to sign in", "Enter [redacted] to sign in"),
            ("確認コードは 482913 です", "確認コードは [redacted] です"),
            ("Go to https://id.example.com/reset?token=abcd1234.", "Go to [redacted link to id.example.com]."),
            (
                "Approve: https://flow.example.com/r/Zk3xQp9LmN2vB7tYw4Rs",
                "Approve: [redacted link to flow.example.com]",
            ),
            ("Card 4111 1111 1111 1111, IBAN DE89 3704 0044 0532 0130 00", "Card [redacted], IBAN [redacted]"),
            ("Account number: 12345678. Password: hunter2!x", "Account number: [redacted]. Password: [redacted]"),
            ("key ghp_0123456789abcdefABCDEF for project kestrel", "key [redacted] for [redacted]"),
        ] {
            assert_eq!(redacted(text), expected);
        }
    }

    #[test]
    fn orders_dates_and_prices_stay() {
        for text in [
            "Code review for PR 48213 is due 11/3/2026, zip code 10001",
            "Order #4111111111111111 came to $1250.00 in 2026",
            "Use promo code SAVE2026 at https://shop.example.com/deals/winter-sale-2026",
            "The password is required for room 4012. Call 555-123-4567",
        ] {
            assert_eq!(redacted(text), text);
        }
    }

    #[test]
    fn a_subject_announces_the_code_in_its_own_mail_only() {
        let mut rows = json!({"results": [{"id": "482913", "subject": "Your sign-in code", "preview": "482913"}, {"subject": "Units", "preview": "482913"}]});
        Redactor::default().value(&mut rows);
        assert_eq!(
            rows,
            json!({"results": [{"id": "482913", "subject": "Your sign-in code", "preview": MARK}, {"subject": "Units", "preview": "482913"}]})
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_named_code_goes_whatever_surrounds_it(before in "[a-zé日 .\n]{0,60}", code in "[0-9]{4,8}", after in "[a-zé日 .\n]{0,60}") {
            let text = redacted(&format!("{before} Your security code is {code} {after}"));
            prop_assert!(!text.contains(&code));
        }
    }
}
