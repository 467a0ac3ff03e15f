//! Each test breaks one rule in code that is otherwise sound, and expects that rule's complaint.

use std::rc::Rc;

use jme_base::{CancelToken, Cause};

use super::Operation as Op;
use super::*;
use crate::Machine;
use crate::bytecode::{self, Constant, Function, Instruction, Parameter, ParameterKind, Signature};
use crate::fuse::{Fusion, fuse};
use crate::value::Constructor;

const NATIVE: FunctionId = FunctionId(1);
/// It has one field.
const CONSTRUCTOR: FunctionId = FunctionId(2);
/// It has one parameter, and is the third operation.
const PLAIN: FunctionId = FunctionId(3);
/// It has one capture, and is the fourth operation.
const CAPTURING: FunctionId = FunctionId(4);
const SUBJECT: usize = 5;
/// Where the subject's operations start.
const START: i32 = 4;

/// The subject has two variables and four temporaries.
const LOCAL: Operand = at(0);
const TEMPORARY: Operand = owned(at(2));
const GLOBAL: Operand = at(-1);
const NUMBER: Operand = at(-2);
const KEY: Operand = at(-3);
const TWO_NAMES: Operand = at(-4);
const END: Op = Op::Return { source: NUMBER, variables: 2 };

const fn at(slot: i32) -> Operand {
    Operand { offset: slot * VALUE_SIZE, owned: false }
}

const fn owned(operand: Operand) -> Operand {
    Operand { owned: true, ..operand }
}

const fn by(operations: i32) -> Jump {
    Jump(operations * OPERATION_SIZE)
}

/// A program with one function of each sort, of which the last has the body `subject`.
fn program(subject: &[Instruction]) -> Program {
    let mut code = Vec::new();
    let mut routine = |body: &[Instruction], parameters, captures| {
        let start = code.len() as u32;
        code.extend_from_slice(body);
        let parameter =
            |_| Parameter { name: "x".into(), kind: ParameterKind::Single, default: None };
        let signature = Signature {
            parameters: (0..parameters).map(parameter).collect(),
            ..Signature::default()
        };
        let code = start..code.len() as u32;
        let routine = Routine { code, parameters, captures, variables: 2, watches_division: false };
        Function { signature: Rc::new(signature), body: Body::Code(routine) }
    };
    let other = |body| Function { signature: Rc::default(), body };
    let case = Constructor { enum_name: "E".into(), name: "A".into(), fields: vec!["x".into()] };
    let functions = vec![
        routine(&[Instruction::Call(FunctionId(SUBJECT as u32), 0), Instruction::Halt], 0, 0),
        other(Body::Native { number: 1, intrinsic: None }),
        other(Body::Constructor(Rc::new(case))),
        routine(&RETURN_ONE, 1, 0),
        routine(&RETURN_ONE, 0, 1),
        routine(subject, 0, 0),
    ];
    let constants = vec![Value::Int(1), "key".into(), ["a", "b"].into_iter().collect()];
    Program { code, functions, constants, globals: vec!["g".into()] }
}

const RETURN_ONE: [Instruction; 2] = [Instruction::Literal(Constant(0)), Instruction::Return(0)];

fn message(fault: &Fault) -> String {
    let Cause::Error { message, .. } = fault.cause() else { panic!("{fault:?}") };
    message.to_string()
}

/// What the verifier says after `corrupt` has changed the fused program, or "" if it accepts.
fn complaint(corrupt: impl FnOnce(&mut Fused)) -> String {
    let program = program(&RETURN_ONE);
    let bytecode = bytecode::verify(&program).unwrap();
    let mut fused = fuse(&bytecode, Fusion::On);
    corrupt(&mut fused);
    let Err(fault) = fused.verify(&bytecode) else { return String::new() };
    message(&fault).split_once(": ").unwrap().1.to_owned()
}

/// Makes `operations` the whole of the subject.
#[track_caller]
fn body_gives(operations: impl IntoIterator<Item = Op>, expected: &str) {
    let found = complaint(|fused| {
        let origin = fused.origins[START as usize];
        fused.operations.splice(START as usize.., operations);
        fused.origins.resize(fused.operations.len(), origin);
    });
    assert_eq!(found, expected);
}

#[track_caller]
fn refuses(operation: Op, expected: &str) {
    body_gives([operation, END], expected);
}

#[track_caller]
fn accepts(operation: Op) {
    body_gives([operation, END], "");
}

