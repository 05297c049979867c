//! Prints one line for each public item of a crate. Auto traits count, since they are promises too.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let json = std::env::args_os().nth(1).ok_or("usage: list-api RUSTDOC_JSON")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    // These follow from `impl` lines, or are traits that no caller names.
    let implied = [
        "::fmt(&self",
        "::clone(&self",
        "::eq(&self",
        "::hash<",
        "Freeze",
        "Unpin",
        "UnwindSafe",
        "StructuralPartialEq",
    ];
    for line in api.items().map(ToString::to_string) {
        if !implied.iter().any(|part| line.contains(part)) {
            println!("{line}");
        }
    }
    Ok(())
}
