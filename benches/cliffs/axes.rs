//! The *axes* along which a setting is varied, and the time that each step on them should take.

use convpolar::{Backend, Metric, Precision};

use crate::setting::{Extra, Recipe, Setting, Soft};

/// A setting on an axis. Its time for a frame should be in proportion to its `work`.
pub struct Stop {
    pub name: String,
    pub setting: Setting,
    pub work: f64,
}

/// Rows of stops that lead away from `base`. The first of each is the base, and each other is held to the one before.
pub fn paths_from(base: Setting) -> Vec<Vec<Stop>> {
    let mut paths = Vec::new();
    for axis in [call_sizes, list_sizes, lengths, rates, precisions, points, back_ends] {
        let (mut stops, own) = axis(base);
        let Some(own) = own else { continue };
        paths.push(stops.drain(own..).collect());
        paths.push(axis(base).0.into_iter().take(own + 1).rev().collect());
    }
    paths.extend(extras(base));
    paths.push(soft_results(base));
    paths
}

/// The stops of an axis in order, and which of them is the base.
type Axis = (Vec<Stop>, Option<usize>);

fn axis<T: Copy + PartialEq>(values: &[T], own: T, stop: impl Fn(T) -> Stop) -> Axis {
    (values.iter().map(|&value| stop(value)).collect(), values.iter().position(|&value| value == own))
}

/// A call should cost as much as its frames and a few more: nothing hides the latency of a lone frame.
fn call_sizes(base: Setting) -> Axis {
    let more = if base.options.list > 1 && !base.options.adaptive { 2.0 } else { 8.0 };
    axis(&[1, 2, 4, 8, 16, 17, 32, 33, 64, 65, 256], base.call, |call| Stop {
        name: format!("{call} a call"),
        setting: Setting { call, ..base },
        work: 1.0 + more / call as f64,
    })
}

/// A list makes the table of every input, which costs about two paths more.
fn list_sizes(base: Setting) -> Axis {
    let sizes = [1, 2, 4, 5, 8, 16, 32, 64, 128, 256, 1024];
    let is_adaptive = base.options.adaptive;
    axis(&sizes[usize::from(is_adaptive)..], base.options.list, |list| Stop {
        name: format!("list {list}"),
        setting: Setting { options: base.options.list(list), ..base },
        work: if is_adaptive || list == 1 { 1.0 } else { list as f64 + 2.0 },
    })
}

fn lengths(base: Setting) -> Axis {
    axis(&[64, 128, 256, 512, 640, 1024, 2048, 4096, 16384], base.recipe.length, |length| Stop {
        name: format!("N = {length}"),
        setting: Setting { recipe: Recipe { length, ..base.recipe }, ..base },
        work: length as f64 * (length as f64).log2(),
    })
}

fn rates(base: Setting) -> Axis {
    axis(&[1, 2, 4, 6, 7], base.recipe.eighths, |eighths| Stop {
        name: format!("rate {eighths}/8"),
        setting: Setting { recipe: Recipe { eighths, ..base.recipe }, ..base },
        work: 1.0,
    })
}

/// The exact metric is held to `f32`.
fn precisions(base: Setting) -> Axis {
    let all = [Some(Precision::I8), Some(Precision::I16), Some(Precision::F32), None];
    let own = (base.options.metric == Metric::MaxLog).then_some(base.options.precision);
    let (stops, own) = axis(&all, own, |precision| match precision {
        Some(precision) => Stop {
            name: precision.to_string(),
            setting: Setting { options: base.options.precision(precision), ..base },
            work: precision.bytes() as f64,
        },
        None => Stop { name: "exact".into(), setting: base.exact(), work: 4.0 },
    });
    (stops, own.filter(|&own| own == 0))
}

fn points(base: Setting) -> Axis {
    axis(&[-1.0, 0.0, 1.5, 3.0, 6.0, 12.0], base.surplus, |surplus| Stop {
        name: format!("{} dB", 3.0 + surplus),
        setting: Setting { surplus, ..base },
        work: 1.0,
    })
}

/// Each has registers of half the size of the one before.
fn back_ends(base: Setting) -> Axis {
    let available = Backend::available();
    let all = [Backend::Avx512, Backend::Avx2, Backend::Portable].into_iter().filter(|each| available.contains(each));
    let stop = |(backend, halvings): (Backend, i32)| Stop {
        name: backend.to_string(),
        setting: Setting { options: base.options.backend(backend), ..base },
        work: 2_f64.powi(halvings),
    };
    (all.zip(0..).map(stop).collect(), Some(0))
}

/// Each is held to the base. An adaptive list is another decoder with a CRC than without.
fn extras(base: Setting) -> Vec<Vec<Stop>> {
    let stop = |extra| Stop {
        name: format!("{extra:?}").to_lowercase(),
        setting: Setting { recipe: Recipe { extra, ..base.recipe }, ..base },
        work: 1.0,
    };
    let others = [Extra::Crc, Extra::Parity, Extra::Pac, Extra::Systematic].into_iter();
    others.filter(|_| base.recipe.extra == Extra::None).map(|extra| vec![stop(Extra::None), stop(extra)]).collect()
}

fn soft_results(base: Setting) -> Vec<Stop> {
    let all = [(Soft::None, "hard"), (Soft::ErrorProbability, "error probability"), (Soft::Output, "soft output")];
    all.map(|(soft, name)| Stop { name: name.into(), setting: Setting { soft, ..base }, work: 1.0 }).into()
}
