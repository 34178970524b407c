//! How much of a worker's time a side search gets. The more it achieves, the more that is.

#[derive(Clone, Copy)]
pub struct Share {
    /// For each unit of work of the complete search.
    ratio: f64,
    least: f64,
    most: f64,
    /// By how much work it is behind that.
    owed: f64,
}

impl Share {
    pub fn new(least: f64, first: f64, most: f64) -> Share {
        Share { ratio: first, least, most, owed: 0.0 }
    }

    pub fn is_due(&self) -> bool {
        self.owed > 0.0
    }

    /// The complete search has done some work.
    pub fn earn(&mut self, work: u64) {
        self.owed += self.ratio * work as f64;
    }

    /// The side search has done some work, out of so much by the whole worker so far.
    pub fn spend(&mut self, work: u64, total: u64) {
        self.owed -= work as f64;
        self.scale((-4.0 * work as f64 / total.max(1) as f64).exp());
    }

    pub fn scale(&mut self, factor: f64) {
        self.ratio = (self.ratio * factor).clamp(self.least, self.most);
    }
}
