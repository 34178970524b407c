//! The routines that walk two terms. They take those in `rax` and `rdx`, and give a [`verdict`].
//!
//! While arguments are walked, `r10` and `r11` have the addresses of the last ones, and `rsi` counts up to zero.

use dynasmrt::DynamicLabel;

use super::layout::*;
use super::operands::INLINE;
use super::translator::Translator;
use crate::store::{FIRST_COMPONENT, VARIANT_SHIFT, Value, tag};

/// How many arguments a walk may visit. This bounds its recursion, and the time between looks at the clock.
const MOST_ARGUMENTS: i32 = 256;

/// What a walk leaves in `ecx`.
pub mod verdict {
    pub const EQUAL: i32 = 0;
    pub const CLASH: i32 = 1;
    /// Only the pair in `rax` and `rdx` is left of two flat structures, and one side is a suspended call.
    pub const OPEN: i32 = 2;
    /// The machine must start again. What has been bound does no harm.
    pub const UNDECIDED: i32 = 3;
}

/// The returns with each verdict.
#[derive(Clone, Copy)]
struct Ends {
    equal: DynamicLabel,
    clash: DynamicLabel,
    open: DynamicLabel,
    undecided: DynamicLabel,
}

/// The routines for a variable without marks, and for one with some.
#[derive(Clone, Copy)]
struct OccursChecks {
    plain: DynamicLabel,
    marking: DynamicLabel,
}

