//! Disk images, told apart by their contents. One form a file; `docs/images.md` lists them.

mod access;
mod content;
mod describe;
mod device;
mod dmk;
mod file;
mod lock;
mod new;
mod raw;
mod ticks;
mod unpack;
mod xsa;

pub use describe::describe_image;
pub use file::Image;
pub use new::new_image;
