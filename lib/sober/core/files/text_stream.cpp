#include "sober/core/files/text_stream.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace sober {

TextStream::TextStream(const std::filesystem::path& path, std::size_t piece_bytes)
    : path_(path), bytes_(path), piece_bytes_(piece_bytes) {
  bytes_.append_to(undecoded_);
  const TextForm form{.encoding = form_of_text({undecoded_}).encoding};
  line_feed_ = encode_text("\n", form);
  carriage_return_ = encode_text("\r", form);
}

/// False if the file has no more than `size` bytes left.
bool TextStream::fill(std::size_t size) {
  while (undecoded_.size() <= size) {
    if (!bytes_.append_to(undecoded_)) return false;
  }
  return true;
}

/// Past the last line end within `limit` bytes, or 0. The character after those has been read.
std::size_t TextStream::end_of_lines(std::size_t limit) const {
  const std::size_t width = line_feed_.size();
  const auto is_at = [&](std::size_t place, const std::string& character) {
    return undecoded_.compare(place, width, character) == 0;
  };
  std::size_t end = limit - limit % width;
  while (end > 0 && !is_at(end - width, line_feed_) &&
         (!is_at(end - width, carriage_return_) || is_at(end, line_feed_)))
    end -= width;
  return end;
}

bool TextStream::append_to(std::string& text) {
  std::size_t end = 0;
  for (std::size_t limit = piece_bytes_; end == 0; limit *= 2) {
    if (limit > kLongestStreamedRecord) {
      refuse_file(path_, fmt::format("line {} is longer than the limit of {} bytes", next_line_,
                                     kLongestStreamedRecord));
    }
    end = fill(limit + line_feed_.size()) ? end_of_lines(limit) : undecoded_.size();
    if (undecoded_.empty()) return false;
  }
  const std::string source =
      next_line_ == 1 ? path_.string() : fmt::format("{}, counting from line {}", path_.string(), next_line_);
  const std::string piece = decode_text(undecoded_.substr(0, end), source);
  undecoded_.erase(0, end);
  next_line_ += std::ranges::count(piece, '\n');
  text += piece;
  return true;
}

}  // namespace sober
