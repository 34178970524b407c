//! From text to syntax trees: scanning, the layout rule, and the grammar.

pub mod ast;
mod expected;
pub mod layout;
pub mod outline;
pub mod parser;
mod scanner;

pub use self::scanner::is_letter;
