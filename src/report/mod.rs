//! Results as tables, a summary, JSON, CSV and HTML, and several runs side by side.

mod advice;
pub mod compare;
pub mod compiled;
pub mod csv;
mod details;
pub mod doctor;
mod executed;
pub mod gallery;
pub mod html;
pub mod json;
mod judged;
mod line;
mod markup;
mod pipelines;
mod plot;
pub mod run_tables;
mod speed;
pub mod summary;
mod svg;
mod sweep;
pub mod table;
pub mod text;
mod wording;
