//! The predicates of SICStus and SWI-Prolog that are left out on purpose. Any other unknown one is an error only if it
//! is reached, as in Prolog.

const REFUSED: &[(&str, &str)] = &[
    (
        "a model's clauses are fixed when it is compiled",
        "assert/1 assert/2 asserta/1 asserta/2 assertz/1 assertz/2 retract/1 retractall/1 abolish/1 abolish/2 clause/2 \
         clause/3 current_predicate/1 current_predicate/2 predicate_property/2 dynamic/1 consult/1 ensure_loaded/1 \
         use_module/1 use_module/2 listing/0 listing/1 op/3 current_op/3 set_prolog_flag/2 current_prolog_flag/2",
    ),
    (
        "a model has no state outside its arguments",
        "recorda/2 recorda/3 recordz/2 recordz/3 recorded/2 recorded/3 erase/1 flag/3 nb_setval/2 nb_getval/2 \
         b_setval/2 b_getval/2 bb_put/2 bb_get/2 bb_update/3 setarg/3 nb_setarg/3 create_mutable/2 update_mutable/2 \
         random/1 random/3 random_between/3 random_member/2 random_permutation/2 gensym/2",
    ),
    (
        "a model has no input or output; give the result to TOY in its second argument",
        "write/1 write/2 writeln/1 writeln/2 print/1 print/2 writeq/1 writeq/2 write_canonical/1 write_canonical/2 \
         write_term/2 write_term/3 display/1 nl/0 nl/1 tab/1 tab/2 format/1 format/2 format/3 put/1 put_char/1 \
         put_char/2 put_code/1 put_code/2 get/1 get0/1 get_char/1 get_char/2 get_code/1 get_code/2 peek_char/1 \
         peek_char/2 read/1 read/2 read_term/2 read_term/3 read_line/1 open/3 open/4 close/1 close/2 see/1 seen/0 \
         tell/1 told/0 flush_output/0 flush_output/1 ttyflush/0 portray_clause/1 portray_clause/2 print_message/2 \
         halt/0 halt/1 shell/1 shell/2 statistics/0 statistics/2 fd_statistics/0 fd_statistics/2 time/1 get_time/1 \
         trace/0 notrace/0",
    ),
    (
        "a model cannot make atoms, or take them apart",
        "atom_codes/2 atom_chars/2 atom_length/2 atom_concat/3 atom_number/2 atom_string/2 sub_atom/5 char_code/2 \
         name/2 number_codes/2 number_chars/2 atomic_list_concat/2 atomic_list_concat/3 term_to_atom/2 upcase_atom/2 \
         char_type/2 code_type/2 string_concat/3 string_codes/2 string_chars/2 string_length/2 split_string/4",
    ),
    ("an error ends the run", "catch/3 on_exception/3 call_cleanup/2 setup_call_cleanup/3"),
    (
        "only constraints can wait for a variable",
        "freeze/2 frozen/2 when/2 put_attr/3 get_attr/3 put_atts/2 get_atts/2",
    ),
    ("write the loop as a predicate", "do/2"),
    ("constraints over reals belong in the TOY program", "{}/1"),
    (
        "the manual's page on Prolog lists the constraints",
        "automaton/3 automaton/8 automaton/9 case/3 case/4 cumulatives/2 cumulatives/3 geost/2 geost/3 geost/4 \
         disjoint1/1 disjoint1/2 sorting/3 in_set/2 fd_set/2 fd_global/3 zcompare/3",
    ),
];

/// Why the predicate with this indicator is left out, if it is.
pub fn reason(indicator: &str) -> Option<&'static str> {
    let group = REFUSED.iter().find(|(_, names)| names.split(' ').any(|name| name == indicator));
    group.map(|&(reason, _)| reason)
}
