#include "sober/model/linear_screen.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"

namespace sober {
namespace {

// Only the order of the merits matters, and that settles long before the weights do.
constexpr float kScreenTolerance = 1e-4F;
constexpr Index kMostScreenIterations = 100;

using ScreenDesign = Eigen::SparseMatrix<float, Eigen::RowMajor>;

Index bits_on(const std::uint64_t* words, Index count) {
  Index sum = 0;
  for (Index w = 0; w < count; ++w) sum += std::popcount(words[w]);
  return sum;
}

/// A row for each result, of length 1, and below them one for each bit, which draws its weight to 0.
ScreenDesign ridge_design(const BitRows& fingerprints, const Indices& part_words, const Indices& positions) {
  const Index bits = 64 * fingerprints.words();
  Index entries = bits;
  for (const Index position : positions) entries += bits_on(fingerprints.row(position), fingerprints.words());
  ScreenDesign design(std::ssize(positions) + bits, bits);
  design.reserve(entries);
  for (Index i = 0; i < std::ssize(positions); ++i) {
    design.startVec(i);
    const std::uint64_t* row = fingerprints.row(positions[i]);
    Index w = 0;
    for (const Index words : part_words) {
      const float length = std::sqrt(static_cast<float>(std::ssize(part_words) * bits_on(row + w, words)));
      for (const Index end = w + words; w < end; ++w) {
        for (std::uint64_t word = row[w]; word != 0; word &= word - 1)
          design.insertBack(i, 64 * w + std::countr_zero(word)) = 1 / length;
      }
    }
  }
  for (Index bit = 0; bit < bits; ++bit) {
    design.startVec(std::ssize(positions) + bit);
    design.insertBack(std::ssize(positions) + bit, bit) = std::sqrt(kScreenRidge);
  }
  design.finalize();
  return design;
}

float merit_of_part(const float* weights, std::span<const std::uint16_t> bits) {
  // Separate sums, so that an addition need not wait for the one before.
  std::array<float, 4> sums{};
  std::size_t k = 0;
  for (; k + 4 <= bits.size(); k += 4) {
    sums[0] += weights[bits[k]];
    sums[1] += weights[bits[k + 1]];
    sums[2] += weights[bits[k + 2]];
    sums[3] += weights[bits[k + 3]];
  }
  for (; k < bits.size(); ++k) sums[0] += weights[bits[k]];
  return (sums[0] + sums[1] + sums[2] + sums[3]) / std::sqrt(static_cast<float>(bits.size()));
}

float screen_merit(const LinearScreen& screen, Index model, std::span<const std::uint16_t> bits) {
  float merit = 0;
  Index end = 0;
  for (const Index words : screen.part_words) {
    end += 64 * words;
    const auto size = static_cast<std::size_t>(std::ranges::lower_bound(bits, end) - bits.begin());
    if (size > 0) merit += merit_of_part(screen.weights.col(model).data(), bits.first(size));
    bits = bits.subspan(size);
  }
  return merit;
}

/// The best of all that it is offered, in twice their room.
class RunningBest {
 public:
  /// Minus the merit, and the position: the least is the best.
  using Entry = std::pair<float, Index>;

  explicit RunningBest(Index count) : count_(count) {}

  void offer(const std::vector<Entry>& entries) {
    for (const Entry& entry : entries) {
      if (entry < bar_) kept_.push_back(entry);
      if (std::ssize(kept_) <= 2 * count_) continue;
      std::ranges::nth_element(kept_, kept_.begin() + count_);
      bar_ = kept_[count_];
      kept_.resize(count_);
    }
  }

  [[nodiscard]] Indices positions() {
    std::ranges::sort(kept_);
    Indices best(std::min(count_, std::ssize(kept_)));
    for (std::size_t k = 0; k < best.size(); ++k) best[k] = kept_[k].second;
    return best;
  }

 private:
  Index count_;
  std::vector<Entry> kept_;
  Entry bar_ = {std::numeric_limits<float>::infinity(), 0};
};

}  // namespace

LinearScreen fit_screen(const Molecules& molecules, const Indices& positions, const MatrixView& targets) {
  const Indices part_words = molecules.options().part_words();
  const ScreenDesign design = ridge_design(molecules.fingerprints, part_words, positions);
  Eigen::MatrixXf weights(design.cols(), targets.cols());
  parallel_for(targets.cols(), [&](Index k) {
    Eigen::LeastSquaresConjugateGradient<ScreenDesign> solver(design);
    solver.setTolerance(kScreenTolerance).setMaxIterations(kMostScreenIterations);
    Eigen::VectorXf wanted = Eigen::VectorXf::Zero(design.rows());
    wanted.head(targets.rows()) = targets.col(k).cast<float>();
    weights.col(k) = solver.solve(wanted);
  });
  if (!weights.allFinite()) throw NumericalError("the linear screen has a weight that is not finite");
  return {std::move(weights), part_words};
}

std::vector<Indices> screen_store(const PoolStore& store, const LinearScreen& screen, const Indices& counts,
                                  const Indices& excluded) {
  std::vector<RunningBest> bests(counts.begin(), counts.end());
  std::mutex offering;
  store.for_each_block([&](std::span<const Index> block) {
    std::vector<std::vector<RunningBest::Entry>> entries(bests.size());
    auto next_excluded = std::ranges::lower_bound(excluded, block.front());
    store.read(block, [&](const StoredMolecule& molecule) {
      if (next_excluded != excluded.end() && *next_excluded == molecule.position) {
        ++next_excluded;
        return;
      }
      for (Index k = 0; k < screen.weights.cols(); ++k)
        entries[k].emplace_back(-screen_merit(screen, k, molecule.bits), molecule.position);
    });
    const std::scoped_lock lock(offering);
    for (std::size_t k = 0; k < bests.size(); ++k) bests[k].offer(entries[k]);
  });
  std::vector<Indices> found;
  found.reserve(bests.size());
  for (RunningBest& best : bests) found.push_back(best.positions());
  return found;
}

}  // namespace sober
