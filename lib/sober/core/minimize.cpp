#include "sober/core/minimize.hpp"

#include <fmt/format.h>
#include <nlopt.h>

#include <cmath>
#include <exception>
#include <memory>
#include <new>

#include "sober/core/error.hpp"
#include "sober/core/stop.hpp"

namespace sober {
namespace {

// As many as a typical fit takes in all. NLopt's own choice allocates megabytes.
constexpr unsigned kRememberedSteps = 12;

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
  if (!optimiser) throw std::bad_alloc();
  Descent descent{function, optimiser.get(), evaluations, {x, kInfinity}};
  const auto check = [&](nlopt_result status) {
    if (status == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
    if (status >= 0) return;
    const char* cause = nlopt_get_errmsg(optimiser.get());
    throw RunError(fmt::format("NLopt could not run L-BFGS: {}",
                               cause != nullptr ? cause : fmt::format("error {}", static_cast<int>(status))));
  };
  check(nlopt_set_min_objective(optimiser.get(), descent_step, &descent));
  check(nlopt_set_lower_bounds(optimiser.get(), lower.data()));
  check(nlopt_set_upper_bounds(optimiser.get(), upper.data()));
  check(nlopt_set_vector_storage(optimiser.get(), kRememberedSteps));
  check(nlopt_set_xtol_abs1(optimiser.get(), tolerance));
  double value = 0;
  const nlopt_result status = nlopt_optimize(optimiser.get(), x.data(), &value);
  if (descent.error) std::rethrow_exception(descent.error);
  // A line search that fails is an ordinary end, and the best point so far stands. An NLopt that was built
  // without L-BFGS never starts.
  if (status == NLOPT_OUT_OF_MEMORY || descent.evaluations_left == evaluations) check(status);
  return descent.best;
}

}  // namespace sober
