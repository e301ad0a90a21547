//! Writes one contraction as straight-line Rust, generic over the metric and the lanes.

use std::collections::HashMap;
use std::fmt::Write;

use convpolar_schedule::{Contraction, Form, Operand, Stage, StageKind, Tiling, combine, span};

/// A larger table is stored entry by entry as it is made.
const MOST_IN_REGISTERS: usize = 16;

/// The name of a codelet, which a profile shows: `tables_2x16_to_8_no_31` makes 8 entries from two
/// children of 16, and is the 31st codelet.
pub fn name(number: usize, contraction: &Contraction, form: Form, decides: bool) -> String {
    let children = contraction.children;
    let entries = contraction.entries();
    let from = match form {
        Form::Tables => format!("{children}x{}", contraction.child_entries),
        Form::FromChannel => format!("{children}_outputs"),
        Form::Llrs => format!("{children}_llrs"),
    };
    format!("{}_{from}_to_{entries}_no_{number}", if decides { "decide" } else { "tables" })
}

pub fn write(name: &str, contraction: &Contraction, form: Form, decides: bool) -> Result<String, std::fmt::Error> {
    let mut body =
        Body { contraction, form, lines: String::new(), best: "l.zero()".into(), count: 0, values: HashMap::new() };
    let last = contraction.children + contraction.stages.len() - 1;
    let streams = !decides && contraction.entries() > MOST_IN_REGISTERS;
    let results = match (form, decides) {
        (Form::Llrs, false) => vec![body.llr(last)],
        (Form::Llrs, true) => vec![format!("l.llr_is_negative({})", body.llr(last))],
        _ => {
            let mut entries = vec![String::new(); contraction.entries()];
            let mut bundles = bundles(contraction);
            while let Some(next) = (0..bundles.len()).min_by_key(|&bundle| body.missing_operands(&bundles[bundle])) {
                for index in bundles.remove(next) {
                    entries[index as usize] = body.entry(last, index);
                    if streams {
                        writeln!(body.lines, "out[{index}].set({});", entries[index as usize])?;
                    }
                }
                // Loading a child's entry again is cheaper than spilling it.
                body.values.retain(|&(table, _), _| !streams || form != Form::Tables || table >= contraction.children);
            }
            if decides { body.best_index(entries) } else { entries }
        }
    };
    let child_entries = if form == Form::Tables { contraction.child_entries } else { 1 };
    let sizes = [contraction.children, child_entries, contraction.selectors.len(), results.len()];
    let mut text = String::new();
    writeln!(text, "fn {name}<A: Algebra>(a: A, call: &mut Call<'_, A::Lanes>) {{")?;
    writeln!(text, "let l = a.lanes();")?;
    let (driver, out, result) = match (decides, streams) {
        (true, _) => ("decide", "", format!("([{}], {})", results.join(", "), body.best)),
        (_, false) => ("contract", "", format!("[{}]", results.join(", "))),
        (_, true) => ("contract_large", ", out", String::new()),
    };
    let sizes = sizes.map(|size| size.to_string()).join(", ");
    writeln!(text, "{driver}::<A, {sizes}>(a, here!(), call, #[inline(always)] move |c, m{out}| {{")?;
    writeln!(text, "{}{result}\n}});\n}}", body.lines)?;
    Ok(text)
}

/// The result's entries, in bundles that share operands.
fn bundles(contraction: &Contraction) -> Vec<Vec<u32>> {
    match contraction.stages.last() {
        Some(last) if last.kind == StageKind::Merge => {
            let tiling = Tiling::of(last);
            let outputs = tiling.output_order();
            outputs.chunks(outputs.len() / tiling.bundles.len()).map(<[u32]>::to_vec).collect()
        }
        _ => vec![(0..contraction.entries() as u32).collect()],
    }
}

/// Each value is written just before its first use, which keeps few registers live.
struct Body<'a> {
    contraction: &'a Contraction,
    form: Form,
    lines: String,
    /// The best entry, once it is found.
    best: String,
    count: usize,
    values: HashMap<(usize, u32), String>,
}

