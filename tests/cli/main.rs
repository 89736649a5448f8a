//! Tests of the built binary, as a user runs it.

mod blank_graphs;
mod catalogs;
mod commands;
mod counting;
mod cycles;
mod delete;
mod files;
mod gaps;
mod insertions;
mod library;
mod limits;
#[cfg(unix)]
mod losing_less;
mod manual;
mod metaproperties;
mod mock_store;
mod nearby;
mod nearby_random;
mod net_change;
mod obo;
mod old_conflicts;
mod ownership;
mod paper;
mod process;
mod query;
mod rdf_12;
mod relative_iris;
mod renaming;
mod replace;
mod replay;
mod review;
mod several_files;
mod shapes;
mod shell;
mod solver;
mod spelling;
mod store;
mod store_behaviour;
mod store_network;
mod suggest;
mod support;
#[cfg(unix)]
mod terminal;
mod undo;
mod update;
mod update_replay;
