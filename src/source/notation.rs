//! Numbers and lists, written for people.

/// `value` to so many significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return if value.is_nan() {
            "none"
        } else if value > 0.0 {
            "inf"
        } else {
            "-inf"
        }
        .into();
    }
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    // Adding zero turns -0 into 0.
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// Splits a value into its digits and a power of 1000 from -5 to 4.
fn by_thousands(value: f64, digits: usize) -> Option<(String, usize)> {
    let scientific = format!("{value:.*e}", digits.saturating_sub(1));
    let (mantissa, exponent) = scientific.split_once('e')?;
    let exponent: i32 = exponent.parse().ok()?;
    let shifted: f64 = format!("{mantissa}e{}", exponent.rem_euclid(3)).parse().ok()?;
    let prefix = usize::try_from(exponent.div_euclid(3) + 5).ok().filter(|&index| index < 10)?;
    Some((format!("{}", shifted + 0.0), prefix))
}

/// `1.723 GHz`. Units such as dB, degrees and percent take no prefix.
pub fn engineering(value: f64, digits: usize, unit: &str) -> String {
    const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
    let prefixed = matches!(unit, "Hz" | "s" | "m" | "V" | "A" | "Ω" | "S" | "F" | "H" | "W" | "B");
    match by_thousands(value, digits) {
        Some((number, prefix)) if prefixed => format!("{number} {}{unit}", PREFIXES[prefix]),
        _ if unit.is_empty() || value.is_nan() => significant(value, digits),
        _ => format!("{} {unit}", significant(value, digits)),
    }
}

/// `1.723g`, as a netlist spells it.
pub fn spice_number(value: f64, digits: usize) -> String {
    const SUFFIXES: [&str; 10] = ["f", "p", "n", "u", "m", "", "k", "meg", "g", "t"];
    match by_thousands(value, digits) {
        Some((number, suffix)) if !(0.1..1.0).contains(&value.abs()) => format!("{number}{}", SUFFIXES[suffix]),
        _ => significant(value, digits),
    }
}

/// `1 part`, `2 parts`.
pub fn count(amount: usize, noun: &str) -> String {
    format!("{amount} {noun}{}", if amount == 1 { "" } else { "s" })
}

/// `a, b and c`, cut short after six.
pub fn list_briefly(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(6).collect();
    let rest = items.count();
    if rest > 0 {
        shown.push(format!("{rest} more"));
    }
    match shown.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => shown.concat(),
    }
}
