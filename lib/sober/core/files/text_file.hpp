#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace sober {

/// The most that any input file may hold once it is decompressed: 1 GiB.
inline constexpr std::size_t kMaxTextBytes = std::size_t{1} << 30;

struct FileBytes {
  std::string bytes;
  bool was_gzipped = false;
};

/// A file or pipe, decompressed if it is gzipped. Throws InputError, naming the file, if it cannot be read,
/// holds more than `max_bytes`, or has anything appended to its gzip data.
FileBytes read_file_bytes(const std::filesystem::path& path, std::size_t max_bytes = kMaxTextBytes);

/// A file or pipe as UTF-8 with "\n" line ends, whether or not it is gzipped; see decode_text. Throws
/// InputError, naming the file, if it cannot be read or holds more than `max_bytes`.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes = kMaxTextBytes);

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, as UTF-8 with "\n" line ends and no mark. A
/// line that is not valid UTF-8 is taken as Windows-1252. Throws InputError, naming `source`, for anything
/// else.
std::string decode_text(std::string bytes, const std::string& source);

/// How text is stored, so that more can be written to match it.
struct TextForm {
  /// As iconv names it.
  std::string encoding = "UTF-8";
  bool has_mark = false;
  std::string line_end = "\n";
  /// If not, what is appended joins the last line.
  bool ends_its_last_line = true;
  bool is_gzipped = false;
};

TextForm form_of_text(const FileBytes& file);

/// UTF-8 with "\n" line ends in that form, but never gzipped. A line that Windows-1252 cannot hold stays
/// UTF-8, which decode_text reads among such lines.
std::string encode_text(std::string_view text, const TextForm& form);

}  // namespace sober
