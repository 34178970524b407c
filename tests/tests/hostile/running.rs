//! Hand-made code that passes the verifier, and must be stopped as it runs.

use bytecode_spec::Primitive::*;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{Key, MAX_ARGUMENTS};
use bytecode_spec::operand::{Entry, Src, TypeId};
use bytecode_spec::unit::{Kind, QueryKind};
use bytecode_spec::{Constant, Primitive};

use crate::assembler::{Assembler, any_type};
use crate::processes::{serve, toyvm};

/// `body` is given a function without arguments to suspend, and gives the register of the result.
fn program(body: impl FnOnce(&mut Assembler, Entry) -> u32) -> Vec<u8> {
    let mut code = Assembler::new();
    let one = code.function(0);
    let result = code.int(1);
    code.give(result);
    code.start("main");
    let result = body(&mut code, one);
    code.give(result);
    code.file()
}

#[track_caller]
fn ends_with(file: &[u8], status: i32, words: &str) {
    for mode in [&[][..], &["--gc-stress"], &["--native=always"], &["-j3", "--steal-stress"]] {
        toyvm(file, &[&["run", "--sandbox", "--max-memory=1M"], mode].concat(), "").ends_with(status, words);
    }
}

#[track_caller]
fn runs_out_of_time(file: &[u8]) {
    assert_eq!(serve(file, &["main".into()], &["--timeout=0.05"]), [4]);
}

fn open_bag(code: &mut Assembler) {
    let all = code.int(-1);
    code.primitive(OpenBag, &[all]);
}

fn keep(code: &mut Assembler, register: u32) {
    code.primitive(Keep, &[register]);
    code.push(Instruction::Fail {});
}

/// Has 2 to the power of 60 branches, and makes no call.
fn choose_for_ever(code: &mut Assembler) -> u32 {
    let zero = code.int(0);
    for _ in 0..60 {
        let unknown = code.variable();
        code.primitive(FdLess, &[unknown, zero]);
    }
    zero
}

#[test]
fn a_bag_does_not_outlive_the_variables_that_it_names() {
    let file = program(|code, _| {
        code.attempt(|code| {
            let outer = code.variable();
            open_bag(code);
            code.attempt(|code| keep(code, outer));
            code.push(Instruction::Fail {});
        });
        code.primitive(CloseBag, &[])
    });
    ends_with(&file, 3, "a bag out of order");
}

#[test]
fn a_bag_is_not_closed_from_inside_its_search() {
    let file = program(|code, _| {
        open_bag(code);
        code.attempt(|code| {
            let values = code.primitive(CloseBag, &[]);
            code.give(values);
        });
        code.int(0)
    });
    ends_with(&file, 3, "a bag out of order");
}

#[test]
fn no_answer_comes_from_inside_a_bag() {
    let file = program(|code, _| {
        open_bag(code);
        code.int(0)
    });
    ends_with(&file, 3, "leaves a bag open");
}

#[test]
fn a_collection_just_before_a_bag_is_closed_moves_its_variables() {
    let file = program(|code, _| {
        let (outer, seven) = (code.variable(), code.int(7));
        open_bag(code);
        code.attempt(|code| keep(code, outer));
        code.primitive(Unify, &[outer, seven]);
        // This fills the nursery for the first time.
        code.doubled(seven, 1000);
        code.primitive(CloseBag, &[])
    });
    toyvm(&file, &["run", "--max-memory=64K"], "").prints(&["{ X -> 7 }"]);
}

#[test]
fn a_bag_that_fills_without_calls_meets_the_memory_limit() {
    let file = program(|code, _| {
        open_bag(code);
        code.attempt(|code| {
            let zero = choose_for_ever(code);
            keep(code, zero);
        });
        code.primitive(CloseBag, &[])
    });
    toyvm(&file, &["run", "--max-memory=256K"], "").ends_with(4, "memory limit");
}

#[test]
fn backtracking_without_calls_meets_the_time_limit() {
    runs_out_of_time(&program(|code, _| {
        let zero = choose_for_ever(code);
        code.primitive(FdLess, &[zero, zero]);
        let (no, yes) = (code.word(Key::boolean(false)), code.word(Key::boolean(true)));
        let [left, right] = [no, yes].map(|truth| code.list(&[truth]));
        code.primitive(Unify, &[left, right])
    }));
}

#[test]
fn a_record_of_a_delayed_constraint_cannot_be_forged() {
    let file = program(|code, _| {
        let (unknown, multiply) = (code.variable(), code.int(Multiply as i64));
        let sum = code.primitive(Add, &[unknown, multiply]);
        let record = code.tuple(&[unknown, multiply, multiply, sum, sum, sum]);
        code.primitive(Resume, &[record])
    });
    ends_with(&file, 3, "not delayed");
}

