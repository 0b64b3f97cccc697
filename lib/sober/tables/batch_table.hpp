#pragma once

#include <string>

#include "sober/problems/problem.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// A results file whose rows are all pending, as standard CSV.
std::string batch_csv(const Problem& problem, const Matrix& points);

/// The same with the columns, delimiter, decimal mark and percent signs of `model`. It is UTF-8: encode_text
/// gives it the model's encoding too, so that it can be appended.
std::string batch_csv_like(const Table& model, const Problem& problem, const Matrix& points);

/// The bytes of an .xlsx file; with the columns of `model`, if that has a header.
std::string batch_workbook(const Problem& problem, const Matrix& points, const Table* model = nullptr);

}  // namespace sober
