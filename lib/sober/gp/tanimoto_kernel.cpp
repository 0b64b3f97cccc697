#include "sober/gp/tanimoto_kernel.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "sober/core/blocks.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/simd_bits.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

class TanimotoKernel final : public Kernel {
 public:
  TanimotoKernel(const BitRows& fingerprints, simd::BitWeights heavy)
      : fingerprints_(fingerprints), heavy_(std::move(heavy)) {}

  void cross(const MatrixView& a, const MatrixView& b, Eigen::Ref<Matrix> out) const override {
    simd::tanimoto(fingerprints_, pool_positions(a), pool_positions(b), out, heavy_);
  }

  [[nodiscard]] Vector sums(const Indices& centres, const VectorView& weights, const Indices& rows) const {
    return simd::tanimoto_sums(fingerprints_, centres, weights, rows, heavy_);
  }

 private:
  const BitRows& fingerprints_;
  simd::BitWeights heavy_;
};

// Among the first `words`, judged on a few thousand evenly spaced rows.
std::vector<std::uint64_t> common_bits(const BitRows& fingerprints, Index words) {
  constexpr double kCommonShare = 0.03;
  const Index sample = std::min<Index>(fingerprints.size(), 4000);
  std::vector<double> counts(64 * fingerprints.words(), 0);
  for (Index k = 0; k < sample; ++k) {
    const std::uint64_t* row = fingerprints.row(k * fingerprints.size() / sample);
    for (Index w = 0; w < words; ++w) {
      for (std::uint64_t word = row[w]; word != 0; word &= word - 1)
        ++counts[64 * w + std::countr_zero(word)];
    }
  }
  std::vector<std::uint64_t> mask(fingerprints.words(), 0);
  for (std::size_t bit = 0; bit < counts.size(); ++bit) {
    if (counts[bit] > kCommonShare * static_cast<double>(sample))
      mask[bit / 64] |= std::uint64_t{1} << (bit % 64);
  }
  return mask;
}

}  // namespace

TanimotoFamily::TanimotoFamily(const BitRows& fingerprints, Index common_bit_weight,
                               const Indices& part_words)
    : fingerprints_(fingerprints) {
  const Index first_words = part_words.empty() ? fingerprints.words() : part_words[0];
  if (common_bit_weight > 1) heavy_ = {common_bits(fingerprints, first_words), common_bit_weight - 1};
  heavy_.part_words = part_words;
}

std::shared_ptr<const Kernel> TanimotoFamily::kernel(const Vector& /*parameters*/) const {
  return std::make_shared<TanimotoKernel>(fingerprints_, heavy_);
}

std::function<Gram(const Vector&)> TanimotoFamily::gram(const MatrixView& points) const {
  return [values = kernel({})->matrix(points, points)](const Vector& /*parameters*/) {
    return Gram{values, [](const Matrix& /*weights*/) { return Vector(); }};
  };
}

Vector pool_kernel_sums(const Kernel& kernel, const MatrixView& centres, const VectorView& weights,
                        Index size) {
  const auto* tanimoto = dynamic_cast<const TanimotoKernel*>(&kernel);
  const Matrix embedded = kernel.embed(centres);
  const Indices centre_positions = pool_positions(centres);
  Vector sums(size);
  // Wide blocks share the cost of the Tanimoto tables; narrow ones keep a matrix in cache.
  parallel_blocks(size, tanimoto != nullptr ? balanced_block_size(size, 12000) : 192,
                  [&](Index first, Index count) {
                    Indices block(count);
                    std::iota(block.begin(), block.end(), first);
                    if (tanimoto != nullptr) {
                      sums.segment(first, count) = tanimoto->sums(centre_positions, weights, block);
                      return;
                    }
                    Matrix correlations(embedded.cols(), count);
                    kernel.cross(embedded, kernel.embed(pool_points(block)), correlations);
                    sums.segment(first, count) = transposed_times(correlations, weights);
                  });
  return sums;
}

Vector pool_means(const Posterior& model, Index size) {
  const Matrix weights = model.solve(model.values().array() - model.level().mean);
  return pool_kernel_sums(*model.kernel(), model.points(), weights.col(0), size).array() + model.level().mean;
}

}  // namespace sober
