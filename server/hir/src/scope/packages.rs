//! Finds declarations by name. Where several files declare one package, the nearest wins.

use std::borrow::Borrow;
use std::ops::Deref;
use std::path::Path;

use faultnet_dependability::{File, Key};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::db::{Db, HirDatabase, SourceFile, Workspace, files};
use crate::def::{self, Import, Qualified};
use crate::headings::stem;
use crate::items::{Declaration, DeclarationKind, declarations};

pub(crate) type OrderedMap<K, V> = IndexMap<K, V, FxBuildHasher>;

/// A key of a map that a query returns. salsa wants a marker on it, which the plain model's crate cannot give.
#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct MapKey(pub Key);

impl Deref for MapKey {
    type Target = Key;

    fn deref(&self) -> &Key {
        let MapKey(key) = self;
        key
    }
}

impl Borrow<Key> for MapKey {
    fn borrow(&self) -> &Key {
        self
    }
}

/// What one file declares in one package or property set. The package with the empty name holds what stands in none.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct PackageScope<'db> {
    pub(crate) heading: Option<Declaration<'db>>,
    pub(crate) imports: Vec<Declaration<'db>>,
    pub members: OrderedMap<(DeclarationKind, MapKey), Declaration<'db>>,
}

pub fn file_scope<'db>(db: &'db Db, file: File) -> &'db OrderedMap<MapKey, PackageScope<'db>> {
    file_scope_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn file_scope_query<'db>(db: &'db dyn HirDatabase, source: SourceFile) -> OrderedMap<MapKey, PackageScope<'db>> {
    let file = source.file(db);
    let mut packages: OrderedMap<MapKey, PackageScope> = OrderedMap::default();
    for &declaration in declarations(db, file) {
        let package = packages.entry(MapKey(Key::new(declaration.package(db)))).or_default();
        match declaration.kind(db) {
            DeclarationKind::Package | DeclarationKind::PropertySet => _ = package.heading.get_or_insert(declaration),
            DeclarationKind::Import => package.imports.push(declaration),
            kind => _ = package.members.entry((kind, MapKey(Key::new(declaration.name(db))))).or_insert(declaration),
        }
    }
    packages
}

