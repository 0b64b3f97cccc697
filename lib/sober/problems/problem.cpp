#include "sober/problems/problem.hpp"

#include <utility>

namespace sober {

void Problem::set_aims(std::shared_ptr<const Aims> wanted) {
  aims = std::move(wanted);
  if (!aims) return;
  goal = aims->goal();
  objective_name = aims->names()[0];
}

void Problem::set_measurement(Measurement function) {
  measurement = std::move(function);
  objective = [all = measurement](const VectorView& point) { return all(point)[0]; };
}

}  // namespace sober
