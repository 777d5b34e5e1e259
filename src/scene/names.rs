//! Finds nodes by name, and names by the numbers of the id pass.

use std::collections::BTreeMap;

use super::Scene;

impl Scene {
    /// For each number that the id pass can hold, the name of its node. A node with no name goes by
    /// that of its nearest ancestor that has one, and failing that by an empty one.
    ///
    /// ```
    /// let names = twinframe::Scene::builtin().node_names();
    /// assert_eq!(names[&3], "knot");
    /// ```
    pub fn node_names(&self) -> BTreeMap<u32, String> {
        let mut inherited: Vec<&str> = Vec::with_capacity(self.graph.nodes.len());
        let mut names = BTreeMap::new();
        for (index, node) in self.graph.nodes.iter().enumerate() {
            let name = match node.parent {
                Some(parent) if node.name.is_empty() => inherited[parent],
                _ => &node.name,
            };
            inherited.push(name);
            if !node.parts.is_empty() {
                names.entry(node.number_at(index) + 1).or_insert_with(|| name.to_owned());
            }
        }
        names
    }
}