fn package_names(db: &Db, file: File) -> &Vec<Key> {
    package_names_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn package_names_query(db: &dyn HirDatabase, source: SourceFile) -> Vec<Key> {
    let file = source.file(db);
    file_scope(db, file).keys().map(|MapKey(key)| key.clone()).collect()
}

/// The names of all packages and property sets.
#[salsa::tracked(returns(ref))]
pub(crate) fn all_packages(db: &dyn HirDatabase) -> Vec<Key> {
    let names = files(db).iter().flat_map(|&file| package_names(db, file)).cloned();
    names.collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

#[salsa::tracked(returns(ref))]
fn files_by_stem(db: &dyn HirDatabase) -> FxHashMap<Key, Vec<File>> {
    let mut index: FxHashMap<Key, Vec<File>> = FxHashMap::default();
    for &file in files(db) {
        db.source(file).stems(db).iter().for_each(|stem| index.entry(stem.clone()).or_default().push(file));
    }
    index
}

/// The files with declarations outside any package.
#[salsa::tracked(returns(ref))]
fn loose_files(db: &dyn HirDatabase) -> Vec<File> {
    files(db).iter().copied().filter(|&file| package_names(db, file).contains(&Key::default())).collect()
}

/// The files that declare a package.
fn files_of(db: &Db, package: &Key) -> Vec<File> {
    if package.as_str().is_empty() {
        return loose_files(db).clone();
    }
    let candidates = files_by_stem(db).get(&stem(package.as_str())).into_iter().flatten().copied();
    candidates.filter(|&file| file_scope(db, file).contains_key(package)).collect()
}

/// Smaller is nearer: the file itself, its project, the project's libraries, other files, built-in files.
fn distance(db: &Db, from: File, to: File) -> (u8, usize, usize) {
    if from == to || from.is_builtin(db) && to.is_builtin(db) {
        return (0, 0, 0);
    }
    let (here, there): (&Path, &Path) = (from.path(db), to.path(db));
    let projects = Workspace::get(db).projects(db).iter().filter(|project| here.starts_with(&project.folder));
    let class = match projects.max_by_key(|project| project.folder.as_os_str().len()) {
        _ if to.is_builtin(db) => 4,
        Some(project) if there.starts_with(&project.folder) => 1,
        Some(project) if project.libraries.iter().any(|library| there.starts_with(library)) => 2,
        _ => 3,
    };
    let shared = here.components().zip(there.components()).take_while(|(a, b)| a == b).count();
    (class, here.components().count() - shared, there.components().count() - shared)
}

/// The parts of a package that `from` sees, nearest first. A named package is seen only at the smallest distance.
pub(crate) fn package_parts<'db>(db: &'db Db, from: File, package: &Key) -> Vec<&'db PackageScope<'db>> {
    let mut found = files_of(db, package);
    if found.len() > 1 {
        found.sort_by_cached_key(|&file| (distance(db, from, file), file.path(db)));
        if !package.as_str().is_empty() {
            let nearest = distance(db, from, found[0]);
            // A package may keep its private part in a second file of the same folder.
            let is_private_part = |file: File| {
                let mut members = file_scope(db, file).get(package).into_iter().flat_map(|it| it.members.values());
                members.any(|member| member.is_private(db))
            };
            let beside = |file: File| found[0] == from && file.path(db).parent() == from.path(db).parent();
            let seen = |&file: &File| {
                distance(db, from, file) == nearest || beside(file) && (is_private_part(file) || is_private_part(from))
            };
            found = found.iter().copied().filter(seen).collect();
        }
    }
    found.into_iter().filter_map(|file| file_scope(db, file).get(package)).collect()
}

/// The imports in force in a declaration.
pub(crate) fn imports_of<'db>(db: &'db Db, from: Declaration<'db>) -> impl Iterator<Item = &'db Import> {
    let own = (from.kind(db) == DeclarationKind::PropertySet).then(|| &def::property_set(db, from).imports);
    let package = file_scope(db, from.file(db)).get(&Key::new(from.package(db)));
    let declared = package.into_iter().flat_map(|package| &package.imports).flat_map(move |&it| def::imports(db, it));
    own.into_iter().flatten().chain(declared)
}

/// The package that `written` stands for, which differs if it is an alias.
pub(crate) fn real_package(db: &Db, from: Declaration, written: &Key) -> Key {
    let renamed = imports_of(db, from).find_map(|import| match import {
        Import::Package { alias, package } if alias.key == *written => Some(package.key.clone()),
        _ => None,
    });
    renamed.unwrap_or_else(|| written.clone())
}

pub(crate) fn find_in_package<'db>(
    db: &'db Db,
    from: File,
    package: &Key,
    kind: DeclarationKind,
    name: &Key,
) -> Option<Declaration<'db>> {
    let wanted = (kind, MapKey(name.clone()));
    let own = file_scope(db, from).get(package).and_then(|part| part.members.get(&wanted));
    own.or_else(|| package_parts(db, from, package).into_iter().find_map(|part| part.members.get(&wanted))).copied()
}

/// The classifier or error model that a name means in a declaration.
pub fn find<'db>(
    db: &'db Db,
    from: Declaration<'db>,
    kind: DeclarationKind,
    name: &Qualified,
) -> Option<Declaration<'db>> {
    let (file, key, own) = (from.file(db), name.key(), Key::new(from.package(db)));
    let in_package = |package: &Key, key: &Key| find_in_package(db, file, package, kind, key);
    if let Some(package) = &name.package {
        return in_package(&real_package(db, from, &package.key), &key);
    }
    let imported = || {
        imports_of(db, from).find_map(|import| match import {
            Import::All(package) => in_package(&package.key, &key),
            Import::Classifier { alias, target } if alias.as_ref().unwrap_or(&target.name).key == name.name.key => {
                let package = target.package.as_ref().map_or(own.clone(), |it| real_package(db, from, &it.key));
                in_package(&package, &name.rest.last().map_or(target.key(), |it| target.name.key.dot(&it.key)))
            }
            _ => None,
        })
    };
    in_package(&own, &key).or_else(imported).or_else(|| in_package(&Key::default(), &key))
}

