//! Keeps HiGHS from reading the processor topology.
//!
//! For a line of its log, HiGHS counts the physical cores before every solve, and on Linux opens two
//! files for each allowed CPU to do so. It has no option against that. So the linker is told to put
//! a function that answers "one" in that function's place. A script that poses as a library does
//! this for every program that links this crate, which a linker flag would not.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "highs")]
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
        let (source, script) = (folder.join("one_core.c"), "prizecut_substitute");
        std::fs::write(&source, "unsigned prizecut_one_core(void) { return 1; }\n")?;
        cc::Build::new()
            .file(source)
            .link_lib_modifier("+whole-archive")
            .compile("prizecut_one_core");
        // The name is that of `highs::parallel::available_core_count()`.
        std::fs::write(
            folder.join(format!("lib{script}.a")),
            "_ZN5highs8parallel20available_core_countEv = prizecut_one_core;\n",
        )?;
        // Bundling would open it as an archive. zig's linker finds it under no other kind of name.
        println!("cargo::rustc-link-lib=static:-bundle={script}");
    }
    Ok(())
}
