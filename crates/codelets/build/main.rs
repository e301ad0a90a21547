//! Compiles the schedules of the twelve CP(b,d) into static arrays, and unrolls the small ones
//! into straight-line *codelets*.

mod census;
mod codelet;

use std::fmt::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build");
    let mut contractions = Vec::new();
    let mut schedules = String::new();
    let mut codelets = String::new();
    let mut arms = String::new();
    let mut count = 0;
    let census = census::take();
    for (key, entry) in &census {
        let mut unrolled = String::new();
        for (&(form, decides), &tier) in &entry.unrolled {
            count += 1;
            let name = codelet::name(count, &entry.contraction, form, decides);
            codelets += &codelet::write(&name, &entry.contraction, form, decides)?;
            write!(
                unrolled,
                "Unrolled {{ form: Form::{form:?}, decides: {decides}, tier: {tier:?}, number: {count} }},"
            )?;
            // Behind a constant condition that is false, a codelet is not compiled.
            writeln!(arms, "{count} if const {{ has::<A>({tier:?}) }} => {name},")?;
        }
        let start = contractions.len();
        contractions.extend(entry.contraction.to_bytes());
        let bytes = start..contractions.len();
        writeln!(schedules, "Schedule {{ key: &{key:?}, bytes: {bytes:?}, unrolled: &[{unrolled}] }},")?;
    }
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    std::fs::write(folder.join("contractions.bin"), contractions)?;
    std::fs::write(folder.join("schedules.rs"), format!("&[\n{schedules}]\n"))?;
    let lookup = "pub(crate) fn numbered<A: Algebra>(number: usize) -> Codelet<A>";
    std::fs::write(
        folder.join("codelets.rs"),
        format!("{codelets}{lookup} {{\nmatch number {{\n{arms}_ => unreachable!(),\n}}\n}}\n"),
    )?;
    Ok(())
}
