#pragma once

#include "sober/core/types.hpp"

namespace sober {

constexpr double squared(double value) {
  return value * value;
}

double normal_pdf(double z);
double log_normal_pdf(double z);
double normal_cdf(double z);
/// ln Φ(z), accurate for any z.
double log_normal_cdf(double z);
/// Φ⁻¹(p), for 0 < p < 1.
double normal_quantile(double p);

/// ln(Φ(high) − Φ(low)), accurate when both bounds lie in one tail.
double log_normal_mass(double low, double high);
/// The p-quantile of a standard normal truncated to [low, high].
double truncated_normal_quantile(double p, double low, double high);

/// ln Σ exp(v); −∞ for an empty sum.
double log_sum_exp(const VectorView& logs);
double log_add_exp(double a, double b);

}  // namespace sober