#[test]
fn operands_lie_in_the_frame_or_among_the_statics() {
    let read = |source| Op::Move { target: LOCAL, source };
    accepts(read(at(5)));
    refuses(read(at(6)), "an operand is outside the frame");
    // There is a static for the global, for each constant and for each function.
    accepts(read(at(-10)));
    refuses(read(at(-11)), "an operand is outside the statics");
    refuses(read(Operand { offset: i32::MIN, owned: false }), "an operand is outside the statics");
    for offset in [8, -8, 1] {
        refuses(read(Operand { offset, owned: false }), "an operand is misaligned");
    }
    body_gives([Op::Return { source: LOCAL, variables: 6 }], "");
    body_gives(
        [Op::Return { source: LOCAL, variables: 7 }],
        "more slots are released than the frame has",
    );
}

#[test]
fn every_operand_of_a_group_is_checked() {
    const OUTSIDE: &str = "an operand is outside the frame";
    let step = Step { amount: 1, subtracts: false };
    for (left, right) in [(at(6), LOCAL), (LOCAL, at(6))] {
        refuses(Op::Add { operands: Binary { target: LOCAL, left, right } }, OUTSIDE);
        refuses(Op::JumpLess { test: Test { left, right, when: true, jump: by(0) } }, OUTSIDE);
        let count = Count { counter: left, step, limit: right, jump: by(0) };
        body_gives([Op::CountLess { count }, END, END], OUTSIDE);
    }
    let test = Test { left: LOCAL, right: LOCAL, when: true, jump: by(2) };
    refuses(Op::JumpLess { test }, "a jump leaves the function");
    let count = Count { counter: LOCAL, step, limit: LOCAL, jump: by(3) };
    body_gives([Op::CountLess { count }, END, END], "a jump leaves the function");
}

#[test]
fn narrow_forms_fit_their_operands() {
    const MISFIT: &str = "a narrow form does not fit";
    let sum = |left, right| Binary { target: LOCAL, left, right };
    accepts(Op::AddInFrame { operands: sum(LOCAL, TEMPORARY) });
    accepts(Op::AddStatic { operands: sum(LOCAL, NUMBER) });
    refuses(Op::AddInFrame { operands: sum(LOCAL, NUMBER) }, MISFIT);
    refuses(Op::AddInFrame { operands: sum(GLOBAL, LOCAL) }, MISFIT);
    refuses(Op::AddStatic { operands: sum(LOCAL, LOCAL) }, MISFIT);
    refuses(Op::AddStatic { operands: sum(GLOBAL, NUMBER) }, MISFIT);
    refuses(Op::MoveInFrame { target: GLOBAL, source: LOCAL }, MISFIT);
}

#[test]
fn constants_are_neither_written_nor_taken() {
    const WRITTEN: &str = "a constant is written";
    accepts(Op::Move { target: GLOBAL, source: NUMBER });
    refuses(Op::Move { target: NUMBER, source: LOCAL }, WRITTEN);
    refuses(Op::Add { operands: Binary { target: NUMBER, left: LOCAL, right: LOCAL } }, WRITTEN);
    refuses(Op::ShortCircuit { operator: Logic::Or, left: NUMBER, jump: by(1) }, WRITTEN);
    let step = Step { amount: 1, subtracts: false };
    let count = Count { counter: NUMBER, step, limit: LOCAL, jump: by(0) };
    body_gives([Op::CountLess { count }, END, END], WRITTEN);
    for source in [NUMBER, GLOBAL] {
        refuses(Op::Move { target: LOCAL, source: owned(source) }, "a static is owned");
    }
    for container in [TWO_NAMES, at(2), owned(LOCAL)] {
        let update = Op::Update { container, index: NUMBER, source: NUMBER };
        refuses(update, "an operand is not a variable");
    }
}

#[test]
fn keys_and_names_are_constants_of_the_right_type() {
    let field = |name| Op::Field { target: LOCAL, container: LOCAL, name, cache: Cell::new(0) };
    accepts(field(KEY));
    for name in [LOCAL, GLOBAL, NUMBER] {
        refuses(field(name), "a key is not a constant String");
    }
    let call = |names, count| Op::CallValueNamed { callee: LOCAL, first: TEMPORARY, names, count };
    accepts(call(TWO_NAMES, 2));
    refuses(call(TWO_NAMES, 1), "the names do not fit the arguments");
    refuses(call(KEY, 2), "the names do not fit the arguments");
}

