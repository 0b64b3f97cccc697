#include "sober/problems/svm.hpp"

#include <svm.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/problems/numbered_variables.hpp"

namespace sober {
namespace {

// libsvm is much faster when it is handed the Gram matrix, which takes 24 bytes an entry on each thread.
constexpr Index kLargestPrecomputedSvr = 2000;
constexpr Index kSvrPredictionBlock = 256;

struct SvrRecords {
  /// features × records
  Matrix features;
  Vector targets;
};

// exp(−½ ‖a_i − b_j‖²)
Matrix svr_kernel(const MatrixView& a, const MatrixView& b) {
  Matrix block = inner_products(a, b);
  simd::radial(simd::Radial::rbf, block, column_squared_norms(a), column_squared_norms(b));
  return block;
}

// libsvm's form of each column: its number from 1 where that is asked for, its entries, and an end mark.
std::vector<svm_node> svr_nodes(const Matrix& records, bool numbered) {
  std::vector<svm_node> nodes;
  nodes.reserve((records.rows() + 2) * records.cols());
  for (Index j = 0; j < records.cols(); ++j) {
    if (numbered) nodes.push_back({0, static_cast<double>(j + 1)});
    for (Index i = 0; i < records.rows(); ++i) nodes.push_back({static_cast<int>(i + 1), records(i, j)});
    nodes.push_back({-1, 0});
  }
  return nodes;
}

struct SvrFit {
  Indices support;
  Vector coefficients;
  double offset = 0;
};

SvrFit fit_svr(const Matrix& features, Vector targets, double epsilon, double cost) {
  const bool precomputed = features.cols() <= kLargestPrecomputedSvr;
  std::vector<svm_node> nodes =
      svr_nodes(precomputed ? svr_kernel(features, features) : features, precomputed);
  std::vector<svm_node*> records;
  for (Index j = 0; j < features.cols(); ++j)
    records.push_back(&nodes[j * (std::ssize(nodes) / features.cols())]);
  const svm_problem data = {static_cast<int>(records.size()), targets.data(), records.data()};

  svm_parameter settings{};
  settings.svm_type = EPSILON_SVR;
  settings.kernel_type = precomputed ? PRECOMPUTED : RBF;
  settings.gamma = 0.5;
  settings.cache_size = 200;
  settings.eps = 1e-3;
  settings.C = cost;
  settings.p = epsilon;
  settings.shrinking = 1;
  const auto destroy = [](svm_model* model) { svm_free_and_destroy_model(&model); };
  const std::unique_ptr<svm_model, decltype(destroy)> model(svm_train(&data, &settings), destroy);

  SvrFit fit{Indices(model->l), Vector(model->l), -model->rho[0]};
  for (int i = 0; i < model->l; ++i) {
    fit.support[i] = model->sv_indices[i] - 1;
    fit.coefficients[i] = model->sv_coef[0][i];
  }
  return fit;
}

double svr_test_error(const SvrRecords& train, const SvrRecords& test, const VectorView& point) {
  const Index count = train.features.rows();
  Indices selected;
  for (Index i = 0; i < count; ++i) {
    if (point[i] != 0) selected.push_back(i);
  }
  Vector errors = test.targets;
  if (selected.empty()) {
    errors.array() -= train.targets.mean();
  } else {
    const double gamma = 0.1 / static_cast<double>(count) * std::pow(100, point[count + 2]);
    const Matrix known = std::sqrt(2 * gamma) * rows(train.features, selected);
    const Matrix unknown = std::sqrt(2 * gamma) * rows(test.features, selected);
    const SvrFit fit = fit_svr(known, train.targets, 0.01 * std::pow(100, point[count]),
                               0.01 * std::pow(10000, point[count + 1]));
    const Matrix support = columns(known, fit.support);
    errors.array() -= fit.offset;
    for (Index first = 0; first < errors.size(); first += kSvrPredictionBlock) {
      const Index size = std::min(kSvrPredictionBlock, errors.size() - first);
      errors.segment(first, size) -=
          transposed_times(svr_kernel(support, unknown.middleCols(first, size)), fit.coefficients);
    }
  }
  return std::sqrt(errors.squaredNorm() / static_cast<double>(errors.size()));
}

SvrRecords scaled_svr_records(const MatrixView& table) {
  const Index last = table.rows() - 1;
  Indices varying;
  for (Index i = 0; i < last; ++i) {
    if (table.row(i).maxCoeff() > table.row(i).minCoeff()) varying.push_back(i);
  }
  if (varying.empty()) throw InputError("it has no feature that varies");
  if (table.row(last).maxCoeff() == table.row(last).minCoeff())
    throw InputError("its target, the last column, is constant");
  SvrRecords all{rows(table, varying), table.row(last).transpose()};
  for (Index i = 0; i < all.features.rows(); ++i) {
    const double low = all.features.row(i).minCoeff();
    const double range = all.features.row(i).maxCoeff() - low;
    for (double& entry : all.features.row(i)) entry = 2 * (entry - low) / range - 1;
  }
  all.targets.array() -= all.targets.mean();
  all.targets /= all.targets.stableNorm() / std::sqrt(static_cast<double>(all.targets.size()));
  return all;
}

}  // namespace

Problem svr_problem(const MatrixView& table, Index sample_size) {
  sample_size = std::min(sample_size, table.cols());
  if (sample_size < 4 || table.rows() < 2) throw InputError("it needs at least 4 rows and 2 columns");
  svm_set_print_string_function([](const char* /*message*/) {});
  const SvrRecords all = scaled_svr_records(table);
  std::array<Indices, 2> halves;
  for (Index i = 0; i < sample_size; ++i) halves.at(i % 2).push_back(i * table.cols() / sample_size);
  const auto half = [&](const Indices& records) {
    return SvrRecords{columns(all.features, records), entries(all.targets, records)};
  };
  Space space(numbered_variables(3, Variable::continuous("", 0, 1),
                                 numbered_variables(all.features.rows(), Variable::binary(""))));
  return {"svm", std::move(space), Goal::minimize,
          [train = half(halves[0]), test = half(halves[1])](const VectorView& point) {
            return svr_test_error(train, test, point);
          }};
}

}  // namespace sober
