#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

struct z_stream_s;

namespace sober {

/// Throws InputError: "cannot read PATH: CAUSE".
[[noreturn]] void refuse_file(const std::filesystem::path& path, const std::string& cause);

/// A file or pipe, block by block, and decompressed if it is gzipped. Throws InputError, naming the file, if
/// it cannot be read or has anything appended to its gzip data.
class ByteStream {
 public:
  explicit ByteStream(std::filesystem::path path);

  /// Appends up to 64 KiB. False, with nothing appended, at the end.
  bool append_to(std::string& bytes);

  [[nodiscard]] bool is_gzipped() const { return inflater_ != nullptr; }
  /// Of the file as it is on disk; 0 for a pipe.
  [[nodiscard]] std::uintmax_t stored_size() const { return stored_size_; }
  /// How much of that has been read.
  [[nodiscard]] std::uintmax_t stored_read() const { return stored_read_; }

 private:
  bool refill();
  void end_gzip_member();

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, void (*)(std::FILE*)> file_;
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> inflater_;
  /// Read from the file, and not yet used.
  std::string stored_;
  std::uintmax_t stored_size_ = 0;
  std::uintmax_t stored_read_ = 0;
  bool has_ended_ = false;
};

}  // namespace sober
