#include "sober/space/encoding.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sober/core/selection.hpp"
#include "sober/space/descriptors.hpp"

namespace sober {
namespace {

// The later descriptors of a variable share one length scale.
constexpr Index kMostDescriptorGroups = 8;

// Two levels need only one feature.
Index level_features(const Variable& variable) {
  return variable.known_levels() == 2 ? 1 : variable.known_levels();
}

// Their descriptors say no more than that two levels differ.
Index descriptor_features(const Variable& variable) {
  return variable.known_levels() > 2 ? descriptor_count(variable) : 0;
}

// An absent variable lies in the middle of its levels, and has the average descriptors, which are 0.
void write_level(const Variable& variable, double level, Eigen::Ref<Vector> levels,
                 Eigen::Ref<Vector> descriptors) {
  if (std::isnan(level)) {
    levels.setConstant(levels.size() == 1 ? 0.5
                                          : 1 / (std::numbers::sqrt2 * static_cast<double>(levels.size())));
  } else if (levels.size() == 1) {
    levels[0] = level;
  } else {
    levels[static_cast<Index>(level)] = 1 / std::numbers::sqrt2;
    std::ranges::copy(variable.categories[static_cast<std::size_t>(level)].descriptors, descriptors.begin());
  }
}

}  // namespace

Index Encoding::group_count() const {
  return (groups.empty() ? 0 : *std::ranges::max_element(groups) + 1) + std::ssize(distances);
}

Encoding encode(const Space& space, const Frame& frame) {
  Encoding encoding;
  encoding.groups = first_indices(frame.size());
  Index group = frame.size();
  for (const Index position : space.unordered()) {
    encoding.unordered_groups.push_back(group);
    encoding.groups.insert(encoding.groups.end(), level_features(space.variable(position)), group++);
  }
  const Index first_descriptor = std::ssize(encoding.groups);
  Indices described;
  for (const Index position : space.unordered()) {
    const Index count = described.emplace_back(descriptor_features(space.variable(position)));
    for (Index k = 0; k < count; ++k)
      encoding.groups.push_back(k < kMostDescriptorGroups ? group++ : group - 1);
  }
  encoding.features = [&space, frame, described, first_descriptor,
                       size = std::ssize(encoding.groups)](const MatrixView& points) {
    Matrix features = Matrix::Zero(size, points.cols());
    features.topRows(frame.size()) = frame.to_local(ordered_units(space, points));
    Matrix present(points.rows(), space.has_conditions() ? points.cols() : 0);
    for (Index j = 0; j < present.cols(); ++j) present.col(j) = space.present_values(points.col(j));
    Index first = frame.size();
    Index descriptor = first_descriptor;
    for (std::size_t v = 0; v < described.size(); ++v) {
      const Index position = space.unordered()[v];
      const Index width = level_features(space.variable(position));
      for (Index j = 0; j < points.cols(); ++j) {
        write_level(space.variable(position), present.cols() > 0 ? present(position, j) : points(position, j),
                    features.col(j).segment(first, width), features.col(j).segment(descriptor, described[v]));
      }
      first += width;
      descriptor += described[v];
    }
    return features;
  };
  return encoding;
}

Encoding encode(const Space& space) {
  return encode(space, Frame::whole(space));
}

}  // namespace sober