#[test]
fn a_suspension_cannot_take_itself_up_as_a_deferred_goal() {
    let mut code = Assembler::new();
    let take = code.function(0);
    let solver = code.int(0);
    let goals = code.primitive(TakeDeferred, &[solver]);
    code.give(goals);
    code.start("main");
    let (solver, goal) = (code.int(0), code.suspend(take, &[]));
    let goals = code.list(&[goal]);
    code.primitive(Defer, &[solver, goals]);
    code.push(Instruction::Force { src: Src(goal) });
    code.give(goals);
    ends_with(&code.file(), 3, "depends on the evaluation that takes it up");
}

#[test]
fn a_suspension_is_no_integer_variable_of_an_optimum() {
    let file = program(|code, one| {
        let (zero, suspension) = (code.int(0), code.suspend(one, &[]));
        let integers = code.list(&[suspension]);
        code.primitive(Optimum, &[zero, zero, integers])
    });
    toyvm(&file, &["run"], "").prints(&["no"]);
}

#[test]
fn a_walk_of_a_shared_term_with_suspensions_ends() {
    let walk = |primitive: Primitive, with_itself: bool| {
        program(|code, one| {
            let leaf = code.suspend(one, &[]);
            let (term, unknown) = (code.doubled(leaf, 60), code.variable());
            code.primitive(primitive, &[if with_itself { term } else { unknown }, term])
        })
    };
    for file in [walk(Unify, false), walk(Unify, true), walk(Separate, false), walk(Equal, true)] {
        // The disequality has an answer for each path.
        toyvm(&file, &["run", "-n1"], "").prints(&["yes"]);
    }
}

#[test]
fn giving_a_type_to_a_shared_term_ends() {
    let file = program(|code, _| {
        code.unit.header.variable_types.push(any_type());
        let (typed, zero) = (code.define(|dst| Instruction::NewTypedVar { dst, type_id: TypeId(0) }), code.int(0));
        let term = code.doubled(zero, 60);
        code.primitive(Unify, &[typed, term])
    });
    toyvm(&file, &["run"], "").prints(&["yes"]);
}

#[test]
fn comparing_shared_terms_ends() {
    for primitive in [Unify, Equal] {
        let file = program(|code, _| {
            let zero = code.int(0);
            let sides = [code.doubled(zero, 60), code.doubled(zero, 60)];
            code.primitive(primitive, &sides)
        });
        toyvm(&file, &["run"], "").prints(&["yes"]);
    }
}

#[test]
fn a_frame_or_a_constructor_that_is_wider_than_memory_is_not_made() {
    let wide_frame = program(|code, _| {
        let zero = code.int(0);
        code.take(MAX_ARGUMENTS - 1);
        zero
    });
    let wide_constructor = program(|code, _| {
        let first = code.unit.symbols.len() as u32;
        let id = code.symbol("wide", MAX_ARGUMENTS - 1, Kind::Constructor { first, count: 1 });
        code.word(Key::Symbol(id, 0))
    });
    ends_with(&wide_frame, 4, "memory limit");
    ends_with(&wide_constructor, 4, "memory limit");
}

#[test]
fn a_coefficient_does_not_outgrow_the_largest_integer() {
    let file = program(|code, _| {
        let (two, exponent) = (code.constant(&Constant::Integer(2.into())), code.int((1 << 26) - 1));
        let (huge, unknown) = (code.primitive(Power, &[two, exponent]), code.variable());
        let sum = (0..20).fold(unknown, |sum, _| code.primitive(Multiply, &[huge, sum]));
        code.primitive(Less, &[sum, two])
    });
    toyvm(&file, &["run"], "").ends_with(3, "a coefficient would have more than");
}

#[test]
fn a_table_whose_rows_are_one_list_meets_the_memory_limit() {
    let file = program(|code, _| {
        let zero = code.int(0);
        let row = code.list(&vec![zero; 10_000]);
        let rows = code.list(&vec![row; 10_000]);
        code.primitive(FdTable, &[row, rows])
    });
    toyvm(&file, &["run", "--max-memory=1M"], "").ends_with(4, "memory limit");
}

#[test]
fn constraints_that_are_posted_without_calls_meet_the_memory_limit() {
    let file = program(|code, _| {
        let unknowns: Vec<_> = (0..5000).map(|_| code.variable()).collect();
        let list = code.list(&unknowns);
        (0..20_000).for_each(|_| _ = code.primitive(FdAllDifferent, &[list]));
        code.int(0)
    });
    toyvm(&file, &["run", "--max-memory=8M"], "").ends_with(4, "memory limit");
}

#[test]
fn a_long_name_in_a_long_constraint_meets_the_memory_limit() {
    let file = program(|code, _| {
        code.unit.header.query.as_mut().unwrap().kind = QueryKind::Goal { variables: vec!["X".repeat(200_000)] };
        let (named, other, zero) = (code.variable(), code.variable(), code.int(0));
        let (list, index) = (code.list(&[[named, zero]; 4000].concat()), code.variable());
        code.primitive(FdElement, &[index, list, other]);
        code.list(&[named])
    });
    toyvm(&file, &["run", "--max-memory=8M"], "").ends_with(4, "memory limit");
}
