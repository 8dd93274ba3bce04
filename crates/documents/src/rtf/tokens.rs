//! RTF's syntax: groups, control words, and bytes in some code page.

#[derive(Debug, PartialEq)]
pub enum Token<'a> {
    Open,
    Close,
    /// A control word with its number, or a control symbol.
    Word(&'a str, Option<i32>),
    Byte(u8),
}

pub struct Tokens<'a>(pub &'a [u8]);

impl<'a> Tokens<'a> {
    fn take_while(&mut self, is_part: impl Fn(usize, u8) -> bool) -> &'a str {
        let length = self.0.iter().enumerate().take_while(|(at, byte)| is_part(*at, **byte)).count();
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        str::from_utf8(taken).unwrap_or_default()
    }

    fn control(&mut self) -> Option<Token<'a>> {
        let name = self.take_while(|_, byte| byte.is_ascii_alphabetic());
        if name.is_empty() {
            return Some(match self.take_while(|at, _| at == 0) {
                "'" => Token::Byte(
                    u8::from_str_radix(self.take_while(|at, byte| at < 2 && byte.is_ascii_hexdigit()), 16)
                        .unwrap_or(b'?'),
                ),
                "\n" | "\r" => Token::Word("par", None),
                escaped @ ("\\" | "{" | "}") => Token::Byte(*escaped.as_bytes().first()?),
                symbol => Token::Word(symbol, None),
            });
        }
        let number = self.take_while(|at, byte| byte.is_ascii_digit() || (at == 0 && byte == b'-')).parse().ok();
        self.take_while(|at, byte| at == 0 && byte == b' ');
        if name == "bin" {
            self.0 = self.0.get(usize::try_from(number.unwrap_or(0)).ok()?..)?;
        }
        Some(Token::Word(name, number))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.take_while(|_, byte| matches!(byte, b'\r' | b'\n' | 0));
        match *self.0.split_off_first()? {
            b'{' => Some(Token::Open),
            b'}' => Some(Token::Close),
            b'\\' => self.control(),
            byte => Some(Token::Byte(byte)),
        }
    }
}
