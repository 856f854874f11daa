//! Generates the messages, client and server. protox stands in for protoc.

use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=control.proto");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_source_info(true).include_imports(true).open_file("control.proto")?;
    let descriptors = Path::new(&std::env::var("OUT_DIR")?).join("descriptors.bin");
    std::fs::write(descriptors, compiler.encode_file_descriptor_set())?;
    list_unary_calls(&compiler)?;
    tonic_prost_build::configure()
        .build_transport(false)
        .generate_default_stubs(true)
        .btree_map(".")
        .message_attribute(".", "#[derive(serde::Serialize, serde::Deserialize)] #[serde(default)]")
        .compile_fds(compiler.file_descriptor_set())?;
    name_two_streams()
}

/// With default methods, a new call breaks nobody who implements the server's trait. But they
/// come with boxed streams, and those who implement it name the types of these two.
fn name_two_streams() -> Result<(), Box<dyn Error>> {
    let file = Path::new(&std::env::var("OUT_DIR")?).join("fardrive.v1.rs");
    let mut code = std::fs::read_to_string(&file)?;
    let mut replace = |after: &str, old: &str, new: &str| {
        let find = |from: usize, text: &str| code[from..].find(text).map(|found| from + found);
        let start = ["pub trait Control", after, old].into_iter().try_fold(0, find);
        let start = start.ok_or(format!("tonic's code has no {old:?} after {after:?}"))?;
        code.replace_range(start..start + old.len(), new);
        Ok::<_, String>(())
    };
    for (call, message) in [("Watch", "Update"), ("Run", "RunProgress")] {
        let (boxed, name) = (format!("BoxStream<super::{message}>"), format!("{call}Stream"));
        let stream =
            format!("tokio_stream::Stream<Item = Result<super::{message}, tonic::Status>>");
        replace("", "{", &format!("{{ type {name}: {stream} + Send + 'static;"))?;
        replace(&format!("async fn {}(", call.to_lowercase()), &boxed, &format!("Self::{name}"))?;
        replace(&format!("struct {call}Svc"), &boxed, &format!("T::{name}"))?;
    }
    Ok(std::fs::write(file, code)?)
}

/// As a macro, so that the web page gets a new call without more ado.
fn list_unary_calls(compiler: &protox::Compiler) -> Result<(), Box<dyn Error>> {
    let files = compiler.file_descriptor_set().file;
    let calls = files.iter().flat_map(|file| &file.service).flat_map(|service| &service.method);
    let mut list = String::new();
    for name in calls.filter(|call| !call.server_streaming()).map(|call| call.name()) {
        let words = name.chars().map(|c| format!("{}{c}", if c.is_uppercase() { "_" } else { "" }));
        list += &format!("{name:?} {} ", &words.collect::<String>().to_lowercase()[1..]);
    }
    let head = "#[doc(hidden)] #[macro_export] macro_rules! for_each_unary_call";
    let file = Path::new(&std::env::var("OUT_DIR")?).join("calls.rs");
    Ok(std::fs::write(file, format!("{head} {{ ($each:ident) => {{ $each!({list}) }}; }}"))?)
}
