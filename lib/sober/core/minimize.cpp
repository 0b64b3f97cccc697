#include "sober/core/minimize.hpp"

#include <nlopt.h>

#include <cmath>
#include <exception>
#include <memory>

#include "sober/core/error.hpp"
#include "sober/core/stop.hpp"

namespace sober {
namespace {

struct Descent {
  const SmoothFunction& function;
  nlopt_opt optimiser;
  Index evaluations_left;
  Minimum best;
  // NLopt's first step is the gradient itself, so the function is scaled to make that step of length 1 at
  // most.
  double scale = 0;
  std::exception_ptr error = nullptr;
};

double descent_step(unsigned size, const double* position, double* slope, void* context) {
  Descent& descent = *static_cast<Descent*>(context);
  const Vector x = Eigen::Map<const Vector>(position, size);
  Vector gradient = Vector::Zero(size);
  double value = kInfinity;
  try {
    throw_if_stopped();
    // NLopt checks its limits only between line searches.
    if (descent.evaluations_left-- > 0 && x.allFinite()) value = descent.function(x, gradient);
  } catch (const NumericalError&) {
    value = kInfinity;
  } catch (...) {
    descent.error = std::current_exception();
    descent.evaluations_left = 0;
  }
  if (descent.evaluations_left <= 0) nlopt_force_stop(descent.optimiser);
  if (!std::isfinite(value) || !gradient.allFinite()) {
    if (slope != nullptr) std::fill_n(slope, size, 0.0);
    return 1e100;
  }
  if (value < descent.best.value) descent.best = {x, value};
  if (descent.scale == 0) descent.scale = 1 / std::max(1.0, gradient.norm());
  if (slope != nullptr) Eigen::Map<Vector>(slope, size) = descent.scale * gradient;
  return descent.scale * value;
}

}  // namespace

Minimum minimize(const SmoothFunction& function, const Vector& start, const Vector& lower,
                 const Vector& upper, Index evaluations, double tolerance) {
  Vector x = start.cwiseMax(lower).cwiseMin(upper);
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LD_LBFGS, static_cast<unsigned>(x.size())), nlopt_destroy);
  Descent descent{function, optimiser.get(), evaluations, {x, kInfinity}};
  nlopt_set_min_objective(optimiser.get(), descent_step, &descent);
  nlopt_set_lower_bounds(optimiser.get(), lower.data());
  nlopt_set_upper_bounds(optimiser.get(), upper.data());
  nlopt_set_vector_storage(optimiser.get(), 12);
  nlopt_set_xtol_abs1(optimiser.get(), tolerance);
  double value = 0;
  // Whatever the status, the best point so far stands.
  nlopt_optimize(optimiser.get(), x.data(), &value);
  if (descent.error) std::rethrow_exception(descent.error);
  return descent.best;
}

}  // namespace sober
