//! Results as a table, JSON, CSV and HTML, and several runs side by side.

pub mod compare;
pub mod csv;
pub mod html;
pub mod json;
mod plot;
pub mod table;
pub mod text;
