#pragma once

#include <string>

#include "sober/problems/problem.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// A results file whose rows are all pending, as standard CSV.
std::string batch_csv(const Problem& problem, const Matrix& points);

/// The same with the columns, delimiter and decimal mark of `model`, to which it can be appended as text.
std::string batch_csv_like(const Table& model, const Problem& problem, const Matrix& points);

}  // namespace sober
