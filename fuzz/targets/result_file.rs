//! Result files: what `--json` prints, and COV.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(result) = tahr_run::ResultFile::parse("fuzz", bytes) {
        let dimension = result.variables().len();
        assert!(result.lists().iter().flat_map(|list| list.boxes()).all(|x| x.len() == dimension));
    }
});
