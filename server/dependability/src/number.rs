//! Exact numbers. Probabilities are added and subtracted exactly, so that `0.1 + 0.2 + 0.7` is 1 and
//! `1 - 0.999999999999` keeps all its digits.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{Num, Pow, Signed, ToPrimitive, Zero};

/// Beyond these a number is of no use as a rate, and costly to hold exactly.
const LARGEST_EXPONENT: i32 = 300;
const MOST_DIGITS: usize = 100;

/// A rational number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Number(Arc<BigRational>);

impl Number {
    /// Reads an AADL literal such as `1_000`, `10e+3` or `16#FF#`, with an optional sign.
    pub fn parse(text: &str) -> Option<Number> {
        let text = text.replace('_', "");
        let (radix, digits, exponent) = match text.split('#').collect::<Vec<_>>()[..] {
            [radix, digits, rest] => (radix.parse().ok()?, digits, rest.get(1..).unwrap_or("0")),
            _ => text.split_once(['e', 'E']).map_or((10, &text[..], "0"), |(digits, power)| (10, digits, power)),
        };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let exponent: i32 = exponent.parse().ok()?;
        if !(2..=16).contains(&radix)
            || digits.len() > MOST_DIGITS
            || !(-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(&exponent)
        {
            return None;
        }
        let mantissa = BigRational::from_str_radix(&format!("{whole}{fraction}/1"), radix).ok()?;
        let scale = BigRational::from_integer(radix.into()).pow(exponent - fraction.len() as i32);
        Some(Number::new(mantissa * scale))
    }

    /// The shortest decimal that reads back as `value`.
    pub fn from_f64(value: f64) -> Option<Number> {
        Number::parse(&format!("{value:e}"))
    }

    fn new(value: BigRational) -> Number {
        Number(Arc::new(value))
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }

    pub fn to_count(&self) -> Option<usize> {
        self.0.is_integer().then(|| self.0.to_integer().to_usize()).flatten()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    pub(crate) fn checked_div(&self, divisor: &Number) -> Option<Number> {
        (!divisor.is_zero()).then(|| Number::new(&*self.0 / &*divisor.0))
    }
}

impl From<i32> for Number {
    fn from(value: i32) -> Number {
        Number::new(BigRational::from_integer(value.into()))
    }
}

impl Add for Number {
    type Output = Number;
    fn add(self, other: Number) -> Number {
        Number::new(&*self.0 + &*other.0)
    }
}

impl Sub for Number {
    type Output = Number;
    fn sub(self, other: Number) -> Number {
        Number::new(&*self.0 - &*other.0)
    }
}

impl Mul for Number {
    type Output = Number;
    fn mul(self, other: Number) -> Number {
        Number::new(&*self.0 * &*other.0)
    }
}

impl Neg for Number {
    type Output = Number;
    fn neg(self) -> Number {
        Number::new(-&*self.0)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_f64();
        if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
            write!(out, "{value}")
        } else {
            write!(out, "{value:e}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn reads_every_spelling() {
        for (text, value) in [
            ("1E-3", 1e-3),
            ("10e+3", 1e4),
            ("1_000.5", 1000.5),
            ("16#FF#", 255.0),
            ("2#1#e10", 1024.0),
            ("-2.5e0", -2.5),
        ] {
            assert_eq!(number(text).to_f64(), value, "{text}");
        }
        for text in ["1e999", "1e-2147483648", "99#1#", "2#2#", "NaN"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }

    #[test]
    fn sums_are_exact() {
        assert_eq!(number("0.1") + number("0.2") + number("0.7"), Number::from(1));
        assert_eq!((Number::from(1) - number("0.999999999999")).to_f64(), 1e-12);
    }
}
