#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "sober/core/files/byte_stream.hpp"
#include "sober/core/files/text_file.hpp"

namespace sober {

/// The most that a stream holds while it looks for the end of a line or a record: 64 MiB.
inline constexpr std::size_t kLongestStreamedRecord = std::size_t{1} << 26;

/// What read_text_file gives, in pieces of whole lines, for a file of any size. Throws InputError as that
/// does.
class TextStream {
 public:
  /// A piece is made of about `piece_bytes` of the file.
  TextStream(const std::filesystem::path& path, std::size_t piece_bytes);

  /// Appends the next piece. False, with nothing appended, at the end.
  bool append_to(std::string& text);

  [[nodiscard]] const ByteStream& bytes() const { return bytes_; }

 private:
  bool fill(std::size_t size);
  [[nodiscard]] std::size_t end_of_lines(std::size_t limit) const;

  std::filesystem::path path_;
  ByteStream bytes_;
  std::size_t piece_bytes_;
  std::string undecoded_;
  /// In the file's encoding.
  std::string line_feed_;
  std::string carriage_return_;
  std::size_t next_line_ = 1;
};

}  // namespace sober
