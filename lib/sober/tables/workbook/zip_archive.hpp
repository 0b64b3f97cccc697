#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct zip;

namespace sober {

/// A zip file in memory. Every error is an InputError that names the source.
class ZipArchive {
 public:
  /// `bytes` must outlive it. Throws at once if its files add up to more than `max_bytes`.
  ZipArchive(std::string_view bytes, std::string source, std::size_t max_bytes);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Letter case does not count in a name.
  [[nodiscard]] bool contains(const std::string& name) const;
  /// All that is read counts against the limit, as many references may lead to one file.
  [[nodiscard]] std::string read(const std::string& name);

 private:
  [[noreturn]] void refuse_size() const;

  std::string source_;
  std::size_t max_bytes_;
  std::size_t bytes_read_ = 0;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::vector<std::string> names_;
};

}  // namespace sober
