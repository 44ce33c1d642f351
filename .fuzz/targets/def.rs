#![no_main]

#[path = "../../formats/tests/exercise/def.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert!(exercise::run(bytes).err().is_none_or(|error| error.offset <= bytes.len()));
});
