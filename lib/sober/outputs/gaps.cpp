#include "sober/outputs/gaps.hpp"

#include <algorithm>

namespace sober {

Gaps::Gaps(const MatrixView& standings, const MatrixView& front)
    : standings_(standings.transpose()), widths_(Vector::Constant(standings.cols(), kInfinity)) {
  for (Index j = 0; j < front.cols(); ++j) close(front.col(j));
}

void Gaps::close(const VectorView& point) {
  const auto lead = [&](Index k) { return point[k] - standings_.col(k).array(); };
  const Index last = point.size() - 1;
  if (last <= 2) {
    widths_ = widths_.array().min(lead(0).max(lead(last / 2)).max(lead(last)));
    return;
  }
  scratch_ = lead(0);
  for (Index k = 1; k < last; ++k) scratch_ = scratch_.array().max(lead(k));
  widths_ = widths_.array().min(scratch_.array().max(lead(last)));
}

Indices widest_first(Gaps gaps, Index count, const Vector& factors) {
  const Index size = gaps.widths().size();
  Indices picks;
  std::vector<char> is_picked(size, 0);
  while (std::ssize(picks) < std::min(count, size)) {
    Index best = -1;
    double widest = 0;
    for (Index j = 0; j < size; ++j) {
      double width = gaps.widths()[j];
      if (factors.size() > 0) width = std::min(width, width * factors[j]);
      if ((best >= 0 && width <= widest) || is_picked[j] != 0) continue;
      best = j;
      widest = width;
    }
    picks.push_back(best);
    is_picked[best] = 1;
    gaps.close_at(best);
  }
  return picks;
}

}  // namespace sober
