//! The bounds of a product of two factors that are not negative.

use crate::learning::core::{Int, Priority, Propagation, Propagator, Trail, View};

#[derive(Clone)]
pub struct Product {
    pub left: Int,
    pub right: Int,
    pub product: Int,
}

impl Propagator for Product {
    fn watched(&self) -> Vec<View> {
        [self.left, self.right, self.product].iter().flat_map(|int| [int.view, -int.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Short
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        let Product { left, right, product } = *self;
        let least = trail.min(left).saturating_mul(trail.min(right));
        trail.imply(product.at_least(least), &[trail.min_lit(left), trail.min_lit(right)])?;
        let greatest = trail.max(left).saturating_mul(trail.max(right));
        trail.imply(product.at_most(greatest), &[trail.max_lit(left), trail.max_lit(right)])?;
        for (factor, other) in [(left, right), (right, left)] {
            if trail.min(other) > 0 {
                let most = trail.max(product) / trail.min(other);
                let below_next = product.at_most((most + 1).saturating_mul(trail.min(other)) - 1);
                trail.imply(factor.at_most(most), &[below_next, trail.min_lit(other)])?;
            }
            if trail.max(other) > 0 && trail.min(product) > 0 {
                let least = (trail.min(product) - 1) / trail.max(other) + 1;
                let above_previous = product.at_least((least - 1) * trail.max(other) + 1);
                trail.imply(factor.at_least(least), &[above_previous, trail.max_lit(other)])?;
            }
        }
        Ok(())
    }
}
