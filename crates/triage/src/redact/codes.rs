//! One-time codes, which only the words around them tell from other numbers.

use regex::{Captures, Regex};

use super::{MARK, admits_to_meeting, floor, is_labelled_harmless, is_unread_notice, surroundings};
use crate::{
    languages,
    model::{fold, pattern},
};

/// Words for a code or a password, in the languages that services write in.
fn code_words() -> &'static Regex {
    pattern!(
        r"(?i)(?-u:\b)(?:otp|pin|2fa|mfa|tan|c[oó]d(?:ul|i)?|clave (?:temporal|de acceso|din.mica)|ma (?:xac|so|cua|kich|dang|bao))(?-u:\b)|code|passw|passphrase|verif|c[oó]dig|codice|k[oó][dð]|kood|khodi|senha|contraseña|wachtwoord|kennwort|hasło|şifre|mã |код|парол|コード|認証|確認番号|パスワード|暗証|코드|인증|验证|驗證|代码|校验|密码|动态码|رمز|كود|קוד|κωδικ|कोड|รหัส|口令|본인확인|التحقق|επαλήθευσ|კოდ|կոդ|ծածկագ|কোড|குறியீடு|కోడ్|کد|کوڈ|ኮድ|កូដ|ລະຫັດ|ကုဒ်|කේත|કોડ|ಕೋಡ್|കോഡ്|ਕੋਡ|msimbo|uthibitisho|vahvistus"
    )
}

/// The text without the phrases in which those words mean something harmless.
fn without_harmless_words(text: &str) -> std::borrow::Cow<'_, str> {
    let harmless = pattern!(
        r"(?i)(?-u:\b)(?:zip|postal|post|area|country|error|status|exit|promo|promotion|discount|coupon|voucher|dress|source|cost|project|billing|product|tax|bar|qr|en|de|uni|our|vs) ?code[sd]?|code[- ]?(?:review|freeze|base|name|change|coverage|of conduct|quality|path|owner|complete)[a-z]*|c[oó]digo postal|code postal|verified|password (?:policy|manager)"
    );
    harmless.replace_all(text, |found: &Captures| " ".repeat(found[0].len()))
}

/// Whether a text speaks of a code, which may then stand in another field.
pub fn announces(text: &str) -> bool {
    let head = &text[..floor(text, 2_000)];
    code_words().is_match(head) && code_words().is_match(&without_harmless_words(head))
}

/// Whether a number has the shape and the place of a code. In English we know the words, and only its place counts.
fn is_bare_code(text: &str, number: regex::Match<'_>, is_the_only: bool) -> bool {
    let (before, after) = surroundings(text, number.range(), 36);
    let has_own_line = before.ends_with("\n\n") && (after.is_empty() || after.starts_with('\n'));
    let is_set_off = has_own_line || (is_the_only && pattern!(r"[:：՝\n]\s*$").is_match(before));
    let has_shape = pattern!("^(?:[0-9]{6}|[0-9]{3}[- ][0-9]{3})$").is_match(number.as_str())
        || (is_set_off && pattern!("^[0-9]{4,8}$").is_match(number.as_str()));
    let is_part_of_more = pattern!(r"[A-Za-z/=_+]$").is_match(before)
        || pattern!(r"^(?:[A-Za-z@%/]| ?(?:USD|EUR|GBP|CHF|kr|zł|€|円|元|원|руб))").is_match(after);
    let is_believed = || (has_own_line && is_the_only && number.len() == 6) || is_unread_notice(text);
    has_shape && !is_part_of_more && !is_labelled_harmless(before) && is_believed()
}

/// A short notice that is built around one bare number gives a code, whatever its language.
fn bare_code(text: &str) -> Option<&str> {
    if text.len() >= 800 || text.bytes().filter(u8::is_ascii_digit).count() < 4 {
        return None;
    }
    let numbers = pattern!(r"[0-9](?:[0-9]|[-., /:][0-9])*").find_iter(text);
    let is_year = |number: &str| pattern!("^(?:19|20)..$").is_match(number);
    let long: Vec<_> = numbers.filter(|number| number.len() >= 4 && !is_year(number.as_str())).collect();
    let mut codes = long.iter().filter(|number| is_bare_code(text, **number, long.len() == 1));
    codes.next().filter(|_| codes.next().is_none()).map(regex::Match::as_str)
}

