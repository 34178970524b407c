//! Finite-domain arithmetic, truth and negation, through `toy`: examples, and random goals against brute force.

mod examples;
mod generate;
mod model;
mod print;
mod random;
