//! Tables in CSV files: reading them as spreadsheets save them, and the [`Table`]s that a model fills.
//!
//! [`read`] gives a typed [`Row`] for each line of a file. Every error names the file, line and column.
//!
//! ```
//! use scaena::prelude::*;
//!
//! #[derive(Row)]
//! struct Road { from: String, to: String, distance: f64 }
//!
//! let roads = table::parse::<Road>("roads.csv", "Roads\n\nFrom;To;Distance\nRome;Pisa;352,5\nPisa;Lucca;-20")?;
//! assert_eq!(roads[0].distance, 352.5);
//!
//! let refused = roads.require("distance", "must be above 0", |road| road.distance > 0.0).unwrap_err();
//! assert_eq!(refused.to_string(), "roads.csv, line 5, column 3 (`distance`): must be above 0");
//! # Ok::<(), Error>(())
//! ```
//!
//! | Part | What is read |
//! |---|---|
//! | Encoding | UTF-8 and UTF-16, with or without a byte-order mark. A line that is neither is taken as Windows-1252. Accents are composed (NFC). |
//! | Separator | A comma, semicolon, tab or `\|`, with any line ends. |
//! | Header | The one of the first 100 rows that names the most columns. Their order, letter case, spaces, hyphens and underscores do not matter. |
//! | Skipped | Titles above the header, blank rows, repeated headers, a last row `Total` that holds the sums, other columns, and spaces around a cell. |
//! | Numbers | A decimal point or comma, and groups of thousands. `1,234` is refused unless the separator or the file's other numbers show which it is. |
//! | Times | [`TimeOfDay`], [`DateTime`] and `Duration` are fields like any other. |
//! | Refused | A second table with other headings, and a double quote that is not closed. |
//! | Empty cells | `None` in an `Option`, and otherwise an error. |
//! | Size | Up to 256 MiB. |

mod clock;
mod decode;
mod error;
pub(crate) mod list;
mod matrix;
mod number;
pub(crate) mod output;
mod record;
pub(crate) mod row;
mod rows;
pub(crate) mod sheet;
pub(crate) mod value;
pub(crate) mod write;

pub use clock::{DateTime, TimeOfDay};
pub use error::TableError;
pub use matrix::Matrix;
pub use output::Table;
pub use row::Row;
pub use rows::{Rows, parse, read};
pub use scaena_macros::{Row, Value};
pub use value::Value;
