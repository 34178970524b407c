//! Small files that ask the loader, or a listing, for a great deal.

use std::path::Path;

use bytecode_spec::file::{seal, write_file};
use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::MAX_INTEGER_BITS;
use bytecode_spec::operand::{ConstantAt, Number};
use bytecode_spec::types::{FUNCTION, INT, LIST, Type, TypeNode};
use bytecode_spec::unit::{Kind, Use};
use bytecode_spec::{Bytes, Constant};
use toy_tests::Folder;
use toyvm::cli::Loaded;

use crate::allocation::within_mebibytes;
use crate::assembler::Assembler;
use crate::processes::toyvm;

#[track_caller]
fn is_refused(file: &[u8], words: &str) {
    toyvm(file, &["inspect"], "").ends_with(2, words);
}

/// A unit that exports one constructor, which has this type, under `names` names.
fn exporting(signature: Vec<TypeNode>, names: usize) -> Assembler {
    let mut code = Assembler::new();
    let id = code.symbol("c", 0, Kind::Constructor { first: 5, count: 1 });
    code.unit.symbols[id as usize].signature = Type(signature);
    (0..names).for_each(|number| code.export(&format!("c{number}"), id));
    code
}

fn nested_lists(depth: usize) -> Vec<TypeNode> {
    [vec![TypeNode::Apply(LIST, 1); depth], vec![TypeNode::Apply(INT, 0)]].concat()
}

#[test]
fn a_forged_length_allocates_little() {
    let mut code = Assembler::new();
    code.unit.header.name = "forged".into();
    let mut file = code.file();
    let name = file.windows(6).position(|bytes| bytes == b"forged").unwrap();
    file[name - 1..][..5].copy_from_slice(&[252, 0, 0, 0, 15]);
    seal(&mut file);
    assert!(within_mebibytes(8, || Loaded::from_bytes(&Bytes::copy(&file), Path::new("forged"), &[]).is_err()));
}

#[test]
fn a_huge_type_under_many_names_is_listed_in_part_and_not_linked() {
    let run = toyvm(&exporting(nested_lists(150_000), 2000).file(), &["inspect"], "");
    run.ends_with(2, "too much work");
    assert!(run.output.len() < 5 << 20 && run.output.contains("[[[..."));
}

#[test]
fn many_imports_of_a_huge_type_are_not_linked() {
    let (library, mut user) = (exporting(nested_lists(150_000), 1).finish(), exporting(nested_lists(150_000), 0));
    user.unit.header.uses.push(Use { imported_symbols: vec![("c0".into(), 5); 20_000], ..Use::default() });
    let units = [library, user.finish()].map(|unit| unit.write().unwrap());
    is_refused(&write_file(&[&units[0], &units[1]], &[vec![], vec![Some(0)]]).unwrap(), "too much work");
}

#[test]
fn an_external_with_millions_of_arguments_is_not_written_out() {
    let mut code = exporting(nested_lists(0), 0);
    code.push(Instruction::External { arity: Number(8_000_000), symbol: Number(5) });
    code.unit.header.entries.push(("postRCtrOp".into(), 0));
    is_refused(&code.file(), "too much work");
}

#[test]
fn a_listing_does_not_repeat_a_long_constant_or_name() {
    let mut code = Assembler::new();
    let long = "a".repeat(100_000);
    let (text, entry) = (code.add_constant(&Constant::Text(long.clone())), code.function(0));
    code.symbol(&long, 0, Kind::Function { entry: entry.0 });
    for _ in 0..2000 {
        code.define(|dst| Instruction::LoadConstant { dst, constant: ConstantAt(text) });
        code.suspend(entry, &[]);
    }
    code.give(0);
    let run = toyvm(&code.file(), &["inspect", "--code"], "");
    assert!(run.output.len() < 1 << 20 && run.output.contains("<a constant of 100000 words>"));
}

#[test]
fn a_constant_is_no_longer_than_the_largest_integer() {
    let mut code = Assembler::new();
    let digits = MAX_INTEGER_BITS / 32 + 1;
    code.unit.constants = [vec![1, digits as u32], vec![1; digits]].concat();
    code.start("main");
    let number = code.define(|dst| Instruction::LoadConstant { dst, constant: ConstantAt(0) });
    code.give(number);
    is_refused(&code.file(), "no such constant");
}

#[test]
fn a_built_in_type_has_its_own_number_of_arguments() {
    let types = [Type::generic(FUNCTION, 1), Type::generic(LIST, 0), Type::generic(INT, 1)];
    for Type(nodes) in types {
        is_refused(&exporting(nodes, 1).file(), "a type is malformed");
    }
}

#[test]
fn the_compiler_has_stack_for_the_deepest_imported_type() {
    let source = "include \"deep.tbc\"\nmain = [c0, c0] == [c0, X]\nwrong = c0 + 1\n";
    let folder = Folder::with(&[("main.toy", source)]);
    folder.write("deep.tbc", &exporting(nested_lists(199_000), 1).file());
    folder.run(&["toyc", "check", "main.toy"]).ends_with(2, "c0");
}

#[test]
fn the_compiler_refuses_a_parameter_that_is_listed_twice() {
    let mut code = exporting(nested_lists(150_000), 0);
    code.unit.header.parameters = vec![5; 20_000];
    let folder = Folder::with(&[("main.toy", "include \"twice.tbc\"\n")]);
    folder.write("twice.tbc", &code.file());
    folder.run(&["toyc", "check", "main.toy"]).ends_with(2, "a parameter is listed twice");
}
