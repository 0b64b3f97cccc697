#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sober/outputs/aims.hpp"

namespace sober {

struct FrontPoint {
  Vector point;
  /// In the order of Aims::names, in the user's units and sign.
  Vector outputs;
};

/// A column for each.
Matrix outputs_of(const std::vector<FrontPoint>& members, const Aims& aims);

/// The results that count (see Aims::counts) and that no other beats in every objective, kept as they come.
class Front {
 public:
  explicit Front(std::shared_ptr<const Aims> aims);

  /// Results are columns of both.
  void add(const MatrixView& points, const MatrixView& outputs);

  [[nodiscard]] const Aims& aims() const { return *aims_; }
  /// Those that are not beyond a `worst`, best first in the first objective.
  [[nodiscard]] std::vector<FrontPoint> members() const;
  /// Of all, whatever their `worst`.
  [[nodiscard]] Matrix losses() const { return aims_->losses(outputs_); }
  /// See best_result. It is beyond a `worst` only if all are.
  [[nodiscard]] std::optional<FrontPoint> best() const;

  /// As losses: each objective's `worst`, or else a little beyond the worst of the first results that had it.
  /// It then stays, so that hypervolumes compare from round to round. NaN until there are such results.
  [[nodiscard]] const Vector& reference() const { return reference_; }
  /// Within the reference. It is worked out on request, from the members that are new since the last.
  double hypervolume();

 private:
  [[nodiscard]] Indices of_interest() const;
  void settle_reference(const Matrix& losses);

  std::shared_ptr<const Aims> aims_;
  Matrix points_;
  Matrix outputs_;
  Vector reference_;
  /// The losses that `volume_` is of.
  Matrix measured_;
  double volume_ = 0;
};

}  // namespace sober
