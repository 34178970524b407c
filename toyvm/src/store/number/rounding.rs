//! The double that is nearest to a fraction, found in machine words.

/// The greatest power of five that fits a word is this one.
const MOST_FIVES: usize = 27;

const POWERS_OF_FIVE: [u64; MOST_FIVES + 1] = {
    let mut powers = [1; MOST_FIVES + 1];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = 5 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// The first 64 bits of a positive number, which is at least `bits * 2^shift` and at most `(bits + error) * 2^shift`.
struct Estimate {
    bits: u64,
    shift: i32,
    error: u64,
}

impl Estimate {
    fn new(wide: u128, shift: i32, earlier_error: u64) -> Self {
        let zeros = wide.leading_zeros();
        // Dropping bits loses less than one part in 2^63, which later steps may make two units of the last place.
        Self { bits: (wide << zeros >> 64) as u64, shift: shift + 64 - zeros as i32, error: earlier_error + 3 }
    }

    fn times(self, factor: u64) -> Self {
        Self::new(u128::from(self.bits) * u128::from(factor), self.shift, self.error)
    }

    fn over(self, divisor: u64) -> Self {
        Self::new((u128::from(self.bits) << 64) / u128::from(divisor), self.shift - 64, self.error)
    }

    /// `None` if the number may lie on either side of the middle between two doubles.
    fn rounded(self) -> Option<f64> {
        const DROPPED_BITS: u32 = 64 - f64::MANTISSA_DIGITS;
        const MIDDLE: u64 = 1 << (DROPPED_BITS - 1);
        let dropped = self.bits & ((1 << DROPPED_BITS) - 1);
        if (MIDDLE - self.error..=MIDDLE).contains(&dropped) {
            return None;
        }
        let power_of_two = f64::from_bits(((self.shift + 1023) as u64) << 52);
        Some(self.bits as f64 * power_of_two)
    }
}

/// For `numerator / denominator * 10^exponent`, well inside the range of doubles. About one time in two hundred it takes
/// more bits to tell, and the result is `None`.
pub fn nearest_double(numerator: u128, denominator: u64, exponent: i32) -> Option<f64> {
    if numerator == 0 {
        return Some(0.0);
    }
    // A power of ten is one of two, which is only a shift, and one of five.
    let mut estimate = Estimate::new(numerator, exponent, 0);
    if denominator > 1 {
        estimate = estimate.over(denominator);
    }
    let mut fives_left = exponent.unsigned_abs() as usize;
    while fives_left > 0 {
        let fives = fives_left.min(MOST_FIVES);
        let power = POWERS_OF_FIVE[fives];
        estimate = if exponent < 0 { estimate.over(power) } else { estimate.times(power) };
        fives_left -= fives;
    }
    estimate.rounded()
}
