#pragma once

#include <utility>

#include "sober/inference/peaks.hpp"
#include "sober/space/encoding.hpp"

namespace sober {

/// The coordinates in which a peak is modelled.
class PeakAxes {
 public:
  /// The members' deviations in one unit, which is the width that the length scales' prior is made for.
  static constexpr double kDeviationsAWidth = 3.5;

  /// Whitened, or else along the variables, where a model can tell which of them bend the peak.
  static PeakAxes of_members(const Peak& peak, bool aligned);
  /// The same, but logarithmic beyond `knee` deviations from the leader, so that heavy tails become light:
  /// in each variable if `aligned`, or else in the distance.
  static PeakAxes for_heavy_tails(const Survey& survey, const Peak& peak, bool aligned, double knee);

  [[nodiscard]] Index size() const { return frame_.size(); }
  [[nodiscard]] Matrix of_units(const Matrix& units) const { return bent(frame_.to_local(units)); }
  /// With these coordinates for the ordered variables. `space` must outlive it.
  [[nodiscard]] Encoding encoding(const Space& space) const;

 private:
  PeakAxes(Frame frame, bool aligned) : frame_(std::move(frame)), aligned_(aligned) {}
  [[nodiscard]] Matrix bent(Matrix local) const;

  Frame frame_;
  bool aligned_;
  /// Factors on the logarithmic coordinates; empty where they are linear.
  Vector stretches_;
};

}  // namespace sober