impl Translator<'_> {
    pub fn walk_routines(&mut self) {
        let [equal, clash, open, undecided] =
            [verdict::EQUAL, verdict::CLASH, verdict::OPEN, verdict::UNDECIDED].map(|verdict| {
                let label = self.mark();
                emit!(self; mov ecx, verdict; ret);
                label
            });
        let ends = Ends { equal, clash, open, undecided };
        self.comparing(ends);
        let checks = OccursChecks { plain: self.checking_occurrences(false), marking: self.checking_occurrences(true) };
        self.unifying(ends, checks);
        self.clashing(ends);
    }

    fn require_structures(&mut self, otherwise: DynamicLabel) {
        for side in [RAX, RDX] {
            self.test_tag(side, tag::STRUCTURE);
            emit!(self; jnz =>otherwise);
        }
    }

    /// Sets the zero flag if both sides are constants.
    pub fn test_constants(&mut self) {
        emit!(self; mov r9d, eax; or r9d, edx; test r9b, INLINE);
    }

    /// Starts on the arguments of two structures, unless their constructors differ.
    fn start_structures(&mut self, clash: DynamicLabel) {
        emit!(self
            ; mov rsi, [heap + rax - 3]
            ; cmp rsi, [heap + rdx - 3]
            ; jne =>clash
            ; shr esi, 8
            ; lea r10, [heap + rsi * 8 - 3]
            ; lea r11, [r10 + rdx]
            ; add r10, rax
            ; neg rsi
        );
    }

    /// The same for any two values that are not both constants, within the budget.
    fn start_arguments(&mut self, ends: Ends) {
        let [no_structures, no_lists, started] = std::array::from_fn(|_| self.new_label());
        self.require_structures(no_structures);
        self.start_structures(ends.clash);
        emit!(self; jmp =>started; =>no_lists);
        for side in [RAX, RDX] {
            self.test_tag(side, tag::BOXED);
            emit!(self; jz =>ends.undecided);
        }
        emit!(self; jmp =>ends.clash; =>no_structures);
        for side in [RAX, RDX] {
            self.test_tag(side, tag::LIST);
            emit!(self; jnz =>no_lists);
        }
        emit!(self
            ; lea r10, [heap + rax + 6]
            ; lea r11, [heap + rdx + 6]
            ; mov rsi, -2
            ; =>started
            ; add [machine + WALK_BUDGET], esi
            ; js =>ends.undecided
        );
    }

    /// Puts the next arguments in `rax` and `rdx`, or jumps if there are none.
    fn next_arguments(&mut self, finished: DynamicLabel) {
        emit!(self; inc rsi; jg =>finished; mov rax, [r10 + rsi * 8]; mov rdx, [r11 + rsi * 8]);
    }

    /// Runs `routine` on a pair of arguments, and goes on at `next` if those are equal. For the last pair it is a jump.
    fn descend(&mut self, routine: DynamicLabel, next: DynamicLabel) {
        emit!(self
            ; test rsi, rsi
            ; jz =>routine
            ; push rsi
            ; push r10
            ; push r11
            ; call =>routine
            ; pop r11
            ; pop r10
            ; pop rsi
            ; test ecx, ecx
            ; jz =>next
            ; ret
        );
    }

    /// `compare` takes two values that are not both constants. It gives up at the first cell.
    fn comparing(&mut self, ends: Ends) {
        let [compound, deeper] = std::array::from_fn(|_| self.new_label());
        emit!(self; .align 16; ->compare:; mov DWORD [machine + WALK_BUDGET], MOST_ARGUMENTS; =>compound);
        self.start_arguments(ends);
        let next = self.mark();
        self.next_arguments(ends.equal);
        self.resolve_or(RAX, RCX, Some(ends.undecided));
        self.resolve_or(RDX, RCX, Some(ends.undecided));
        self.test_constants();
        emit!(self; jnz =>deeper; cmp rax, rdx; je =>next; jmp =>ends.clash; =>deeper);
        self.descend(compound, next);
    }

    /// `unify` takes two head normal forms that are not both constants.
    fn unifying(&mut self, ends: Ends, checks: OccursChecks) {
        let [next, single, stuck, deeper, compound, left_cell, right_cell] = std::array::from_fn(|_| self.new_label());
        emit!(self; .align 16; ->unify:; mov DWORD [machine + WALK_BUDGET], MOST_ARGUMENTS);
        self.require_structures(single);
        emit!(self; cmp rax, rdx; je =>ends.undecided);
        self.start_structures(ends.clash);
        self.place(next);
        self.next_arguments(ends.equal);
        self.unify_at_once(next, ends.clash, stuck);

        // A whole budget shows that this is still the outermost pair of structures, and that they have been flat.
        emit!(self; =>stuck; test rsi, rsi; jnz =>deeper; cmp DWORD [machine + WALK_BUDGET], MOST_ARGUMENTS; jne =>deeper);
        for side in [RAX, RDX] {
            self.jump_if_call(side, ends.open);
        }
        self.place(deeper);
        self.descend(compound, next);

        self.place(single);
        self.unify_at_once(ends.equal, ends.clash, compound);
        self.place(compound);
        self.test_tag(RAX, tag::CELL);
        emit!(self; jz =>left_cell);
        self.test_tag(RDX, tag::CELL);
        emit!(self; jz =>right_cell);
        self.start_arguments(ends);
        emit!(self
            ; jmp =>next

            ; =>right_cell
            ; xchg rax, rdx
            ; =>left_cell
            ; dec DWORD [machine + WALK_BUDGET]
        );
        let [marked, checked] = std::array::from_fn(|_| self.new_label());
        self.test_tag(RDX, tag::CELL);
        emit!(self
            ; jz =>ends.undecided
            ; mov r10, rdx
            ; cmp QWORD [heap + rax - 1], Value::UNBOUND.0 as i32
            ; jne =>marked
            ; call =>checks.plain
            ; =>checked
            ; jnz =>ends.undecided
        );
        self.bind();
        emit!(self; xor ecx, ecx; ret; =>marked; mov rcx, [heap + rax - 1]);
        self.test_unbound(RCX);
        emit!(self; jnz =>ends.undecided; call =>checks.marking; jmp =>checked);
    }

    /// Resolves both sides, and decides their equality if that takes no more than one plain binding.
    fn unify_at_once(&mut self, equal: DynamicLabel, different: DynamicLabel, stuck: DynamicLabel) {
        let [left_cell, right_cell, both_cells, bind] = std::array::from_fn(|_| self.new_label());
        let require_unbound = |this: &mut Self, content: u8| {
            this.test_unbound(content);
            emit!(this; jnz =>stuck);
        };
        self.resolve_or(RAX, RCX, Some(left_cell));
        self.resolve_or(RDX, RDI, Some(right_cell));
        self.test_constants();
        emit!(self; jnz =>stuck; cmp rax, rdx; je =>equal; jmp =>different);
        emit!(self; =>right_cell; test al, INLINE; jnz =>stuck);
        require_unbound(self, RDI);
        emit!(self; xchg rax, rdx; jmp =>bind);

        // The younger is bound to the older, which gets its marks.
        self.place(both_cells);
        require_unbound(self, RCX);
        require_unbound(self, RDI);
        emit!(self
            ; mov r8, rax
            ; cmp rax, rdx
            ; je =>equal
            ; cmovb rax, rdx
            ; cmovb rdx, r8
            ; or rcx, rdi
            ; cmp rcx, [heap + rdx - 1]
            ; je =>bind
        );
        self.set_cell(RDX, RCX);
        emit!(self; jmp =>bind; =>left_cell);
        self.resolve_or(RDX, RDI, Some(both_cells));
        emit!(self; test dl, INLINE; jnz =>stuck);
        require_unbound(self, RCX);
        self.place(bind);
        self.bind();
        emit!(self; jmp =>equal);
    }

    /// Jumps if a resolved value is a suspension of anything but arithmetic.
    fn jump_if_call(&mut self, value: u8, call: DynamicLabel) {
        self.test_tag(value, tag::CELL);
        emit!(self; jnz >no_call; mov rcx, [heap + Rq(value) - 1]);
        self.test_suspension(RCX);
        emit!(self
            ; jnz >no_call
            ; shr cl, VARIANT_SHIFT as i8
            ; dec cl
            ; cmp cl, FIRST_COMPONENT as i8 - 1
            ; jae =>call
            ; no_call:
        );
    }

    /// Gives a routine that sets the zero flag if the term in `r10` is seen to hold only constants, and plain variables
    /// other than that in `rax`. It keeps `rax` and `rdx`. With `passes_marks`, those variables get that one's marks.
    fn checking_occurrences(&mut self, passes_marks: bool) -> DynamicLabel {
        let [routine, no_structure, resolved, cell, done] = std::array::from_fn(|_| self.new_label());
        emit!(self; .align 16; =>routine);
        self.test_tag(10, tag::CELL);
        emit!(self; jnz =>resolved; follow:; mov rcx, r10; mov r10, [heap + r10 - 1]; =>resolved);
        self.test_tag(10, tag::STRUCTURE);
        emit!(self
            ; jnz =>no_structure
            ; mov esi, [heap + r10 - 3]
            ; shr esi, 8
            ; lea r11, [heap + r10 - 3]
            ; arguments:
            ; sub [machine + WALK_BUDGET], esi
            ; js =>done
            ; next:
            ; add r11, 8
            ; mov r10, [r11]
            ; dec esi
            ; jle =>routine
            ; test r10b, INLINE
            ; jz <next
            ; push rsi
            ; push r11
            ; call =>routine
            ; pop r11
            ; pop rsi
            ; jz <next
            ; =>done
            ; ret

            ; =>no_structure
        );
        self.test_value(10);
        emit!(self; jz =>cell);
        self.test_tag(10, tag::CELL);
        emit!(self; jz <follow; lea r11, [heap + r10 - 10]; mov esi, 2);
        self.test_tag(10, tag::LIST);
        emit!(self; jz <arguments);
        if passes_marks {
            // A boxed number may be a fraction.
            emit!(self; test r10b, INLINE; ret);
        } else {
            emit!(self; xor ecx, ecx; ret);
        }
        emit!(self; =>cell; cmp rcx, rax; je >occurs);
        self.test_unbound(10);
        if passes_marks {
            emit!(self; jnz =>done; or r10, [heap + rax - 1]; cmp r10, [heap + rcx - 1]; je =>done);
            self.set_cell(RCX, 10);
            emit!(self; xor ecx, ecx);
        }
        emit!(self; ret; occurs:; or ecx, 1; ret);
        routine
    }

    /// `clash_plainly` finds a clash only between structures with different constructors, or with different constants of
    /// which one is written in place.
    fn clashing(&mut self, ends: Ends) {
        emit!(self; .align 16; ->clash_plainly:);
        self.resolve(RAX);
        self.resolve(RDX);
        self.require_structures(ends.undecided);
        self.start_structures(ends.clash);
        let next = self.mark();
        self.next_arguments(ends.undecided);
        emit!(self; test al, INLINE; jz >constant; test dl, INLINE; jnz =>next; xchg rax, rdx; constant:);
        self.resolve_or(RDX, RCX, Some(next));
        emit!(self; test dl, INLINE; jnz =>next; cmp rax, rdx; je =>next; jmp =>ends.clash);
    }
}
