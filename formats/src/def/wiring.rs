//! Reads the `PINS` and `NETS` sections of a DEF file.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::components::placement;
use super::items::{next_option, section};
use super::points::corners;
use super::{Component, Placement, SpecialNet};
use crate::tokens::{Names, Result, Tokens, Word};
use crate::{Fault, text};

/// The pins and nets of a design.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wiring {
    /// The design's I/O pins. Each names its net.
    pub pins: Vec<Pin>,
    /// The `NETS`, in the file's order.
    pub nets: Vec<Net>,
    /// The `SPECIALNETS`, in the file's order.
    pub special_nets: Vec<SpecialNet>,
    /// How many of the `SPECIALNETS` have wires.
    pub routed_special_nets: usize,
}

/// An I/O pin of the design, described by its first placed port.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pin {
    /// Its name as spelt.
    pub name: String,
    /// The name of its net.
    pub net: String,
    /// Where the port is. Its shapes turn about that point.
    pub placement: Option<Placement>,
    /// The port's first shape: two opposite corners of a rectangle, or all the corners of a polygon.
    pub shape: Vec<[i32; 2]>,
    /// The layer of that shape.
    pub layer: String,
}

/// A net that is not special.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Net {
    /// Its name as spelt.
    pub name: String,
    /// The component pins that the net names one by one. Wildcards, `( * pin )`, are left out.
    pub connections: Vec<Connection>,
    /// Whether its `USE` is `POWER` or `GROUND`.
    pub is_supply: bool,
    /// Whether it has wires.
    pub is_routed: bool,
}

/// A pin of a component.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Connection {
    /// The index of the component in the design.
    pub component: usize,
    /// The name of the pin.
    pub pin: Arc<str>,
}

/// Which of the `NETS` are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NetScope {
    All,
    /// Those of the I/O pins. They may name components that the design lacks.
    OfPins,
}

const WIRES: [&str; 8] = ["ROUTED", "FIXED", "COVER", "NOSHIELD", "SHIELD", "RECT", "POLYGON", "VIA"];

impl Wiring {
    pub(super) fn read_pins(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        section(tokens, "PINS", |tokens, name| {
            let mut pin = Pin { name: name.text(), ..Pin::default() };
            let mut is_whole = false;
            while next_option(tokens)? {
                if tokens.eat("NET") {
                    pin.net = tokens.name()?.text();
                } else if is_whole {
                } else if tokens.eat("PORT") {
                    is_whole = pin.placement.is_some();
                    pin.shape.retain(|_| is_whole);
                } else if let Some((placement, _)) = placement(tokens)? {
                    pin.placement = Some(placement);
                } else if pin.shape.is_empty() && (tokens.eat("LAYER") || tokens.eat("POLYGON")) {
                    pin.layer = tokens.peek()?.text();
                    while !tokens.peek()?.bytes.starts_with(b"(") {
                        tokens.name()?;
                    }
                    pin.shape = corners(tokens)?;
                }
            }
            self.pins.push(pin);
            Ok(())
        })
    }

    pub(super) fn read_nets(
        &mut self,
        tokens: &mut Tokens<'_>,
        components: &[Component],
        scope: NetScope,
    ) -> Result<()> {
        let of_pins: HashSet<_> = self.pins.iter().map(|pin| pin.net.as_str()).collect();
        let names = components.iter().map(|component| component.name.as_bytes());
        let indices: HashMap<_, _> = names.zip(0..).collect();
        let mut pins = Names::default();
        let index = |name: Word<'_>| {
            let found = indices.get(name.bytes).or_else(|| indices.get(text::string(name.bytes).as_bytes()));
            found.copied().ok_or_else(|| Fault::Undefined { kind: "component", name: name.text() }.at(name.offset))
        };
        section(tokens, "NETS", |tokens, name| {
            let mut net = Net { name: name.text(), ..Net::default() };
            if scope == NetScope::OfPins && !of_pins.contains(net.name.as_str()) {
                return tokens.skip_statement();
            }
            while tokens.eat("(") {
                let owner = tokens.name()?;
                let pin = tokens.name()?;
                if tokens.eat("+") {
                    tokens.expect("SYNTHESIZED")?;
                }
                tokens.expect(")")?;
                if !owner.is("*") && (!owner.is("PIN") || indices.contains_key(owner.bytes)) {
                    match index(owner) {
                        Err(_) if scope == NetScope::OfPins => {}
                        component => {
                            net.connections.push(Connection { component: component?, pin: pins.name(pin.bytes) })
                        }
                    }
                }
            }
            while next_option(tokens)? {
                net.is_routed |= tokens.peek()?.is_any(&WIRES);
                net.is_supply |= tokens.eat("USE") && tokens.peek()?.is_any(&["POWER", "GROUND"]);
            }
            self.nets.push(net);
            Ok(())
        })
    }
}
