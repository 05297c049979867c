//! Leaves out the lines that an `#if` plainly skips. A shader that is meant for several hosts often
//! has its `main` or its uniforms there, and is not to be taken to have them.

use std::collections::HashMap;

use super::words::Words;

/// `None` where only the preprocessor can tell. Such lines are kept.
type Truth = Option<bool>;

/// Shadertoy's macro, which shaders ask before they take more samples.
pub const PERFORMANCE: &str = "HW_PERFORMANCE";

/// One `#if` that has not ended.
struct Group {
    is_taken: Truth,
    is_any_earlier_taken: Truth,
}

fn both(a: Truth, b: Truth) -> Truth {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

fn not(truth: Truth) -> Truth {
    truth.map(|it| !it)
}

fn truth(condition: &[&str], macros: &HashMap<&str, Truth>) -> Truth {
    match *condition {
        ["defined", name] | ["defined", "(", name, ")"] => {
            let is_hosts = ["GL_", "__", "cogl_", "COGL_"].iter().any(|it| name.starts_with(it));
            macros.get(name).copied().unwrap_or((!is_hosts).then_some(false))
        }
        ["!", "defined", ..] => not(truth(&condition[1..], macros)),
        [number] => number.parse().ok().map(|it: u32| it != 0),
        ["__VERSION__", ref sign @ .., number] => {
            let order = 100.cmp(&number.parse::<u32>().ok()?);
            match sign {
                ["<"] => Some(order.is_lt()),
                [">"] => Some(order.is_gt()),
                ["<", "="] => Some(order.is_le()),
                [">", "="] => Some(order.is_ge()),
                ["=", "="] => Some(order.is_eq()),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The code, with spaces for those lines, so that everything else stays where it is.
pub fn taken(code: &str) -> String {
    let mut macros = HashMap::from([("GL_ES", Some(true)), (PERFORMANCE, Some(true))]);
    // Each group comes with whether the lines around it are taken.
    let (mut kept, mut groups, mut is_live) = (String::new(), Vec::new(), Some(true));
    for line in code.split_inclusive('\n') {
        let words: Vec<_> = Words::of(line).texts().collect();
        let opened = match words[..] {
            ["#", "ifdef", name] => Some(truth(&["defined", name], &macros)),
            ["#", "ifndef", name] => Some(truth(&["!", "defined", name], &macros)),
            ["#", "if" | "ifdef" | "ifndef", ref rest @ ..] => Some(truth(rest, &macros)),
            _ => None,
        };
        groups.extend(
            opened.map(|is_taken| (is_live, Group { is_taken, is_any_earlier_taken: Some(false) })),
        );
        match (&words[..], groups.last_mut()) {
            (["#", word @ ("else" | "elif"), rest @ ..], Some((_, group))) => {
                let is_first = both(not(group.is_any_earlier_taken), not(group.is_taken));
                let own = if *word == "else" { Some(true) } else { truth(rest, &macros) };
                *group =
                    Group { is_taken: both(is_first, own), is_any_earlier_taken: not(is_first) };
            }
            (["#", "endif", ..], _) => drop(groups.pop()),
            (["#", word @ ("define" | "undef"), name, ..], _) if is_live != Some(false) => {
                macros.insert(*name, is_live.map(|_| *word == "define"));
            }
            _ => {}
        }
        is_live = groups.last().map_or(Some(true), |(around, group)| both(*around, group.is_taken));
        match is_live {
            Some(false) => kept += &line.replace(|it| it != '\n', " "),
            _ => kept += line,
        }
    }
    kept
}
