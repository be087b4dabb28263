//! Holds the workspace's modules to their layers, by reading their imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The renderer's modules, from the top down. Each may import from its own row and from those below.
const LAYERS: &[&[&str]] = &[
    &["renderer"],
    &["frame", "kernels", "oracle"],
    &["passes"],
    &["scene", "targets"],
    &["gpu", "tiler"],
    &[
        "cascades",
        "device",
        "error",
        "order",
        "pyramid_layout",
        "settings",
        "stage",
        "stats",
        "texels",
        "tuning",
        "value",
        "view",
    ],
];

/// The files of `gpu` add methods to the same few types, so it counts as one module.
const UNDIVIDED: &str = "gpu";

/// A module, as the names on its path from the crate's root.
type Module = Vec<String>;

/// The code of each module of a crate, without its comments and its tests.
fn read_modules(folder: &Path, module: Module, modules: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let child = [&module[..], &[name.to_owned()]].concat();
        if path.is_dir() {
            read_modules(&path, child, modules);
        } else if path.extension().is_some_and(|it| it == "rs") && name != "layers" {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
            modules.insert(if ["mod", "lib", "main"].contains(&name) { module.clone() } else { child }, code);
        }
    }
}

/// Takes a path such as `a::{b, c::d}` off the front of `text`, and returns each path that it stands for.
fn take_paths(text: &mut &str) -> Vec<Module> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest;
        let mut paths = Vec::new();
        while !text.trim_start().starts_with('}') {
            paths.extend(take_paths(text));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        *text = &text.trim_start()[1..];
        return paths;
    }
    let (name, rest) = text.split_at(text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(0));
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { take_paths(text) } else { vec![Vec::new()] };
    tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect()
}

/// Every path in `code` that follows `prefix`.
fn paths_after(code: &str, prefix: &str) -> Vec<Module> {
    let starts = code.match_indices(prefix).filter(|(at, _)| !code[..*at].ends_with("::"));
    starts.flat_map(|(at, _)| take_paths(&mut &code[at + prefix.len()..])).collect()
}

/// The module that defines what `path` names, through any `use` in a parent.
fn resolve(modules: &BTreeMap<Module, String>, mut module: Module, path: &[String]) -> Module {
    for name in path {
        let child = |name: &String| {
            Some([&module[..], std::slice::from_ref(name)].concat()).filter(|it| modules.contains_key(it))
        };
        match child(name) {
            _ if name == "super" => drop(module.pop()),
            Some(child) => module = child,
            None => {
                let mut exports = paths_after(&modules[&module], "use ").into_iter();
                let export = exports.find(|it| it.last() == Some(name) && child(&it[0]).is_some());
                return export.map_or(module.clone(), |path| resolve(modules, module, &path));
            }
        }
    }
    module
}

/// For each module, the siblings that it or anything in it imports from.
fn imports(krate: &str) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut modules = BTreeMap::new();
    read_modules(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(krate).join("src"),
        Vec::new(),
        &mut modules,
    );
    let mut imports = BTreeMap::<Module, BTreeSet<Module>>::new();
    for (module, code) in &modules {
        let parent = &module[..module.len().saturating_sub(1)];
        let absolute =
            paths_after(code, "crate::").into_iter().map(|path| resolve(&modules, Vec::new(), &path));
        let relative =
            paths_after(code, "super::").into_iter().map(|path| resolve(&modules, parent.to_vec(), &path));
        for target in absolute.chain(relative) {
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if shared < module.len().min(target.len()) && module[..shared] != [UNDIVIDED] {
                imports.entry(module[..=shared].to_vec()).or_default().insert(target[..=shared].to_vec());
            }
        }
    }
    imports
}

#[test]
fn the_renderer_imports_only_downwards() {
    let layer = |module: &Module| LAYERS.iter().position(|layer| layer.contains(&module[0].as_str()));
    let imports = imports("renderer");
    assert!(imports[&vec!["frame".to_owned()]].contains(&vec!["passes".to_owned()]));
    for (module, targets) in &imports {
        let own = layer(module).unwrap_or_else(|| panic!("{module:?} is in no layer"));
        for target in targets {
            assert!(layer(target) >= Some(own), "{module:?} imports {target:?}, which is above it");
        }
    }
    let below_gpu = &imports[&vec!["gpu".to_owned()]];
    assert!(!below_gpu.contains(&vec!["settings".to_owned()]), "gpu must know nothing of settings");
}

#[test]
fn no_module_is_in_a_circle() {
    let mut circles = Vec::new();
    for krate in ["app", "tools", "renderer", "shaders", "scenes"] {
        let imports = imports(krate);
        for module in imports.keys() {
            let mut reached = BTreeSet::new();
            let mut pending = vec![module];
            while let Some(next) = pending.pop() {
                pending.extend(imports.get(next).into_iter().flatten().filter(|&it| reached.insert(it)));
            }
            circles.extend(reached.contains(module).then(|| format!("{krate}::{}", module.join("::"))));
        }
    }
    assert_eq!(circles, [""; 0]);
}
