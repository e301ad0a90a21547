//! What can stop a command, as one line for the user.

use std::fmt::Display;
use std::io;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Message(String),
    /// Whoever read our output has gone, which is no error of ours.
    ClosedPipe,
    Interrupted(String),
}

/// A failure with a formatted message.
macro_rules! failure {
    ($($message:tt)+) => {
        $crate::failure::Failure::Message(format!($($message)+))
    };
}
pub(crate) use failure;

impl Failure {
    fn prefixed(self, place: impl Display) -> Self {
        match self {
            Self::Message(message) => Self::Message(format!("{place}: {message}")),
            other => other,
        }
    }
}

impl From<convpolar::Error> for Failure {
    fn from(error: convpolar::Error) -> Self {
        Self::Message(error.to_string())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Self::ClosedPipe } else { Self::Message(error.to_string()) }
    }
}

/// `outcome`, unless only a pipe has closed. That is no reason to give up other outputs.
pub fn despite_closed_pipe(outcome: Outcome) -> Outcome {
    match outcome {
        Err(Failure::ClosedPipe) => Ok(()),
        other => other,
    }
}

pub trait At<T> {
    /// Says where a failure happened, such as in which file.
    fn at(self, place: impl Display) -> Outcome<T>;
}

impl<T, E: Into<Failure>> At<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Outcome<T> {
        self.map_err(|error| error.into().prefixed(place))
    }
}
