//! Finds passwords, keys and lists of codes by their shape and position. Nearby words are only a hint, so it works in
//! any language.

use std::cell::LazyCell;

use super::{admits_to_meeting, is_labelled_harmless, is_unread_notice, surroundings};
use crate::model::pattern;

/// Random text changes between small letters, capitals and digits more often than a name such as `Report2026Final` does.
pub fn is_random(token: &str) -> bool {
    let shortest = if token.contains(char::is_numeric) { 4 } else { 3 };
    let is_word = |run: &&str| {
        run.len() >= shortest && run.contains(['a', 'e', 'i', 'o', 'u', 'y']) && !pattern!("[^aeiouy]{5}").is_match(run)
    };
    let in_words: usize =
        pattern!("[A-Z]?[a-z]+").find_iter(token).map(|run| run.as_str()).filter(is_word).map(str::len).sum();
    let class = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_uppercase());
    let bytes: Vec<_> = token.bytes().filter(u8::is_ascii_alphanumeric).collect();
    let changes = bytes.windows(2).filter(|pair| class(&pair[0]) != class(&pair[1])).count();
    changes >= 3 && changes * 6 >= bytes.len() && in_words * 3 < bytes.len() * 2
}

fn names_password(text: &str) -> bool {
    pattern!(
        r"(?i)passw|passphrase|passcode|(?-u:\b)pwd?(?-u:\b)|kennwort|mot de passe|contraseña|contrasenya|clave|senha|palavra-passe|wachtwoord|wagwoord|lösenord|adgangskode|passord|salasana|parool|lykilorð|has[lł]o|heslo|geslo|lozink|jelsz[oó]|parol|slaptažod|şifre|fjalëkalim|pasahitz|cyfrinair|kata (?:sandi|laluan)|nenosiri|mật khẩu|парол|лозинк|κωδικ|סיסמ|كلمة (?:ال)?(?:مرور|سر)|رمز|گذرواژه|पासवर्ड|পাসওয়ার্ড|รหัสผ่าน|パスワード|密码|密碼|비밀번호|암호|contrasinal|pasvort|fhocal|şifr|პაროლ|գաղտնաբառ|құпия|нууц үг|پاس ?ورڈ|கடவுச்சொல்"
    )
    .is_match(text)
}

fn is_address_or_file(token: &str) -> bool {
    pattern!(r"://|^www\.|/.*/|\?.*=|^[A-Z][a-z]+/|@.+\.[A-Za-z]{2,}|\.[A-Za-z][a-z0-9]{1,3}(?:$|/)|^[/~<\[]|\\|^[0-9]{4}-[0-9]{2}-|^v?[0-9]+\.[0-9]|redacted").is_match(token)
}

/// A numbered heading, or a call in a program. Neither is a password unless a label says so.
fn is_made_of_words(token: &str) -> bool {
    pattern!(r"^#[0-9]+-[A-Za-z][a-z]+$|^[a-z_]+\([0-9,]*$").is_match(token)
}

