#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace sober {

/// What a quotation mark at the start of a cell is.
enum class QuoteRole {
  /// It opens a quoted cell.
  opening,
  /// So it seems, but some of the cell's lines resemble rows.
  doubtful,
  /// It is the whole cell, and means "as above".
  ditto,
  /// It is never closed.
  unclosed,
  /// Taken to open a cell, it would swallow rows.
  swallowing,
};

/// The mark that would close the one at `open`, past any doubled ones; npos if there is none.
std::size_t closing_quote(std::string_view text, std::size_t open);

/// Whether the mark at `place` has nothing but blanks between it and the end of its cell.
bool quote_ends_cell(std::string_view text, std::size_t place, char delimiter);

/// Judged by what lies between the marks at `open` and `close`. `before` is the row's cells so far.
QuoteRole quote_role(std::string_view text, std::size_t open, std::size_t close, char delimiter,
                     std::span<const std::string> before);

/// Whether quotes around a delimiter look like two unrelated marks, as in `"wet,3,tube 5"`. That is only
/// worth asking in a row that is short of cells.
bool may_join_cells(std::string_view text, std::size_t open, std::size_t close, char delimiter);

}  // namespace sober