/// The one-time codes in `text`. `is_announced` says that another field of the same mail speaks of a code.
pub fn find(text: &str, is_announced: bool, codes: &mut Vec<String>) {
    let candidates = pattern!(
        r"(?-u:\b)(?:[A-Z]{1,3}-[0-9]{4,8}|[0-9]{3,4}[- ][0-9]{3,4}|[0-9]{4,8}|[A-Z0-9]{3,5}-[A-Z0-9]{3,5}|[A-Za-z0-9]{5,10})(?-u:\b)|[０-９]{4,8}"
    );
    // After its label, a code can have any shape but a word's.
    let labelled = pattern!(
        r"(?:[:：]\s*|(?-u:\b)is |\n\s*)([A-Z0-9]{5,10}|[A-Za-z0-9]{3,6}(?:-[A-Za-z0-9]{3,6}){1,3}|[0-9](?: [0-9]){3,7})(?:[.\s]*$|\.? *\r?\n|\. )"
    );
    let may_have_label = is_announced || text.len() > 2_000;
    for found in
        may_have_label.then(|| labelled.captures_iter(text)).into_iter().flatten().filter_map(|found| found.get(1))
    {
        let (before, _) = surroundings(text, found.range(), 60);
        let label = without_harmless_words(before.trim_end().rsplit(['\n', '.']).next().unwrap_or_default());
        let code = found.as_str();
        let is_no_word = code.contains(char::is_numeric)
            || (!code.contains(char::is_lowercase) && (before.trim_end().ends_with([':', '：']) || is_announced));
        let is_date = pattern!("^20[0-9]{2}-").is_match(code);
        if is_no_word
            && !is_date
            && code_words().is_match(&label)
            && !is_labelled_harmless(before)
            && !admits_to_meeting(text, found.range())
        {
            codes.push(code.to_owned());
        }
    }
    if !text.contains(char::is_numeric) && !text.contains('-') {
        return;
    }
    codes.extend(bare_code(text).map(str::to_owned));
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
        let counts_something = pattern!(r"^ [a-z]{3,}s(?-u:\b)").is_match(just_after)
            && !pattern!("^ (?:expires|was|has|this|confirms|verifies)").is_match(just_after)
            && languages::is_english(&fold(text));
        let is_code = is_named
            || is_instruction
            || (is_alone && (is_announced || is_near_word))
            || (is_mixed && !counts_something)
            || (is_plain_number
                && !counts_something
                && ((is_near_word && is_close()) || (is_announced && code.len() == 6)));
        if is_code && !is_part_of_more && !is_labelled_harmless(just_before) && !admits_to_meeting(text, found.range())
        {
            codes.push(code.to_owned());
        }
    }
}

/// Each way in which the codes may be written again, and the passwords, longest first.
pub fn spellings(codes: &[String], passwords: Vec<String>) -> Vec<String> {
    let spellings = |code: &String| {
        [
            code.clone(),
            code.replace(['-', ' '], ""),
            code.trim_start_matches(|c: char| c.is_ascii_uppercase() || c == '-').to_owned(),
        ]
    };
    let mut codes: Vec<_> = codes.iter().flat_map(spellings).filter(|code| code.len() >= 4).chain(passwords).collect();
    codes.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
    codes.dedup();
    codes
}

pub fn hide(text: &mut String, codes: &[String]) {
    // More than a mail has, and few enough that a text made of codes cannot make this quadratic.
    const ONE_BY_ONE: usize = 64;
    if codes.len() > ONE_BY_ONE {
        *text = pattern!(r"[A-Za-z0-9-]*[0-9]{2}[A-Za-z0-9-]*").replace_all(text, MARK).into_owned();
    }
    for code in codes.iter().take(ONE_BY_ONE * 4) {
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
