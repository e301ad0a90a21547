//! The flags that choose a code of 5G NR.

use convpolar::{Code, Nr};

use crate::failure::{Outcome, failure};

#[derive(clap::Args)]
#[command(next_help_heading = "5G NR")]
pub struct NrOptions {
    /// A code of 5G NR: uci, dci or bch. -K is its message bits A, and -N the bits E that are sent
    #[arg(long, value_name = "KIND")]
    nr: Option<Nr>,
    /// The RNTI of dci, such as 17921 or 0x4601 [default: 0]
    #[arg(long, value_name = "X", requires = "nr", value_parser = rnti)]
    rnti: Option<u16>,
}

fn rnti(text: &str) -> Result<u16, String> {
    let number = match text.to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u16::from_str_radix(digits, 16),
        None => text.parse(),
    };
    number.map_err(|_| "expected a number from 0 to 65535, or from 0x0 to 0xffff".into())
}

impl NrOptions {
    /// The code with the sizes of `-K` and `-N`, if one is asked for.
    pub fn code(&self, dimension: Option<usize>, length: Option<usize>) -> Outcome<Option<Code>> {
        let Some(kind) = self.nr else { return Ok(None) };
        let (dimension, length) = match (kind, dimension, length) {
            (Nr::Bch, ..) => (dimension.unwrap_or(32), length.unwrap_or(864)),
            (_, Some(dimension), Some(length)) => (dimension, length),
            _ => return Err(failure!("--nr {kind} needs -K, the message bits A, and -N, the bits E that are sent")),
        };
        Ok(Some(Code::nr(kind, dimension, length)?.with_rnti(self.rnti.unwrap_or(0))?))
    }
}