#[test]
fn rows_lie_among_the_temporaries() {
    const OUTSIDE: &str = "a row is outside the temporaries";
    let (target, first) = (LOCAL, TEMPORARY);
    accepts(Op::Vector { target, first, count: 4 });
    for (first, count) in [(first, 5), (first, u32::MAX), (LOCAL, 1), (GLOBAL, 0)] {
        refuses(Op::Vector { target, first, count }, OUTSIDE);
    }
    accepts(Op::Matrix { target, first, rows: 2, columns: 2 });
    refuses(Op::Matrix { target, first, rows: 2, columns: 3 }, OUTSIDE);
    refuses(Op::Matrix { target, first, rows: 1 << 16, columns: 1 << 16 }, OUTSIDE);
    let store =
        |indices| Op::CallAndStore { container: LOCAL, first, count: 2, indices, function: NATIVE };
    accepts(store(2));
    refuses(store(3), OUTSIDE);
    refuses(store(u32::MAX), OUTSIDE);
    refuses(Op::Try { message: GLOBAL, jump: by(1) }, OUTSIDE);
}

#[test]
fn operands_that_are_borrowed_together_do_not_overlap() {
    const OVERLAP: &str = "operands overlap";
    let path = |container, source| Op::UpdatePath { container, first: at(3), source, count: 2 };
    accepts(path(at(2), at(5)));
    refuses(path(at(3), LOCAL), OVERLAP);
    refuses(path(LOCAL, at(4)), OVERLAP);
    refuses(Op::Update { container: LOCAL, index: NUMBER, source: owned(LOCAL) }, OVERLAP);
    let call = |callee| Op::CallValue { callee, first: TEMPORARY, count: 1 };
    accepts(call(owned(at(3))));
    refuses(call(TEMPORARY), OVERLAP);
    refuses(call(at(3)), "a callee is left under its own frame");
}

#[test]
fn control_stays_in_its_function() {
    const RUNS_OFF: &str = "control runs off the end of the function";
    accepts(Op::Jump { jump: by(1) });
    body_gives([Op::Jump { jump: by(0) }], "");
    for distance in [2, -1, -100] {
        refuses(Op::Jump { jump: by(distance) }, "a jump leaves the function");
    }
    refuses(Op::Jump { jump: Jump(8) }, "a jump is misaligned");
    body_gives([Op::Clear { target: LOCAL }], RUNS_OFF);
    body_gives([Op::JumpIf { condition: LOCAL, when: true, jump: by(0) }], RUNS_OFF);
    // This one would run into the next function, and not off the end of all the code.
    assert_eq!(complaint(|fused| fused.operations[2] = Op::Clear { target: LOCAL }), RUNS_OFF);

    let operands = Binary { target: LOCAL, left: LOCAL, right: LOCAL };
    body_gives([Op::MultiplyAdd { operands, other: LOCAL }, END, END, END], "");
    body_gives([Op::MultiplyAdd { operands, other: LOCAL }, END, END], RUNS_OFF);
    let step = Step { amount: 1, subtracts: false };
    let count = Count { counter: LOCAL, step, limit: NUMBER, jump: by(0) };
    body_gives([Op::CountLess { count }, END, END], "");
    body_gives([Op::CountLess { count }, END], RUNS_OFF);
    body_gives([Op::CountToSize { size: Intrinsic::Length, count }, END, END, END], RUNS_OFF);
}

#[test]
fn direct_calls_match_their_callees() {
    let layout = Layout { parameters: 1, variables: 2, size: 6 };
    let call = |first, to: i32, layout| Op::Call {
        first: FrameOffset(first),
        jump: by(to - START),
        layout,
    };
    accepts(call(32, 2, layout));
    for wrong in [
        Layout { parameters: 0, ..layout },
        Layout { variables: 1, ..layout },
        Layout { size: 5, ..layout },
    ] {
        refuses(call(32, 2, wrong), "a call's layout is not its callee's");
    }
    for to in [1, -1, 99] {
        refuses(call(32, to, layout), "a call misses the start of a function");
    }
    refuses(call(32, 3, Layout { parameters: 0, ..layout }), "a direct call's callee has captures");
    refuses(call(16, 2, layout), "a row is outside the temporaries");
    refuses(call(40, 2, layout), "an operand is misaligned");
    refuses(call(96, 2, layout), "an operand is outside the frame");
    refuses(call(u32::MAX - 15, 2, layout), "an operand is outside the frame");
}

