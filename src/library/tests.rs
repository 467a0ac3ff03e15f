//! Checks that the two halves of every native agree: its declaration, and its code.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bumpalo::Bump;
use jme_base::Outcome;
use jme_system::System;
use jme_vm::bytecode::{Parameter, ParameterKind, Signature};
use jme_vm::value::Value;
use regex::Regex;

use super::{Native, World};
use crate::language::diagnostics::Sources;
use crate::language::load::{Library, LibraryChoice};
use crate::language::syntax::ast::{self, Item};

/// The signature of each native that stdlib/ declares, without its defaults.
fn declarations() -> Vec<Rc<Signature>> {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    let mut library = Library::open(&arena, &mut sources, &LibraryChoice::None).unwrap();
    let parameter = |parameter: &ast::Parameter| {
        let is_rest = parameter.kind == ast::ParameterKind::Rest;
        let kind = if is_rest { ParameterKind::Rest } else { ParameterKind::Single };
        Parameter { name: parameter.name.text.into(), kind, default: None }
    };
    let names: Vec<_> = library.names().collect();
    let signature = |name: &str| {
        let Some(Item::Function(function)) = library.find(&mut sources, name).unwrap() else {
            panic!("`{name}` is not a function")
        };
        let parameters = function.parameters.iter().map(parameter).collect();
        Rc::new(Signature { name: Some(name.into()), parameters, ..Default::default() })
    };
    names.into_iter().map(signature).collect()
}

#[test]
fn the_library_declares_exactly_the_natives_that_exist() {
    let mut implemented: Vec<_> = super::all().map(|native| native.name).collect();
    implemented.sort_unstable();
    assert_eq!(declarations().iter().map(|each| each.label()).collect::<Vec<_>>(), implemented);
}

#[test]
fn the_classic_natives_keep_their_numbers() {
    let classic = "print width height sqrt sort mhas \
                   is_Int is_Float is_Bool is_String is_Vector is_Matrix is_Map";
    for (number, name) in (1..).zip(classic.split(' ')) {
        let signature = Rc::new(Signature {
            name: Some(name.into()),
            parameters: Vec::new(),
            ..Default::default()
        });
        assert_eq!(super::bind(name, &signature).unwrap().1.number, number, "of `{name}`");
    }
}

/// The arguments of `*values` are spread out, so a later parameter would have no fixed position.
#[test]
fn a_rest_parameter_comes_last() {
    for signature in declarations() {
        let mut before_last = signature.parameters.iter().rev().skip(1);
        assert!(before_last.all(|each| each.kind != ParameterKind::Rest), "{}", signature.label());
    }
}

/// Reads the argument that is called `name`, from a call whose arguments are 0, 1, 2 and so on.
fn read(signature: &Rc<Signature>, name: &str) -> Outcome<f64> {
    let native = Native::new("unused", |_| Ok(Value::Null)).bind(signature);
    let mut arguments: Vec<_> = (0..signature.parameters.len()).map(Value::from).collect();
    let mut output = Vec::new();
    let mut system = System::printing_to(&mut output);
    super::Call::new(&native, &mut World::new(&mut system), &mut arguments).number(name)
}

fn signature_of(names: impl IntoIterator<Item = String>) -> Rc<Signature> {
    let parameter =
        |name: String| Parameter { name: name.into(), kind: ParameterKind::Single, default: None };
    let parameters = names.into_iter().map(parameter).collect();
    Rc::new(Signature { name: Some("example".into()), parameters, ..Default::default() })
}

#[test]
fn each_name_reads_its_own_argument() {
    // This nearly fills the hash table, so many of its names collide.
    let crowded = signature_of((0..60).map(|number| format!("p{number}")));
    for signature in declarations().iter().chain([&crowded]) {
        for (position, Parameter { name, kind, .. }) in signature.parameters.iter().enumerate() {
            if *kind != ParameterKind::Rest {
                let found = read(signature, name).unwrap();
                assert_eq!(found, position as f64, "`{name}` of `{}`", signature.label());
            }
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, should_panic = "`example` reads `pth`, which it does not declare")]
fn a_misspelt_name_is_never_quiet() {
    assert!(read(&signature_of(["path".into()]), "pth").is_err());
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] }).collect()
}

/// Running a native checks only the names on the path that it takes. This reads the source, so it
/// also checks those on paths that no test takes, such as that of a rare error. Each name must be
/// a parameter of a native in the same file or, if the file has none, in the same folder.
#[test]
fn every_name_in_the_source_is_declared() {
    let entry = Regex::new(r#"Native::new\(\s*"(\w+)""#).unwrap();
    let argument = Regex::new(r#"\bcall(?:\s*\.\w+\(|,)\s*"(\w+)""#).unwrap();
    let found = |pattern: &Regex, path: &Path| -> Vec<String> {
        let source = fs::read_to_string(path).unwrap();
        pattern.captures_iter(&source).map(|groups| groups[1].into()).collect()
    };
    let (declarations, mut checked) = (declarations(), 0);
    for path in rust_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/library")) {
        let mut natives = found(&entry, &path);
        if natives.is_empty() {
            let neighbours = rust_files(path.parent().unwrap());
            natives = neighbours.iter().flat_map(|path| found(&entry, path)).collect();
        }
        let declared: Vec<_> = (declarations.iter())
            .filter(|signature| natives.iter().any(|native| native == signature.label()))
            .flat_map(|signature| signature.parameters.iter().map(|each| each.name.as_str()))
            .collect();
        for name in found(&argument, &path) {
            assert!(declared.contains(&name.as_str()), "`{name}` in {}", path.display());
            checked += 1;
        }
    }
    assert!(checked > 200, "the pattern no longer finds the names: only {checked} were checked");
}