/// Letters of one case and digits, which take turns as they do in no name or order number.
fn is_jumbled(token: &str) -> bool {
    let turns = token.as_bytes().windows(2).filter(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit()).count();
    turns >= 3 && token.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// `is_unread` says that the text is a notice in a language whose word for a password we may not know.
fn is_secret(token: &str, before: &str, after: &str, is_unread: impl Fn() -> bool) -> bool {
    let has = |class: fn(&u8) -> bool| token.as_bytes().iter().any(class);
    let has_symbol = token.contains(['!', '#', '$', '%', '&', '*', '@', '^', '+', '?']);
    let (has_digit, has_both_cases) =
        (has(u8::is_ascii_digit), has(u8::is_ascii_uppercase) && has(u8::is_ascii_lowercase));
    let lead = before.trim_end_matches([' ', '\t', '*', '"', '\'', '\u{a0}']);
    let follows_label = lead.trim_end().ends_with([':', '：']) || before.ends_with('\t');
    let ends_line = after.trim_start_matches([' ', '*', '"', '.', '\r']).chars().next().is_none_or(|c| c == '\n');
    let stands_alone = ends_line && (lead.is_empty() || lead.ends_with('\n'));
    let label = lead.trim_end().rsplit(['\n', '。']).next().unwrap_or_default();
    let label = label.rsplit(". ").next().unwrap_or_default();
    // An earlier colon ends another field, as in `Password: x User: y`.
    let own_label = label.trim_end_matches([':', '：']).rsplit([':', '：']).next().unwrap_or_default();
    if is_made_of_words(token) && !(follows_label && names_password(own_label)) {
        return false;
    }
    let is_no_word = has_symbol || (has_digit && has(u8::is_ascii_alphabetic)) || is_random(token);
    if names_password(own_label)
        && (is_no_word || (follows_label && ends_line && own_label.split_whitespace().count() <= 4))
    {
        return token.contains(char::is_alphanumeric)
            && !pattern!(r"^[A-Z]{2,}-[0-9]+$|^[0-9]+-?[a-z]+$").is_match(token);
    }
    // A colon at the end of a line introduces a paragraph as often as a value.
    let is_in_place = (follows_label && (ends_line || !lead.ends_with('\n'))) || stands_alone;
    let is_identifier = || {
        pattern!(r"(?i)(?-u:\b)(?:id|index|commit|sha[0-9]*|md5|hash|checksum|fingerprint|serial|model|user(?:name)?|promo|coupon)(?-u:\b)|nummer|n[uú]m[eé]ro|номер|番号|编号|번호").is_match(own_label)
    };
    let is_key =
        || pattern!(r"(?i)key|token|secret|schlüssel|clé|chave|chiave|sleutel|ключ|キー|密钥").is_match(own_label);
    let looks_chosen = has_both_cases && has_digit && has_symbol && !token.contains(['=', '(', ')']);
    let has_shape = (has_both_cases && is_random(token) && !token.contains(['/', '.'])) || looks_chosen;
    let is_name = || pattern!("^[A-Z0-9]+-[A-Z][a-z]+$|^[A-Z][a-z]+-|^(?:[A-Z][a-z]+)+$").is_match(token);
    // Without a label that we can read, its place and its shape can each make up for the other.
    let fits_unread_notice = || {
        let is_long_enough = token.len() >= if is_in_place { 6 } else { 8 };
        let has_word = || pattern!("-|[A-Z][a-z]?[aeiou][a-z]{2}").is_match(token);
        let has_loose_shape = if is_in_place { is_jumbled(token) } else { has_shape && !has_word() };
        is_long_enough && has_loose_shape && is_unread()
    };
    match token.len() {
        _ if is_labelled_harmless(before) => false,
        20.. => is_random(token) && (is_key() || (is_in_place && token.len() < 60 && !is_identifier())),
        _ => ((is_in_place && has_shape) || fits_unread_notice()) && !is_name() && !is_identifier(),
    }
}

/// Recovery codes: several tokens of one shape in a row, which share no beginning as order numbers do.
fn lists(text: &str, is_announced: bool, found: &mut Vec<String>) {
    let mixes = |pair: &&[u8]| {
        pair[0].is_ascii_digit() != pair[1].is_ascii_digit() && pair.iter().all(u8::is_ascii_alphanumeric)
    };
    if !is_announced && text.as_bytes().windows(2).filter(mixes).count() < 3 {
        return;
    }
    let tokens: Vec<_> =
        pattern!(r"(?-u:\b)(?:[A-Za-z0-9]{4,6}(?:-[A-Za-z0-9]{4,6}){1,3}|[0-9]{4} [0-9]{4}|[A-Za-z0-9]{6,16})(?-u:\b)")
            .find_iter(text)
            .collect();
    let is_next = |one: &regex::Match<'_>, next: &regex::Match<'_>| {
        let between = &text[one.end()..next.start()];
        one.len() == next.len() && between.len() <= 10 && !between.contains(|c: char| c.is_alphabetic() || c == '/')
    };
    for run in tokens.chunk_by(is_next).filter(|run| run.len() >= 4) {
        let count = |is_so: fn(&str) -> bool| run.iter().filter(|token| is_so(token.as_str())).count();
        let mixed = count(|token| token.contains(|c: char| c.is_ascii_digit()) && token.contains(char::is_alphabetic));
        let with_digits = count(|token| token.contains(|c: char| c.is_ascii_digit()));
        let shares_beginning = run.iter().all(|token| token.as_str()[..2] == run[0].as_str()[..2]);
        if !shares_beginning && (if is_announced { with_digits } else { mixed }) * 2 > run.len() {
            found.extend(run.iter().map(|token| token.as_str().to_owned()));
        }
    }
}

pub fn find(text: &str, is_announced: bool, found: &mut Vec<String>) {
    if text.contains("-----BEGIN PGP") {
        return;
    }
    let is_unread = LazyCell::new(|| is_unread_notice(text));
    for candidate in pattern!(r#"[!#-&(-9;=?-~]{6,}"#).find_iter(text) {
        let token = candidate.as_str().trim_start_matches(['*', '(']).trim_end_matches(['.', ',', ';', ')', '*']);
        let is_plain_word = token.trim_end_matches(['!', '?']).bytes().skip(1).all(|byte| byte.is_ascii_lowercase());
        let is_labelled_word = text[..candidate.start()].trim_end_matches(' ').ends_with([':', '：']);
        if token.len() < 6
            || (is_plain_word && !is_labelled_word)
            || is_address_or_file(token)
            || token.starts_with('/')
        {
            continue;
        }
        let (before, after) = surroundings(text, candidate.range(), 90);
        if (!is_plain_word || names_password(before))
            && !after.starts_with(':')
            && is_secret(token, before, after, || *is_unread)
            && !admits_to_meeting(text, candidate.range())
        {
            found.push(token.to_owned());
        }
    }
    if text.bytes().filter(u8::is_ascii_digit).count() >= 4 {
        lists(text, is_announced, found);
    }
}
