//! The library's modules depend one way, in the order in which they are listed.

use std::{collections::BTreeMap, fs, path::Path};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A file that says this has its `mod` lines in order.
const PROMISE: &str = "No module uses one above it.";

/// The text of each module, by its path from the crate's root.
type Sources = BTreeMap<Vec<String>, String>;

fn read(folder: &Path, module: &[String], sources: &mut Sources) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_root = matches!(&*name, "lib" | "mod");
        let inner: Vec<_> = module.iter().cloned().chain((!is_root).then_some(name)).collect();
        match path.is_dir() {
            true => read(&path, &inner, sources),
            false => drop(sources.insert(inner, fs::read_to_string(path).unwrap())),
        }
    }
}

fn library() -> Sources {
    let mut sources = Sources::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    sources
}

fn tokens(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

/// Follows a path or a tree of paths from `at`, and gives the tokens after it.
fn follow<'a>(
    mut at: Vec<String>,
    mut rest: &'a [TokenTree],
    found: &mut Vec<Vec<String>>,
) -> &'a [TokenTree] {
    while let [segment, after @ ..] = rest {
        match segment {
            TokenTree::Group(branches) => {
                for branch in tokens(branches.stream()).split(|token| is(token, ",")) {
                    follow(at.clone(), branch, found);
                }
                return after;
            }
            _ if is(segment, "crate") => at.clear(),
            _ if is(segment, "super") => drop(at.pop()),
            _ => at.push(segment.to_string()),
        }
        match after {
            [a, b, more @ ..] if is(a, ":") && is(b, ":") => rest = more,
            _ => {
                found.push(at);
                return after;
            }
        }
    }
    rest
}

/// Finds the paths that start with `crate` or `super`, in imports, code and macros alike.
fn scan(module: &[String], mut rest: &[TokenTree], found: &mut Vec<Vec<String>>) {
    while let [first, after @ ..] = rest {
        rest = match (first, after) {
            (_, [colon, ..]) if is(colon, ":") && (is(first, "crate") || is(first, "super")) => {
                follow(module.to_vec(), rest, found)
            }
            (_, [name, TokenTree::Group(body), more @ ..])
                if is(first, "mod") && body.delimiter() == Delimiter::Brace =>
            {
                scan(&[module, &[name.to_string()]].concat(), &tokens(body.stream()), found);
                more
            }
            (TokenTree::Group(group), _) => {
                scan(module, &tokens(group.stream()), found);
                after
            }
            _ => after,
        };
    }
}

fn paths_in(module: &[String], text: &str) -> Vec<Vec<String>> {
    let mut found = Vec::new();
    scan(module, &tokens(text.parse().unwrap()), &mut found);
    found
}

fn listed(text: &str) -> Vec<String> {
    let all = tokens(text.parse().unwrap());
    let lines = all.array_windows().filter(|[first, _, last]| is(first, "mod") && is(last, ";"));
    lines.map(|[_, name, _]| name.to_string()).collect()
}

/// The functions that a text defines, and the methods that it calls on its own type.
fn methods(stream: TokenStream, defined: &mut Vec<String>, called: &mut Vec<String>) {
    let all = tokens(stream);
    for (at, token) in all.iter().enumerate() {
        match &all[at..] {
            [TokenTree::Group(group), ..] => methods(group.stream(), defined, called),
            [_, name, ..] if is(token, "fn") => defined.push(name.to_string()),
            [_, dot, name, TokenTree::Group(arguments), ..]
                if (is(token, "self") || is(token, "state"))
                    && is(dot, ".")
                    && arguments.delimiter() == Delimiter::Parenthesis =>
            {
                called.push(name.to_string())
            }
            _ => {}
        }
    }
}

fn faults(sources: &Sources) -> Vec<String> {
    let promises = sources.iter().filter(|(_, text)| text.contains(PROMISE));
    let orders: Vec<_> = promises.map(|(parent, text)| (parent, listed(text))).collect();
    let mut faults = Vec::new();
    for (module, text) in sources {
        for path in paths_in(module, text) {
            for (parent, order) in &orders {
                let (Some([user, ..]), Some([used, ..])) =
                    (module.strip_prefix(&parent[..]), path.strip_prefix(&parent[..]))
                else {
                    continue;
                };
                let rank = |name| order.iter().position(|listed| listed == name);
                let fault = match rank(used) {
                    None => "through a re-export",
                    rank_used if rank_used < rank(user) => "from above",
                    _ => continue,
                };
                faults.push(format!("{} takes {} {fault}", module.join("::"), path.join("::")));
            }
        }
    }
    faults
}

#[test]
fn no_module_uses_one_above_it() {
    let sources = library();
    for module in [vec![], vec!["gles2".to_owned()]] {
        assert!(sources[&module].contains(PROMISE), "{module:?} no longer promises an order");
    }
    let faults = faults(&sources);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// One type's methods are spread over the files of these two, and reach each other with no import.
#[test]
fn no_method_calls_one_above_it() {
    let sources = library();
    for room in ["context", "graphics"] {
        let room = vec!["gles2".to_owned(), room.to_owned()];
        let mut above = Vec::new();
        for file in listed(&sources[&room]) {
            let (module, mut own, mut called) = ([&room[..], &[file]].concat(), vec![], vec![]);
            methods(sources[&module].parse().unwrap(), &mut own, &mut called);
            // The public method that wraps one of the state's often has its name.
            called.retain(|name| above.contains(name) && !own.contains(name));
            assert_eq!(called, [""; 0], "in {module:?}");
            above.append(&mut own);
        }
    }
}

#[test]
fn validation_knows_nothing_of_the_drawing_core() {
    let sources = library();
    let order = listed(&sources[&vec![]]);
    let rank = |wanted| order.iter().position(|name| name == wanted).unwrap();
    let core = &order[rank("gles2") + 1..rank("driver")];
    for (module, text) in &sources {
        if let [top, room, ..] = &module[..]
            && top == "gles2"
            && !matches!(&**room, "graphics" | "bridge")
        {
            let used = paths_in(module, text).into_iter().find(|path| core.contains(&path[0]));
            assert_eq!(used, None, "in {module:?}");
        }
    }
}

#[test]
fn an_upward_import_is_found_however_it_is_spelled() {
    let faults_of = |text: &str| {
        let root = format!("// {PROMISE}\nmod high; mod middle; mod low; pub use low::Thing;");
        let module = vec!["middle".to_owned(), "part".to_owned()];
        faults(&Sources::from([(vec![], root), (module, text.to_owned())]))
    };
    for text in [
        "use crate::high::A;",
        "use crate::{low::B, high::{A}};",
        "use super::super::high::A;",
        "fn f() { let _ = crate::high::A; }",
        "macro_rules! m { () => { $crate::high::A } }",
        "mod tests { use super::super::super::high::A; }",
    ] {
        assert_eq!(faults_of(text), ["middle::part takes high::A from above"], "{text}");
    }
    assert_eq!(faults_of("use crate::Thing;"), ["middle::part takes Thing through a re-export"]);
    let fine = "/// [`crate::high::A`]\npub(crate) use crate::low::Thing; use super::Own;";
    assert_eq!(faults_of(fine), [""; 0]);
}
