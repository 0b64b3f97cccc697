#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

namespace sober {

/// What is worth saying about how a table was read: one sentence for each topic, however often it comes up.
class TableNotices {
 public:
  enum class Topic {
    sheets,
    title,
    comments,
    units,
    totals,
    dittos,
    long_cells,
    hidden,
    merged,
    names,
    percentages
  };

  /// `item` is a row's number, or a quoted name.
  void add(const std::string& source, Topic topic, const std::string& item);
  [[nodiscard]] const std::vector<std::string>& sentences() const { return sentences_; }

 private:
  struct Entry {
    std::size_t sentence = 0;
    std::size_t count = 0;
    std::string first_items = {};
  };

  std::map<Topic, Entry> entries_;
  std::vector<std::string> sentences_;
};

}  // namespace sober
