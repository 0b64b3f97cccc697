#include "sober/space/encoding.hpp"

#include <algorithm>
#include <numbers>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

// Two levels need only one feature.
Index level_features(const Variable& variable) {
  return variable.known_levels() == 2 ? 1 : variable.known_levels();
}

}  // namespace

Index Encoding::group_count() const {
  return groups.empty() ? 0 : *std::ranges::max_element(groups) + 1;
}

Encoding encode(const Space& space, const Frame& frame) {
  Encoding encoding;
  encoding.groups = first_indices(frame.size());
  Index group = frame.size();
  for (const Index position : space.unordered()) {
    encoding.unordered_groups.push_back(group);
    encoding.groups.insert(encoding.groups.end(), level_features(space.variable(position)), group++);
  }
  encoding.features = [&space, frame, size = std::ssize(encoding.groups)](const MatrixView& points) {
    Matrix features = Matrix::Zero(size, points.cols());
    features.topRows(frame.size()) = frame.to_local(ordered_units(space, points));
    Index first = frame.size();
    for (const Index position : space.unordered()) {
      const Index width = level_features(space.variable(position));
      for (Index j = 0; j < points.cols(); ++j) {
        if (width == 1) {
          features(first, j) = points(position, j);
        } else {
          features(first + static_cast<Index>(points(position, j)), j) = 1 / std::numbers::sqrt2;
        }
      }
      first += width;
    }
    return features;
  };
  return encoding;
}

Encoding encode(const Space& space) {
  return encode(space, Frame::whole(space));
}

}  // namespace sober
