//! Whether a goal goes on in the next line.

/// It does if a bracket is open, or if it ends in a comma, an operator or a keyword.
pub fn is_unfinished(text: &str) -> bool {
    let (mut depth, mut code, mut characters) = (0_i64, String::new(), text.chars());
    while let Some(c) = characters.next() {
        let is_in_word = code.ends_with(|last: char| last.is_alphanumeric() || matches!(last, '_' | '\''));
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            '%' if !code.ends_with(is_symbol) => {
                characters.find(|&c| c == '\n');
                code.push(' ');
                continue;
            }
            '"' | '\'' if c == '"' || !is_in_word => {
                while let Some(inner) = characters.next().filter(|&inner| inner != c) {
                    characters.by_ref().take(usize::from(inner == '\\')).count();
                }
                code.push('"');
                continue;
            }
            _ => {}
        }
        code.push(c);
    }
    let code = code.trim_end();
    let last_word = &code[code.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()..];
    // A full stop at the end is a habit from Prolog, and gets an error at once.
    let ends_in_sign = code.ends_with(|c| c == ',' || (is_symbol(c) && c != '.'));
    depth > 0 || ends_in_sign || matches!(last_word, "where" | "if" | "then" | "else")
}

fn is_symbol(c: char) -> bool {
    "./!#&*+-><=^?@\\|:~".contains(c)
}

#[cfg(test)]
mod tests {
    use super::is_unfinished;

    #[test]
    fn only_code_can_leave_a_goal_open() {
        for open in ["X == 1,", "X ==", "f [1,\n2", "> do {putStr \"}\"", "X == Y where", "X == 1, % more"] {
            assert!(is_unfinished(open), "{open}");
        }
        for closed in ["X == \"(\"", "X' == '('", "X == '\\''", "X == 1 % (", "X == 1.", "f nowhere", "X == 1)"] {
            assert!(!is_unfinished(closed), "{closed}");
        }
    }
}
