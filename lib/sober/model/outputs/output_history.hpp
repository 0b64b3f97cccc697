#pragma once

// A history of several outputs, seen one output at a time.

#include "sober/model/review.hpp"

namespace sober {

/// See Campaign::tell_outputs. The shapes have been checked.
void add_results(History& history, const Matrix& points, const MatrixView& outputs, const Matrix& errors);

/// The positions of the results that have an output.
Indices results_with(const History& history, Index output);

/// The goal under which an output is scored by itself: its own if it is to be large, and else `minimize`.
Goal goal_of_output(const Aims& aims, Index output);

/// The plain history of one output. The results that lack it are pending there, unless they have failed.
History history_of_output(const History& history, Index output);

/// `review_results` for each output. It recommends nothing: see judged_front.
Review review_outputs(const Space& space, const History& history);
/// The part of that review which bears on `history_of_output`.
Review review_of_output(const Review& review, const History& history, Index output);

}  // namespace sober
