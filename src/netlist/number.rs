//! SPICE numbers: `4.7k`, `4k7`, `10uF`, `1meg`, `30cm`.

use nom::branch::alt;
use nom::bytes::complete::take_while;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::opt;
use nom::sequence::preceded;
use nom::{IResult, Parser};

/// A spelling that is legal but often not what was meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// `1MHz`: always worth a warning.
    MilliHertz,
    /// `1M`: worth one if it is written in upper case.
    Milli,
    /// `1F`: likewise.
    Femto,
    /// `1X`, which HSPICE and Xyce read as mega and ngspice as 1.
    HspiceMega,
    UnknownUnit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub doubt: Option<Doubt>,
}

const SCALES: [(&str, i32); 12] = [
    ("meg", 6),
    ("t", 12),
    ("g", 9),
    ("k", 3),
    ("m", -3),
    ("u", -6),
    ("\u{b5}", -6),
    ("\u{3bc}", -6),
    ("n", -9),
    ("p", -12),
    ("f", -15),
    ("x", 6),
];

const UNITS: [&str; 30] = [
    "", "f", "h", "hz", "v", "a", "ohm", "ohms", "r", "\u{3c9}", "\u{2126}", "s", "sec", "m", "w", "deg", "db", "vac",
    "vdc", "aac", "adc", "volt", "volts", "amp", "amps", "farad", "farads", "henry", "henries", "mho",
];

/// The text that a parser takes. nom's own `recognize` cuts it short where it runs to the end of the input.
pub fn recognize<'a>(
    mut parser: impl Parser<&'a str, Error = nom::error::Error<&'a str>>,
) -> impl FnMut(&'a str) -> IResult<&'a str, &'a str> {
    move |input| parser.parse(input).map(|(rest, _)| (rest, &input[..input.len() - rest.len()]))
}

/// An unsigned number at the start of folded text.
pub fn number(input: &str) -> IResult<&str, Number> {
    let mantissa = alt((recognize((digit1, opt((char('.'), digit0)))), recognize((char('.'), digit1))));
    let exponent = opt(preceded(one_of("ed"), recognize((opt(one_of("+-")), digit1))));
    let (rest, (mantissa, exponent, letters, decimals)) =
        (mantissa, exponent, take_while(char::is_alphabetic), digit0).parse(input)?;
    let (rest, unit_after_decimals) = take_while(char::is_alphabetic).parse(rest)?;

    let length = match letters {
        // A lone `a` is an ampere, but nothing is measured in `aF` but attofarads.
        "af" => Some((-18, 1.0)),
        "cm" => Some((-2, 1.0)),
        "in" | "inch" => Some((-4, 254.0)),
        "ft" => Some((-4, 3048.0)),
        "mil" | "mils" => Some((-7, 254.0)),
        _ => None,
    };
    let (scale, power) = SCALES.into_iter().find(|(suffix, _)| letters.starts_with(suffix)).unwrap_or(("", 0));
    let unit = &letters[scale.len()..];
    let (power, factor) = length.unwrap_or((power, 1.0));

    // `4k7` and `4R7`: the letter stands for the decimal point.
    let letter_is_point = exponent.is_none() && !mantissa.contains('.') && (unit.is_empty() || letters == "r");
    if !decimals.is_empty() && (!letter_is_point || length.is_some()) {
        return Err(nom::Err::Error(nom::error::Error::new(input, nom::error::ErrorKind::Float)));
    }
    let doubt = match (scale, unit) {
        _ if length.is_some() => None,
        ("m", "hz") => Some(Doubt::MilliHertz),
        ("m", "" | "ohm" | "ohms" | "\u{3c9}" | "\u{2126}") => Some(Doubt::Milli),
        ("f", "") => Some(Doubt::Femto),
        ("x", "") => Some(Doubt::HspiceMega),
        _ if UNITS.contains(&unit) && UNITS.contains(&unit_after_decimals) => None,
        _ => Some(Doubt::UnknownUnit),
    };
    let exponent = exponent.map_or(0.0, |digits| digits.parse().unwrap_or(0.0_f64)).clamp(-9999.0, 9999.0) as i32;
    Ok((rest, Number { value: decimal(mantissa, decimals, exponent + power) * factor, doubt }))
}

/// Rounds once, so that `1n` and `1000p` are the same number.
fn decimal(mantissa: &str, decimals: &str, exponent: i32) -> f64 {
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, decimals));
    let shift = exponent - fraction.len().min(9999) as i32;
    if whole.len() + fraction.len() <= 15 && shift.abs() <= 22 {
        // Both operands are exact here.
        let digits = whole.bytes().chain(fraction.bytes()).fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0'));
        let power = (0..shift.abs()).fold(1.0, |power, _| power * 10.0);
        return if shift < 0 { digits as f64 / power } else { digits as f64 * power };
    }
    format!("0{whole}.{fraction}0e{exponent}").parse().expect("digits only")
}

/// A whole text as one signed, finite number, in any case.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |digits| (-1.0, digits));
    match number(digits) {
        Ok(("", Number { value, doubt })) if value.is_finite() && doubt != Some(Doubt::UnknownUnit) => {
            Some(sign * value)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::parse_number;

    #[test]
    fn suffixes_scale_exactly() {
        let cases = [
            ("1k5", 1500.0),
            ("4R7", 4.7),
            ("2u2F", 2.2e-6),
            ("50.K", 5e4),
            (".5", 0.5),
            ("2.75", 2.75),
            ("1000pF", 1e-9),
            ("1MEG", 1e6),
            ("1MHz", 1e-3),
            ("1e3k", 1e6),
            ("1.5D+03", 1500.0),
            ("5aF", 5e-18),
            ("30cm", 0.3),
            ("60mm", 0.06),
            ("-1µ", -1e-6),
            ("1.2345678901234567891e-30", 1.2345678901234568e-30),
        ];
        for (text, value) in cases {
            assert_eq!(parse_number(text), Some(value), "{text}");
        }
        assert!((parse_number("2ft").unwrap() - 0.6096).abs() < 1e-15);
        assert!((parse_number("2in").unwrap() - 0.0508).abs() < 1e-15);
    }

    #[test]
    fn malformed_numbers_are_not_guessed() {
        for text in ["1,5", "1.5k3", "1..2", "k", "1e999", "", "1kk"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