/// The name without its implementation part.
pub(crate) fn type_part(name: &Qualified) -> Qualified {
    Qualified { rest: Vec::new(), ..name.clone() }
}

/// The property set of this name that `from` sees.
pub(crate) fn find_property_set<'db>(db: &'db Db, from: File, name: &Key) -> Option<Declaration<'db>> {
    let headings = package_parts(db, from, name).into_iter().filter_map(|part| part.heading);
    headings.into_iter().find(|heading| heading.kind(db) == DeclarationKind::PropertySet)
}

/// The property sets whose names need no qualifier.
pub(crate) const PREDECLARED: [&str; 8] = [
    "aadl_project",
    "communication_properties",
    "deployment_properties",
    "memory_properties",
    "modeling_properties",
    "programming_properties",
    "thread_properties",
    "timing_properties",
];

#[salsa::tracked(returns(ref))]
fn definition_index<'db>(db: &'db dyn HirDatabase, set: Declaration<'db>) -> FxHashMap<Key, usize> {
    let definitions = def::property_set(db, set).definitions.iter().enumerate().rev();
    definitions.map(|(index, definition)| (definition.name.key.clone(), index)).collect()
}

/// The property sets that a name with this qualifier is looked up in.
pub(crate) fn property_sets<'db>(
    db: &'db Db,
    from: Declaration<'db>,
    qualifier: Option<&Key>,
) -> Vec<Declaration<'db>> {
    let file = from.file(db);
    match qualifier {
        Some(set) => find_property_set(db, file, set).into_iter().collect(),
        None => {
            let own = (from.kind(db) == DeclarationKind::PropertySet).then_some(from);
            own.into_iter().chain(predeclared(db, file).iter().copied()).collect()
        }
    }
}

fn predeclared<'db>(db: &'db Db, file: File) -> &'db Vec<Declaration<'db>> {
    predeclared_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn predeclared_query<'db>(db: &'db dyn HirDatabase, source: SourceFile) -> Vec<Declaration<'db>> {
    let file = source.file(db);
    PREDECLARED.iter().filter_map(|name| find_property_set(db, file, &Key::new(name))).collect()
}

/// A property, a property type or a constant, with the set that defines it.
pub(crate) fn find_definition<'db>(db: &'db Db, from: Declaration<'db>, name: &Qualified) -> Option<Defined<'db>> {
    property_sets(db, from, name.package.as_ref().map(|set| &set.key)).into_iter().find_map(|set| {
        let index = definition_index(db, set).get(&name.name.key)?;
        Some((set, def::property_set(db, set).definitions.get(*index)?))
    })
}

/// The most constants or type names that are followed, which ends a cycle.
const LONGEST_CHAIN: usize = 50;

/// A definition with the set that holds it.
pub(crate) type Defined<'db> = (Declaration<'db>, &'db def::PropertyDefinition);

/// Follows the names of types to the definition that spells one out.
pub(crate) fn follow_types<'db>(db: &'db Db, start: Defined<'db>) -> Defined<'db> {
    let named = |&(set, it): &Defined<'db>| find_definition(db, set, it.named_type.as_ref()?);
    std::iter::successors(Some(start), named).take(LONGEST_CHAIN).last().unwrap_or(start)
}

/// The term that a term stands for once constants are followed, with where it is written and whether it is negated.
pub fn follow_constants<'a>(
    db: &'a Db,
    from: Declaration<'a>,
    term: &'a def::Term,
) -> (Declaration<'a>, &'a def::Term, bool) {
    let (mut from, mut term, mut is_negated) = (from, term, false);
    for _ in 0..LONGEST_CHAIN {
        let def::Value::Named(name) = &term.value else { break };
        let Some((set, def::PropertyDefinition { is_constant: true, value: Some(value), .. })) =
            find_definition(db, from, name)
        else {
            break;
        };
        (from, is_negated, term) = (set, is_negated != term.is_negated, value);
    }
    (from, term, is_negated)
}
