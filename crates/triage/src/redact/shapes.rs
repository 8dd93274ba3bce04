//! Secrets that their shape gives away: links, tokens, and card and account numbers.

use regex::{Captures, Regex};

use super::{MARK, is_labelled_harmless, speaks_of_access, surroundings};
use crate::model::pattern;

/// Long, and made of letters and digits in no order that a person would choose.
fn is_opaque(part: &str) -> bool {
    let count = |class: fn(&u8) -> bool| part.bytes().filter(class).count();
    let (digits, upper, lower) =
        (count(u8::is_ascii_digit), count(u8::is_ascii_uppercase), count(u8::is_ascii_lowercase));
    let is_slug = part.split(['-', '_']).all(|word| {
        word.bytes().all(|byte| byte.is_ascii_digit()) || word.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
    });
    let is_title = part.contains(['-', '_']) && !super::passwords::is_random(part);
    part.len() >= 16 && !is_slug && !is_title && ((upper >= 3 && lower >= 3) || (digits >= 2 && upper + lower >= 2))
}

fn is_secret_link(link: &str, is_about_access: bool) -> bool {
    let (host, rest) = link.split_once("://").map_or(link, |(_, rest)| rest).split_once(['/', '?']).unwrap_or_default();
    let decoded = percent_encoding::percent_decode_str(rest).decode_utf8_lossy();
    let lower = decoded.to_lowercase();
    let has_secret_parameter = pattern!(r"(?:^|[?&#;])(?:[a-z_-]*(?:token|secret|signature|password|ticket|nonce)|code|oobcode|key|api_?key|otp|auth|sig|jwt|session(?:id)?|magic)=[^&]{4}").is_match(&lower);
    let grants_access = pattern!(r"reset|recover|verif|confirm|activat|magic|log-?in|sign-?in|auth(?:$|[^o]|ori[sz])|approv|invit|unlock|password|token|otp|invoice|/pay").is_match(&lower);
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

/// `extra` matches the user's own phrases.
pub fn hide(text: &mut String, is_about_access: bool, extra: Option<&Regex>) {
    let has_few_links = is_about_access && text.matches("://").count() < 10;
    let mut replace = |pattern: &Regex, with: &dyn Fn(&Captures, &str) -> Option<String>| {
        if pattern.is_match(text) {
            *text = pattern
                .replace_all(text, |found: &Captures| with(found, text).unwrap_or_else(|| found[0].to_owned()))
                .into_owned();
        }
    };
    replace(
        pattern!(r#"(?:https?://([^\s/?<>"]+)|(?-u:\b)((?:[a-z0-9-]+\.)+[a-z]{2,}))[/?][^\s<>"')\]]*[^\s<>"')\].,]"#),
        &|found, text| {
            // Among many links, only the words just before this one say what it is for.
            let is_about_access = is_about_access
                && (has_few_links || speaks_of_access(surroundings(text, found.get_match().range(), 300).0));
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
            r"(?i)((?-u:\b)(?:bearer |(?:token|secret|(?:api|access|license|recovery)[ _-]?key|password|passphrase|passwort)(?: is:?| ?[:=]))\s*)(\S{5,}[^\s.,])"
        ),
        &|found, _| {
            let is_word = found[2].chars().skip(1).all(char::is_lowercase)
                || found[2].starts_with("[redacted")
                || found[2].starts_with("http");
            (!is_word).then(|| format!("{}{MARK}", &found[1]))
        },
    );
    replace(pattern!(r"(?-u:\b)[A-Z]{2}[0-9]{2}(?: ?[A-Z0-9]{4}){2,7}(?: ?[A-Z0-9]{1,3})?(?-u:\b)"), &|found, _| {
        is_iban(&found[0]).then(|| MARK.into())
    });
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
    if let Some(extra) = extra {
        replace(extra, &|_, _| Some(MARK.into()));
    }
}
