//! Spells the number of a list's item, in mail and in documents.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Numerals {
    Figures,
    Letters,
    Roman,
}

impl Numerals {
    /// In lower case.
    pub fn of(self, number: usize) -> String {
        const ROMAN: [(usize, &str); 13] = [
            (1000, "m"),
            (900, "cm"),
            (500, "d"),
            (400, "cd"),
            (100, "c"),
            (90, "xc"),
            (50, "l"),
            (40, "xl"),
            (10, "x"),
            (9, "ix"),
            (5, "v"),
            (4, "iv"),
            (1, "i"),
        ];
        match self {
            Self::Letters if (1..800).contains(&number) => {
                char::from(b'a' + ((number - 1) % 26) as u8).to_string().repeat(number.div_ceil(26))
            }
            Self::Roman if (1..4_000).contains(&number) => {
                let mut rest = number;
                let signs = ROMAN.map(|(value, sign)| {
                    let times = rest / value;
                    rest %= value;
                    sign.repeat(times)
                });
                signs.concat()
            }
            _ => number.to_string(),
        }
    }
}
