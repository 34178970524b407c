//! The toolchain, through its binaries. Unless a test is about size, it runs with the optimisations on and off, and with
//! a collection forced at every safe point.

mod actions;
mod calls;
mod clauses;
mod commands;
mod compile_errors;
mod cooperation;
mod debugger;
mod decimals;
mod documents;
mod encodings;
mod files;
mod finite_domains;
mod formats;
mod growth;
mod higher_order;
mod inner_search;
mod layers;
mod libraries;
mod library;
mod limits;
mod modules;
mod native;
mod numbers;
mod parallel;
mod prolog;
mod prompt;
mod reals;
mod resources;
mod scale;
mod search;
mod sharing;
mod signals;
mod syntax;
mod types;
mod windows;
