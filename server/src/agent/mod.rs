//! FAR.COM's requests, and the remote console.

mod browse;
mod copy;
mod screen;
mod self_test;
pub mod tool;
mod typist;

pub use browse::Browser;
pub use copy::Copier;
pub use self_test::{SelfTest, Z80_HERTZ};
pub use typist::Typist;
