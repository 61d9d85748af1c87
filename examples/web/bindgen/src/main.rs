//! Writes the JavaScript that loads a wasm file, as `wasm-bindgen --target web` does.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, wasm, folder, name] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: bindgen WASM FOLDER NAME".into());
    };
    let mut generator = wasm_bindgen_cli_support::Bindgen::new();
    generator.input_path(wasm).out_name(name).web(true)?.omit_default_module_path(false);
    Ok(generator.remove_name_section(true).generate(folder)?)
}
