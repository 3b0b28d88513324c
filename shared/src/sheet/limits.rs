//! The bounds that keep any upload within a small function's memory. `docs/attendance-sheets.md` states them.

pub const MIB: usize = 1 << 20;

/// Student rows in a file, before repeats are merged and absent students left out.
pub const STUDENT_ROWS: usize = 10_000;
/// Rows of any kind with something in them, on one sheet.
pub const FILLED_ROWS: usize = 20_000;
/// The same, on all sheets together.
pub const FILE_ROWS: usize = 200_000;
/// Filled rows among which the header is looked for.
pub const HEADER_SEARCH_ROWS: usize = 50;
/// Cells below a header that are tried as another one. The list ends where they run out.
pub const HEADER_SEARCH_CELLS: usize = 20_000;
/// Columns further right are not read.
pub const COLUMNS: usize = 256;
/// Filled cells in a file.
pub const CELLS: usize = 1_000_000;
/// Longer cells are not even copied. It leaves room for the longest allowed text in any Unicode form.
pub const CELL_BYTES: usize = 4096;
/// The text of all cells together. A workbook can repeat one long string in every row at no cost in size.
pub const TEXT_BYTES: usize = 32 * MIB;
/// The text of all attendees together.
pub const ROSTER_BYTES: usize = 4 * MIB;
/// A spreadsheet keeps fifteen digits and turns the rest into zeros.
pub const EXACT_NUMBERS: f64 = 1e15;

/// The XML inside an `.xlsx` or `.ods`.
pub const UNPACKED_BYTES: usize = 16 * MIB;
/// An `.xls` or CSV file, neither of which is compressed.
pub const PLAIN_BYTES: usize = 8 * MIB;
pub const SHEETS: usize = 100;
pub const SHARED_STRINGS: usize = 250_000;

/// A layout, as JSON. It is stored whole with the report.
pub const LAYOUT_BYTES: usize = 32_000;
/// Lists in a layout.
pub const TABLES: usize = 100;
/// Lists that stand side by side on the same rows.
pub const TABLES_ABREAST: usize = 4;
/// An account in a preview, as JSON. A Lambda answer holds 6 MB, with every quotation mark escaped.
pub const PREVIEW_BYTES: usize = 2_500_000;
/// An account that is stored with a report, as JSON.
pub const STORED_BYTES: usize = 100_000;
/// A header or a row, where an account quotes it.
pub const SHOWN_CHARACTERS: usize = 120;
pub const TAB_NAME_CHARACTERS: usize = 64;
pub const MESSAGE_CHARACTERS: usize = 600;
pub const WARNINGS: usize = 200;
