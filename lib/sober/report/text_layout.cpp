#include "sober/report/text_layout.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace sober {
namespace {

std::size_t letters_in_cell(const std::string& cell) {
  return std::count_if(cell.begin(), cell.end(), [](unsigned char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string rounded_text(double number, int digits) {
  std::ostringstream text;
  text << std::setprecision(digits) << number;
  return text.str();
}

std::string duration_text(double seconds) {
  std::ostringstream text;
  const long long whole = std::llround(seconds);
  if (whole < 60) {
    text << std::fixed << std::setprecision(whole < 10 ? 2 : 0) << seconds << " s";
  } else if (whole < 3600) {
    text << whole / 60 << " min " << std::setfill('0') << std::setw(2) << whole % 60 << " s";
  } else {
    text << whole / 3600 << " h " << std::setfill('0') << std::setw(2) << whole / 60 % 60 << " min";
  }
  return text.str();
}

std::string aligned_columns(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], letters_in_cell(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += row[i];
      if (i + 1 < row.size()) text.append(widths[i] - letters_in_cell(row[i]) + 2, ' ');
    }
    text += '\n';
  }
  return text;
}

}  // namespace sober
