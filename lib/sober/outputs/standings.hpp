#pragma once

#include "sober/outputs/aims.hpp"

namespace sober {

/// The objectives on one scale, whatever their units: about 0 at the best of a front and 1 at its other end.
/// Smaller is better.
class Standings {
 public:
  /// `outputs` are those of some results, none lacking an objective, and `counting` the positions of those
  /// that may be on the front. With `as_compromise` the objectives' weights make one standing of them all.
  Standings(const Aims& aims, const MatrixView& outputs, const Indices& counting, bool as_compromise);

  /// standings × results. Only the objectives' rows are read.
  [[nodiscard]] Matrix of(const MatrixView& outputs) const { return of_losses(aims_.losses(outputs)); }
  [[nodiscard]] Matrix of_losses(const MatrixView& losses) const;
  [[nodiscard]] Index count() const { return weights_.size() > 0 ? 1 : best_.size(); }
  /// The standing of each `worst`; infinite where there is none.
  [[nodiscard]] Vector ceilings() const;

 private:
  const Aims& aims_;
  Vector best_;
  Vector spans_;
  /// Empty unless there is one standing for all.
  Vector weights_;
};

/// The position of the best of some results that count, if there is to be one: their compromise, or else the
/// best in the first objective. Ties go to the earliest.
Index best_result(const Aims& aims, const MatrixView& outputs);

}  // namespace sober
