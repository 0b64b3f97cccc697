#include "sober/core/files/byte_stream.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <new>
#include <string_view>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"

namespace sober {
namespace {

constexpr std::string_view kGzipSignature = "\x1F\x8B";
constexpr std::size_t kFileBlockBytes = 65536;
// zlib's way to ask for a gzip header.
constexpr int kGzipWindow = MAX_WBITS + 16;

void close_streamed_file(std::FILE* file) {
  std::fclose(file);
}

void free_inflater(z_stream* stream) {
  inflateEnd(stream);
  delete stream;
}

}  // namespace

void refuse_file(const std::filesystem::path& path, const std::string& cause) {
  throw InputError("cannot read " + path.string() + ": " + cause);
}

ByteStream::ByteStream(std::filesystem::path path)
    : path_(std::move(path)),
      file_(std::fopen(path_.c_str(), "rbe"), close_streamed_file),
      inflater_(nullptr, free_inflater) {
  if (!file_) refuse_file(path_, std::generic_category().message(errno));
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path_, no_size);
  if (!no_size) stored_size_ = size;
  refill();
  if (!stored_.starts_with(kGzipSignature)) return;
  inflater_.reset(new z_stream{});
  if (inflateInit2(inflater_.get(), kGzipWindow) != Z_OK) throw std::bad_alloc();
}

bool ByteStream::refill() {
  std::array<char, kFileBlockBytes> block;
  const std::size_t count = std::fread(block.data(), 1, block.size(), file_.get());
  if (std::ferror(file_.get()) != 0) refuse_file(path_, std::generic_category().message(errno));
  stored_.append(block.data(), count);
  stored_read_ += count;
  return count > 0;
}

bool ByteStream::append_to(std::string& bytes) {
  if (!inflater_) {
    if (stored_.empty() && !refill()) return false;
    bytes += stored_;
    stored_.clear();
    return true;
  }
  std::array<char, kFileBlockBytes> block;
  inflater_->next_out = reinterpret_cast<Bytef*>(block.data());
  inflater_->avail_out = block.size();
  while (!has_ended_ && inflater_->avail_out > 0) {
    if (stored_.empty()) refill();
    inflater_->next_in = reinterpret_cast<Bytef*>(stored_.data());
    inflater_->avail_in = static_cast<uInt>(stored_.size());
    const int status = inflate(inflater_.get(), Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse_file(path_, "its gzip data is damaged or cut short");
    stored_.erase(0, stored_.size() - inflater_->avail_in);
    if (status == Z_STREAM_END) end_gzip_member();
  }
  bytes.append(block.data(), block.size() - inflater_->avail_out);
  return inflater_->avail_out < block.size();
}

/// gzread would pass over whatever follows the gzip data, such as rows that were appended as text.
void ByteStream::end_gzip_member() {
  if (stored_.size() < kGzipSignature.size()) refill();
  if (stored_.starts_with(kGzipSignature)) {
    inflateReset(inflater_.get());
    return;
  }
  has_ended_ = true;
  const std::uintmax_t end = stored_read_ - stored_.size();
  bool has_data = false;
  do {
    // Tapes pad with zeros, and a line end holds no data.
    has_data = has_data || stored_.find_first_not_of(std::string_view("\0\r\n", 3)) != std::string::npos;
    stored_.clear();
  } while (refill());
  if (has_data) {
    refuse_file(path_,
                fmt::format("{} bytes were appended to its gzip data without being compressed. Unpack it "
                            "and add them again, or append with `gzip -c FILE >>`",
                            stored_read_ - end));
  }
}

}  // namespace sober
