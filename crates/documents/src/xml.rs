//! XML by local names. Office's strict and transitional forms differ only in their namespaces.

use std::str::FromStr;

pub use roxmltree::Node;

use crate::{Result, Unreadable};

pub fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    roxmltree::Document::parse(text).map_err(|_| Unreadable::Damaged)
}

pub trait Element<'a>: Copy {
    fn name(self) -> &'a str;
    fn child(self, name: &str) -> Option<Self>;
    fn all(self, name: &str) -> impl Iterator<Item = Self>;
    /// The first of that name at any depth.
    fn inner(self, name: &str) -> Option<Self>;
    fn get(self, attribute: &str) -> Option<&'a str>;
    /// An attribute that names a relationship, which a plain one of the same name can stand beside.
    fn reference(self, attribute: &str) -> Option<&'a str>;
    fn all_text(self) -> String;

    fn path(self, names: &[&str]) -> Option<Self> {
        names.iter().try_fold(self, |node, name| node.child(name))
    }

    fn number<T: FromStr>(self, attribute: &str) -> Option<T> {
        self.get(attribute)?.parse().ok()
    }

    /// The `val` of a child.
    fn value(self, child: &str) -> Option<&'a str> {
        self.child(child)?.get("val")
    }

    fn is_set(self, attribute: &str) -> bool {
        matches!(self.get(attribute), Some("1" | "true"))
    }

    /// A child that is on unless its `val` says otherwise.
    fn switch(self, child: &str) -> Option<bool> {
        Some(!matches!(self.child(child)?.get("val"), Some("0" | "false" | "off")))
    }
}

impl<'a> Element<'a> for Node<'a, 'a> {
    fn name(self) -> &'a str {
        self.tag_name().name()
    }

    fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    fn inner(self, name: &str) -> Option<Self> {
        self.descendants().find(|node| node.name() == name)
    }

    fn get(self, attribute: &str) -> Option<&'a str> {
        self.attributes().find(|found| found.name() == attribute).map(|found| found.value())
    }

    fn reference(self, attribute: &str) -> Option<&'a str> {
        self.attributes()
            .find(|found| found.name() == attribute && found.namespace().is_some())
            .map(|found| found.value())
    }

    fn all_text(self) -> String {
        self.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }
}