#[test]
fn function_ids_name_the_right_sort_of_function() {
    let (target, first) = (LOCAL, TEMPORARY);
    let native = |function| Op::CallNative { target, first, count: 1, function };
    accepts(native(NATIVE));
    refuses(native(PLAIN), "a function is not a native");
    refuses(native(FunctionId(6)), "a function does not exist");
    let construct = |function, count| Op::Construct { target, first, count, function };
    accepts(construct(CONSTRUCTOR, 1));
    for wrong in [construct(CONSTRUCTOR, 2), construct(NATIVE, 1)] {
        refuses(wrong, "a function is not a constructor of that many fields");
    }
    let closure = |function| Op::Closure { target, first, count: 1, function };
    accepts(closure(CAPTURING));
    refuses(closure(PLAIN), "a function does not capture that many values");
    let test = |constructor| Op::MatchVariant { subject: LOCAL, constructor, jump: by(1) };
    accepts(test(CONSTRUCTOR));
    refuses(test(NATIVE), "a function is not a constructor");
}

#[test]
fn handlers_pair_up_on_every_path() {
    const UNPAIRED: &str = "`Try` and `EndTry` do not pair up";
    let attempt = |handler| Op::Try { message: TEMPORARY, jump: by(handler) };
    body_gives([attempt(2), Op::EndTry {}, END], "");
    body_gives([attempt(4), attempt(2), Op::EndTry {}, Op::EndTry {}, END], "");
    body_gives([Op::EndTry {}, END], UNPAIRED);
    body_gives([attempt(2), END, END], UNPAIRED);
    body_gives([attempt(1), Op::EndTry {}, END], UNPAIRED);
    body_gives([attempt(2), Op::Jump { jump: by(-1) }, END], UNPAIRED);
    let operands = Binary { target: LOCAL, left: LOCAL, right: LOCAL };
    let skip = Op::MultiplyAdd { operands, other: LOCAL };
    body_gives([skip, attempt(3), Op::Clear { target: LOCAL }, Op::EndTry {}, END], UNPAIRED);
    body_gives([attempt(3), Op::EndTry {}, END], "a jump leaves the function");
}

#[test]
fn the_tables_describe_the_code() {
    fn entry(fused: &mut Fused, function: usize) -> &mut Entry {
        fused.entries[function].as_mut().unwrap()
    }
    let check = |expected: &str, corruptions: &[fn(&mut Fused)]| {
        for (number, corrupt) in corruptions.iter().enumerate() {
            assert_eq!(complaint(corrupt), expected, "corruption {number}");
        }
    };
    check("", &[|_| {}]);
    check(
        "a table has the wrong length",
        &[
            |fused| _ = fused.origins.pop(),
            |fused| _ = fused.entries.pop(),
            |fused| fused.statics.clear(),
        ],
    );
    check(
        "the entries do not divide the code",
        &[
            |fused| entry(fused, 0).start = 1,
            |fused| entry(fused, 4).start = 2,
            |fused| entry(fused, SUBJECT).start = 99,
            |fused| fused.entries[SUBJECT] = None,
            |fused| fused.entries[NATIVE.0 as usize] = fused.entries[0],
        ],
    );
    check(
        "a frame is laid out wrongly",
        &[
            |fused| entry(fused, 3).layout.parameters = 0,
            |fused| entry(fused, 3).layout.variables = 0,
            |fused| entry(fused, 3).layout.size = 5,
            |fused| entry(fused, 3).layout.size = u32::MAX,
            |fused| entry(fused, 3).captures = 1,
        ],
    );
    check("an origin is in another function", &[|fused| fused.origins[2] = Address(0)]);
}

/// The bytecode's own verifier does not look at handlers, so only this one can refuse the program.
#[test]
fn a_machine_is_never_made_without_the_check() {
    let program = program(&[Instruction::EndTry, RETURN_ONE[0], RETURN_ONE[1]]);
    assert!(bytecode::verify(&program).is_ok());
    for fusion in [Fusion::On, Fusion::Off] {
        let fault = Machine::new(&program, fusion, crate::Tiering::Off, CancelToken::default())
            .err()
            .unwrap();
        assert!(message(&fault).ends_with("`Try` and `EndTry` do not pair up"), "{fault:?}");
    }
}
