//! The verifier on hand-made code, and the instruction encoding on random words.

use bytecode_spec::instruction::{INSTRUCTIONS, Instruction, Instruction::*};
use bytecode_spec::key::{FIXED_SYMBOLS, Key};
use bytecode_spec::metadata::{Metadata, Symbol, SymbolKind};
use bytecode_spec::operand::*;
use bytecode_spec::types::{Type, TypeNode};
use bytecode_spec::{Flaw, Hook, Module, live_registers};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A module whose first function has two arguments, five registers and this body.
fn module(body: &[Instruction]) -> Result<Module, Flaw> {
    let mut code = Vec::new();
    let header = |arity, registers| Function { arity: Number(arity), registers: Number(registers) };
    [header(2, 5)].iter().chain(body).for_each(|instruction| instruction.write(&mut code));
    let stand_in = |hook: &Hook| {
        let entry = code.len() as u32;
        [header(hook.arity(), hook.arity()), Fail {}].iter().for_each(|instruction| instruction.write(&mut code));
        entry
    };
    let hooks = Hook::ALL.iter().map(stand_in).collect();
    let (kind, signature) = (SymbolKind::Constructor { family: 0 }, Type(vec![TypeNode::Variable(0)]));
    let symbol = |(name, arity): (&str, u32)| Symbol { name: name.into(), arity, kind, signature: signature.clone() };
    let (symbols, families) = (FIXED_SYMBOLS.map(symbol).into(), vec![vec![0]]);
    Module::verified(code, Vec::new(), Metadata { symbols, families, hooks, ..Metadata::default() })
}

const RETURN: Instruction = Return { src: Src(0) };

#[test]
fn unsafe_code_is_refused() {
    let (src, dst) = (Src(0), Dst(2));
    let cases: &[(&[Instruction], &str)] = &[
        (&[Return { src: Src(2) }], "read before it is written"),
        (&[NewVar { dst: Dst(1) }, RETURN], "first free register"),
        (&[2, 3, 4, 5].map(|register| NewVar { dst: Dst(register) }), "outside the frame"),
        (&[NewVar { dst }], "leaves its function"),
        (&[Branch { src, on_false: Label(4) }, RETURN], "inside an instruction"),
        (&[Branch { src, on_false: Label(3) }, RETURN], "two paths join"),
        (&[RETURN, RETURN], "nothing leads here"),
        (&[Call { target: Target::TAIL, entry: Entry(1), args: Srcs(&[]) }], "not the start of a function"),
        (&[Call { target: Target::TAIL, entry: Entry(0), args: Srcs(&[0]) }], "wrong number of arguments"),
        (&[Primitive { target: Target::TAIL, operation: Operation(0), args: Srcs(&[]) }], "wrong number of arguments"),
        (&[Primitive { target: Target::TAIL, operation: Operation(9999), args: Srcs(&[]) }], "unknown primitive"),
        (&[ReturnWord { word: Word(8 | 2) }], "malformed constant"),
        (&[ReturnWord { word: Word(Key::Symbol(77, 0).encode()) }], "no such symbol"),
        (&[LoadConstant { dst, constant: ConstantAt(0) }, RETURN], "no such constant"),
        (&[Compare { dst, accept: Number(1), left: src, right: src }, RETURN], "followed by a branch"),
        (&[Otherwise { token: src, alternative: Label(4), keep: Number(0) }], "open guard"),
        (
            &[
                SwitchList { src, fields: Fields(2), on_nil: Label(7), order: Number(0) },
                RETURN,
                Return { src: Src(2) },
            ],
            "read before",
        ),
    ];
    for (body, reason) in cases {
        let error = module(body).unwrap_err().reason;
        assert!(error.contains(reason), "{body:?}: {error}");
    }
}

#[test]
fn a_register_is_live_only_while_some_path_reads_it() {
    let module = module(&[
        SwitchList { src: Src(0), fields: Fields(2), on_nil: Label(9), order: Number(0) },
        Force { src: Src(2) },
        Return { src: Src(3) },
        Return { src: Src(1) },
    ])
    .unwrap();
    assert_eq!(
        [3, 8, 10, 12].map(|offset| live_registers(&module, offset, None)),
        [vec![0, 1], vec![2, 3], vec![3], vec![1]]
    );
}

#[test]
fn every_instruction_is_written_as_it_is_read() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for &(opcode, name, ..) in INSTRUCTIONS.iter().cycle().take(2000) {
        let words: Vec<u32> = [opcode].into_iter().chain((0..40).map(|_| random.random_range(0..10))).collect();
        let (instruction, length) = Instruction::decode(&words, 0).unwrap();
        let mut written = Vec::new();
        instruction.write(&mut written);
        assert_eq!((instruction.name(), &written[..]), (name, &words[..length]));
        assert_eq!(Instruction::decode(&words[..length - 1], 0), None);
    }
}
