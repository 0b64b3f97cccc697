#include "sober/core/files/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <optional>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/byte_stream.hpp"

namespace sober {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

constexpr const char* kWindowsEncoding = "WINDOWS-1252";

class TextConverter {
 public:
  explicit TextConverter(const char* from, const char* to = "UTF-8") : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw RunError(fmt::format("this system's iconv cannot turn {} into {}", from, to));
  }
  TextConverter(const TextConverter&) = delete;
  TextConverter& operator=(const TextConverter&) = delete;
  ~TextConverter() { iconv_close(handle_); }

  /// Appends to `text`. False if the bytes are not valid in both encodings.
  bool append(std::string_view bytes, std::string& text) {
    char* input = const_cast<char*>(bytes.data());  // iconv's signature lacks the const
    std::size_t input_left = bytes.size();
    std::array<char, 4096> block;
    while (input_left > 0) {
      char* output = block.data();
      std::size_t output_left = block.size();
      const bool stopped = iconv(handle_, &input, &input_left, &output, &output_left) == SIZE_MAX;
      if (stopped && errno != E2BIG) return false;
      text.append(block.data(), output);
    }
    return true;
  }

 private:
  iconv_t handle_;
};

/// UTF-16 or UTF-32, by the mark or by where the zero bytes of ASCII characters fall; null for neither.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return "UTF-32LE";
  if (bytes.starts_with(std::string_view("\0\0\xFE\xFF", 4))) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 4] += bytes[i] == '\0' ? 1 : 0;
  const auto common = [&](std::size_t position) { return 16 * zeros[position] > sample; };
  if (common(2) && common(3) && !common(0)) return "UTF-32LE";
  if (common(0) && common(1) && !common(3)) return "UTF-32BE";
  if (common(1) && !common(0)) return "UTF-16LE";
  if (common(0) && !common(1)) return "UTF-16BE";
  return nullptr;
}

bool is_ascii_text(std::string_view text) {
  return std::ranges::none_of(text, [](char byte) { return static_cast<unsigned char>(byte) > 127; });
}

/// In UTF-16 and UTF-32 every line end has a zero byte, so a last line without one is not part of such text.
bool ends_in_narrow_lines(std::string_view bytes) {
  constexpr std::size_t kShortestTail = 8;
  const std::string_view tail = bytes.substr(bytes.rfind('\0') + 1);
  return tail.size() >= kShortestTail && tail.ends_with('\n') &&
         tail.find_first_of("\t,;") != std::string_view::npos;
}

void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

/// Line by line, because files that were appended to mix encodings and have marks in the middle.
std::string decode_narrow_lines(std::string_view bytes, const std::string& source) {
  TextConverter unicode("UTF-8");
  std::optional<TextConverter> windows;
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t number = 1; !bytes.empty(); ++number) {
    std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    while (line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
    const std::size_t start = text.size();
    if (unicode.append(line, text)) continue;
    text.resize(start);
    if (!windows) windows.emplace(kWindowsEncoding);
    if (!windows->append(line, text)) {
      throw InputError(
          fmt::format("{}, line {}: the text is neither Unicode nor Windows-1252; save the file as UTF-8",
                      source, number));
    }
  }
  return text;
}

void check_file_size(const std::filesystem::path& path, std::uintmax_t size, std::size_t max_bytes) {
  if (size > max_bytes) refuse_file(path, fmt::format("it is larger than the limit of {} bytes", max_bytes));
}

std::string converted_text(std::string_view text, const char* from, const char* to) {
  std::string converted;
  TextConverter(from, to).append(text, converted);
  return converted;
}

}  // namespace

FileBytes read_file_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  ByteStream stream(path);
  FileBytes file{{}, stream.is_gzipped()};
  check_file_size(path, stream.stored_size(), max_bytes);
  file.bytes.reserve(stream.stored_size());
  while (stream.append_to(file.bytes)) check_file_size(path, file.bytes.size(), max_bytes);
  return file;
}

std::string decode_text(std::string bytes, const std::string& source) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(source + ": this is a workbook or an archive, not text; save the sheet as CSV");
  }
  if (const char* encoding = wide_encoding(bytes)) {
    if (ends_in_narrow_lines(bytes)) {
      throw InputError(fmt::format(
          "{}: it starts as {} text, but lines in another encoding were appended. Remove them, and write the "
          "batch with --match-results",
          source, encoding));
    }
    std::string text;
    if (!TextConverter(encoding).append(bytes, text)) {
      throw InputError(source + ": it starts as " + encoding + " text, but is damaged or cut short");
    }
    bytes = std::move(text);
  }
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // the end-of-file character of DOS tools
  if (bytes.find('\0') != std::string::npos) {
    throw InputError(source + ": this is not a text file (it holds zero bytes)");
  }
  unify_line_ends(bytes);
  if (is_ascii_text(bytes)) return bytes;
  return decode_narrow_lines(bytes, source);
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  return decode_text(read_file_bytes(path, max_bytes).bytes, path.string());
}

TextForm form_of_text(const FileBytes& file) {
  TextForm form{.is_gzipped = file.was_gzipped};
  std::string_view text = file.bytes;
  std::string converted;
  if (const char* wide = wide_encoding(text)) {
    form.encoding = wide;
    text = converted = converted_text(text, wide, "UTF-8");
  } else if (!is_ascii_text(text) && !TextConverter("UTF-8").append(text, converted)) {
    form.encoding = kWindowsEncoding;
  }
  form.has_mark = text.starts_with(kUtf8Mark);
  if (const std::size_t end = text.find_first_of("\r\n"); end != std::string_view::npos)
    form.line_end = text.substr(end, text.substr(end).starts_with("\r\n") ? 2 : 1);
  form.ends_its_last_line = text.empty() || text.ends_with('\n') || text.ends_with('\r');
  return form;
}

std::string encode_text(std::string_view text, const TextForm& form) {
  TextConverter converter("UTF-8", form.encoding.c_str());
  std::string bytes;
  // A spreadsheet needs the mark if the text is opened alone, and decode_text skips it on any line.
  if (form.has_mark) converter.append(kUtf8Mark, bytes);
  while (!text.empty()) {
    const std::size_t length = text.find('\n');
    std::string line(text.substr(0, length));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (length != std::string_view::npos) line += form.line_end;
    const std::size_t start = bytes.size();
    if (!converter.append(line, bytes)) bytes.replace(start, std::string::npos, line);
  }
  return bytes;
}

}  // namespace sober
