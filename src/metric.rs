//! The two ways of weighing a bit against the inputs that come after it.

use crate::names::named_enum;

named_enum! {
    /// How the inputs that are not yet decided are summed out.
    Metric, "metric" {
        /// By their most likely value. Fast, and blind to the scale of the LLRs.
        #[default]
        MaxLog = "max-log" | "maxlog" | "min-sum" | "minsum",
        /// By adding up probabilities, as the paper does.
        Exact = "exact" | "sum-product",
    }
}

impl Metric {
    /// The cost, −ln of the probability, of either of two events.
    pub(crate) fn sum(self, a: f64, b: f64) -> f64 {
        match self {
            Self::MaxLog => a.min(b),
            Self::Exact => a.min(b) - (-(a - b).abs()).exp().ln_1p(),
        }
    }
}
