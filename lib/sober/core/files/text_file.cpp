#include "sober/core/files/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <optional>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"

namespace sober {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// Converts one encoding to UTF-8.
class Utf8Converter {
 public:
  explicit Utf8Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw RunError(std::string("this system's iconv cannot read ") + encoding);
    }
  }
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter() { iconv_close(handle_); }

  /// Appends to `text`. False if the bytes are not valid in the encoding.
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
  Utf8Converter unicode("UTF-8");
  std::optional<Utf8Converter> windows;
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t number = 1; !bytes.empty(); ++number) {
    std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    while (line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
    const std::size_t start = text.size();
    if (unicode.append(line, text)) continue;
    text.resize(start);
    if (!windows) windows.emplace("WINDOWS-1252");
    if (!windows->append(line, text)) {
      throw InputError(
          fmt::format("{}, line {}: the text is neither Unicode nor Windows-1252; save the file as UTF-8",
                      source, number));
    }
  }
  return text;
}

std::string read_decompressed(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto unreadable = [&](const std::string& cause) {
    return InputError("cannot read " + path.string() + ": " + cause);
  };
  const auto too_large = [&] {
    return unreadable("it is larger than the limit of " + std::to_string(max_bytes) + " bytes");
  };
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path, no_size);
  if (!no_size && size > max_bytes) throw too_large();

  // zlib passes a file that is not gzipped through unchanged.
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> file(gzopen(path.c_str(), "rbe"), gzclose);
  if (!file) throw unreadable(std::generic_category().message(errno));
  std::string bytes;
  if (!no_size) bytes.reserve(size);
  std::array<char, 65536> block;
  int count = 0;
  while ((count = gzread(file.get(), block.data(), block.size())) > 0) {
    if (bytes.size() + static_cast<std::size_t>(count) > max_bytes) throw too_large();
    bytes.append(block.data(), static_cast<std::size_t>(count));
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status == Z_ERRNO) throw unreadable(std::generic_category().message(errno));
  if (status != Z_OK) throw unreadable("its gzip data is damaged or cut short");
  return bytes;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& source) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(source + ": this is a workbook or an archive, not text; save the sheet as CSV");
  }
  if (const char* encoding = wide_encoding(bytes)) {
    std::string text;
    if (!Utf8Converter(encoding).append(bytes, text)) {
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
  return decode_text(read_decompressed(path, max_bytes), path.string());
}

}  // namespace sober
