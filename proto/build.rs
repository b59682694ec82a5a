fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=schema");
    let descriptors = protox::compile(["fleet.proto", "records.proto"], ["schema"])?;
    let network = std::env::var_os("CARGO_FEATURE_NETWORK").is_some();
    let builder = tonic_prost_build::configure().build_client(network).build_server(network);
    builder.compile_fds(descriptors)?;
    Ok(())
}