impl Body<'_> {
    fn bind(&mut self, expression: String) -> String {
        self.count += 1;
        self.lines += &format!("let v{} = {expression};\n", self.count);
        format!("v{}", self.count)
    }

    /// Combines the values two at a time, in a balanced tree.
    fn reduce(&mut self, operation: &str, values: &[String]) -> String {
        if let [only] = values {
            return only.clone();
        }
        let (low, high) = values.split_at(values.len() / 2);
        let low = self.reduce(operation, low);
        let high = self.reduce(operation, high);
        self.bind(format!("a.{operation}({low}, {high})"))
    }

    /// How many operands of these entries of the result are not yet in registers.
    fn missing_operands(&self, bundle: &[u32]) -> usize {
        let operands = self.contraction.stages.last().into_iter().flat_map(|last| [&last.left, &last.right]);
        let missing = |operand: &Operand| {
            let indices = bundle.iter().map(|&index| combine(&operand.outputs, index as usize));
            let reads = indices.flat_map(|index| span(&operand.terms).into_iter().map(move |term| index ^ term));
            reads.filter(|&index| !self.values.contains_key(&(operand.table, index))).count()
        };
        operands.map(missing).sum()
    }

    fn operand(&mut self, operand: &Operand, index: u32, term: usize) -> String {
        self.entry(operand.table, combine(&operand.outputs, index as usize) ^ combine(&operand.terms, term))
    }

    fn entry(&mut self, table: usize, index: u32) -> String {
        if let Some(value) = self.values.get(&(table, index)) {
            return value.clone();
        }
        let value = match table.checked_sub(self.contraction.children) {
            None if self.form == Form::Tables => self.bind(format!("c[{table}][{index}].get()")),
            Some(stage) if !self.is_channel(table) => self.stage_entry(stage, index),
            _ => {
                let llr = self.llr(table);
                let pair = self.bind(format!("a.channel({llr})"));
                self.values.insert((table, index ^ 1), format!("{pair}[{}]", index ^ 1));
                format!("{pair}[{index}]")
            }
        };
        self.values.insert((table, index), value.clone());
        value
    }

    /// Whether `table` is one channel output's, perhaps flipped, which is cheaper to do to the LLR.
    fn is_channel(&self, table: usize) -> bool {
        let is_flip =
            |stage: &Stage| matches!(stage.kind, StageKind::Select(_)) && stage.left.table < self.contraction.children;
        let stage = table.checked_sub(self.contraction.children).map(|stage| &self.contraction.stages[stage]);
        self.form == Form::FromChannel && stage.is_none_or(is_flip)
    }

    fn stage_entry(&mut self, stage: usize, index: u32) -> String {
        let stage = &self.contraction.stages[stage];
        let mut terms = Vec::new();
        for term in 0..1 << stage.left.terms.len() {
            let mut value = self.operand(&stage.left, index, term);
            if stage.kind == StageKind::Merge {
                let right = self.operand(&stage.right, index, term);
                value = self.bind(format!("a.times({value}, {right})"));
            }
            terms.push(value);
        }
        match stage.kind {
            StageKind::Select(selector) => self.bind(format!("l.select(m[{selector}], {}, {})", terms[0], terms[1])),
            StageKind::Sum => self.reduce("plus", &terms),
            StageKind::Merge => {
                let sum = self.reduce("plus", &terms);
                self.bind(format!("a.settle({sum})"))
            }
        }
    }

    /// The bits of the best entry's index, lowest first. Ties go as in the indexed contractions.
    fn best_index(&mut self, mut entries: Vec<String>) -> Vec<String> {
        let mut bits = Vec::new();
        while entries.len() > 1 {
            let (low, high) = entries.split_at(entries.len() / 2);
            let best_low = self.reduce("best", low);
            let best_high = self.reduce("best", high);
            let bit = self.bind(format!("a.beats({best_high}, {best_low})"));
            self.best = format!("a.best({best_low}, {best_high})");
            let pairs = low.iter().zip(high).filter(|_| low.len() > 1);
            entries = pairs.map(|(low, high)| self.bind(format!("l.select({bit}, {low}, {high})"))).collect();
            bits.insert(0, bit);
        }
        bits
    }

    /// A table of two entries as their difference. Under max-log, summing out one bit of two such
    /// tables is the check-node operation, and the rest of the sum is a constant.
    fn llr(&mut self, table: usize) -> String {
        let Some(stage) = table.checked_sub(self.contraction.children) else {
            return format!("c[{table}][0].get()");
        };
        let stage = &self.contraction.stages[stage];
        let left = self.llr(stage.left.table);
        let expression = match stage.kind {
            StageKind::Sum => left,
            StageKind::Select(selector) => format!("l.llr_flip(m[{selector}], {left})"),
            StageKind::Merge => {
                let operation = if stage.left.terms.is_empty() { "llr_add" } else { "llr_check" };
                format!("l.{operation}({left}, {})", self.llr(stage.right.table))
            }
        };
        self.bind(expression)
    }
}
