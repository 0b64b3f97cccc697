#include "sober/inference/peak_axes.hpp"

#include <cmath>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

Frame frame_in_deviations(const Peak& peak, bool aligned) {
  if (!aligned) return peak.frame;
  return Frame::aligned(peak.frame.centre(), peak.frame.axes().rowwise().norm());
}

}  // namespace

PeakAxes PeakAxes::of_members(const Peak& peak, bool aligned) {
  return {frame_in_deviations(peak, aligned).scaled(kDeviationsAWidth), aligned};
}

PeakAxes PeakAxes::for_heavy_tails(const Survey& survey, const Peak& peak, bool aligned, double knee) {
  PeakAxes axes(frame_in_deviations(peak, aligned).moved_to(survey.units.col(peak.leader)).scaled(knee),
                aligned);
  axes.stretches_ = Vector::Ones(axes.size());
  const Matrix members = axes.of_units(columns(survey.units, peak.members));
  // An integer may have one value throughout.
  constexpr double kLeastDeviation = 0.1;
  const Vector deviations = (members.rowwise().norm() / std::sqrt(members.cols())).cwiseMax(kLeastDeviation);
  axes.stretches_ = (kDeviationsAWidth * deviations).cwiseInverse();
  return axes;
}

Matrix PeakAxes::bent(Matrix local) const {
  if (stretches_.size() == 0) return local;
  if (aligned_) {
    for (double& coordinate : local.reshaped()) coordinate = std::asinh(coordinate);
  } else {
    for (Index j = 0; j < local.cols(); ++j) {
      if (const double length = local.col(j).norm(); length > 0) local.col(j) *= std::asinh(length) / length;
    }
  }
  local.array().colwise() *= stretches_.array();
  return local;
}

Encoding PeakAxes::encoding(const Space& space) const {
  Encoding result = encode(space, frame_);
  result.features = [axes = *this, linear = result.features](const MatrixView& points) {
    Matrix features = linear(points);
    features.topRows(axes.size()) = axes.bent(features.topRows(axes.size()));
    return features;
  };
  return result;
}

}  // namespace sober
