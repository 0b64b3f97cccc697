// Fingerprints are sparse, so shared bits are counted in two ways. For a tile of 256 rows, a table holds a
// line for each bit, with half a byte for each row that says whether it has that bit. Adding up the lines of
// a query's bits counts its matches with the whole tile: two 512-bit additions for each bit that is on.
// Where a query has very many bits on, or too few queries would share the table, it is AND and popcount.

#include "sober/core/simd_bits.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "sober/core/simd_targets.hpp"

// Highway includes this file again for each instruction set, so the order matters.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sober/core/simd_bits.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sober::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr Index kTileRows = 256;
constexpr Index kLineBytes = kTileRows / 2;
constexpr Index kLargestNibble = 15;
constexpr Index kLargestByte = 255;
constexpr Index kMostTabledBits = 8 * kLargestByte;
constexpr Index kFewestTabledQueries = 12;

struct alignas(64) TableLine {
  std::array<std::uint8_t, kLineBytes> nibbles;
};

/// Some neighbouring words of each row.
class RowPart {
 public:
  RowPart(const BitRows& rows, Index first, Index words) : rows_(rows), first_(first), words_(words) {}
  [[nodiscard]] Index words() const { return words_; }
  [[nodiscard]] const std::uint64_t* row(Index position) const { return rows_.row(position) + first_; }

 private:
  const BitRows& rows_;
  Index first_;
  Index words_;
};

/// Calls work(part, its weights, its share of the similarity, whether it is the first).
template <class Work>
void for_each_part(const BitRows& rows, const BitWeights& heavy, const Work& work) {
  const Indices parts = heavy.part_words.empty() ? Indices{rows.words()} : heavy.part_words;
  Index first = 0;
  for (const Index words : parts) {
    BitWeights own;
    if (heavy.extra > 0) own.mask.assign(heavy.mask.begin() + first, heavy.mask.begin() + first + words);
    if (std::ranges::any_of(own.mask, [](std::uint64_t word) { return word != 0; })) own.extra = heavy.extra;
    work(RowPart(rows, first, words), own, 1 / static_cast<double>(parts.size()), first == 0);
    first += words;
  }
}

/// The numbers of a row's bits that are on: the heavy ones, then the others.
struct BitList {
  const std::uint16_t* bits;
  Index heavy;
  Index size;
  /// With each bit counted by its weight.
  std::int32_t weight;
};

/// Lists the bits of a word in groups of a fixed size, whether or not it has so many, which spares a branch
/// for each bit. What is written in excess is overwritten by the next word's.
class BitLister {
 public:
  BitLister(const RowPart& rows, const BitWeights& heavy)
      : rows_(rows), heavy_(heavy), words_(rows.words()), bits_(64 * rows.words() + kLargestGroup) {}

  /// Valid until the next call.
  BitList list(Index position) {
    const std::uint64_t* row = rows_.row(position);
    if (heavy_.extra == 0) {
      const Index size = append(row, 0);
      return {bits_.data(), 0, size, static_cast<std::int32_t>(size)};
    }
    const Index count = rows_.words();
    std::uint64_t* words = words_.data();
    for (Index w = 0; w < count; ++w) words[w] = row[w] & heavy_.mask[w];
    const Index heavy = append(words, 0);
    for (Index w = 0; w < count; ++w) words[w] ^= row[w];
    const Index size = append(words, heavy);
    return {bits_.data(), heavy, size, static_cast<std::int32_t>(size + heavy_.extra * heavy)};
  }

 private:
  static constexpr Index kLargestGroup = 8;

  // Returns the new size. A group holds about twice the bits of an average word, so most words need only one.
  Index append(const std::uint64_t* words, Index size) {
    Index on = 0;
    for (Index w = 0; w < rows_.words(); ++w) on += std::popcount(words[w]);
    if (on <= rows_.words() * 3 / 4) return append_in_groups<2>(words, size);
    if (on <= rows_.words() * 2) return append_in_groups<4>(words, size);
    return append_in_groups<kLargestGroup>(words, size);
  }

  template <Index Group>
  Index append_in_groups(const std::uint64_t* words, Index size) {
    std::uint16_t* bits = bits_.data();
    for (Index w = 0, count = rows_.words(); w < count; ++w) {
      std::uint64_t word = words[w];
      std::uint16_t* next = bits + size;
      size += std::popcount(word);
      do {
        for (Index k = 0; k < Group; ++k, word &= word - 1)
          *next++ = static_cast<std::uint16_t>(64 * w + std::countr_zero(word));
      } while (word != 0);
    }
    return size;
  }

  const RowPart& rows_;
  const BitWeights& heavy_;
  std::vector<std::uint64_t> words_;
  std::vector<std::uint16_t> bits_;
};

struct Query {
  /// Among the positions.
  Index number;
  BitList list;
};

/// The lists of many rows. Those of one length come together, so that the ends of loops over them are
/// predicted.
class Queries {
 public:
  Queries(const RowPart& rows, const BitWeights& heavy, const Indices& positions) {
    BitLister lister(rows, heavy);
    std::vector<std::uint16_t> unsorted;
    // The number of heavy bits, that of all bits, and the query's number.
    std::vector<std::uint64_t> keys;
    std::vector<BitList> lists;
    Indices starts;
    Index total = 0;
    for (const Index position : positions) {
      for (const std::uint64_t word : std::span(rows.row(position), rows.words()))
        total += std::popcount(word);
    }
    unsorted.reserve(total);
    for (const Index position : positions) {
      const BitList& list = lists.emplace_back(lister.list(position));
      keys.push_back(static_cast<std::uint64_t>(list.heavy) << 48U |
                     static_cast<std::uint64_t>(list.size) << 32U | keys.size());
      starts.push_back(std::ssize(unsorted));
      unsorted.insert(unsorted.end(), list.bits, list.bits + list.size);
    }
    std::ranges::sort(keys);
    bits_.resize(unsorted.size());
    std::uint16_t* next = bits_.data();
    for (const std::uint64_t key : keys) {
      const auto number = static_cast<std::uint32_t>(key);
      BitList list = lists[number];
      list.bits = next;
      next = std::copy_n(unsorted.data() + starts[number], list.size, next);
      queries_.push_back({number, list});
    }
  }
  [[nodiscard]] const std::vector<Query>& all() const { return queries_; }

 private:
  std::vector<std::uint16_t> bits_;
  std::vector<Query> queries_;
};

std::int32_t shared_by_popcount(const std::uint64_t* x, const std::uint64_t* y, Index words,
                                const BitWeights& heavy) {
  const hn::ScalableTag<std::uint64_t> tag;
  const auto width = static_cast<Index>(hn::Lanes(tag));
  auto sums = hn::Zero(tag);
  Index w = 0;
  for (; w + width <= words; w += width)
    sums = sums + hn::PopulationCount(hn::And(hn::LoadU(tag, x + w), hn::LoadU(tag, y + w)));
  auto sum = static_cast<std::int32_t>(hn::GetLane(hn::SumOfLanes(tag, sums)));
  for (; w < words; ++w) sum += std::popcount(x[w] & y[w]);
  for (w = 0; w < words && heavy.extra > 0; ++w) {
    sum += static_cast<std::int32_t>(heavy.extra) * std::popcount(x[w] & y[w] & heavy.mask[w]);
  }
  return sum;
}

/// Up to kTileRows rows, compared with one query at a time. Unused places hold a row that matches nothing.
class Tile {
 public:
  Tile(const RowPart& rows, const BitWeights& heavy, Index queries)
      : rows_(rows),
        heavy_(heavy),
        table_(queries >= kFewestTabledQueries ? 64 * rows.words() : 0),
        lister_(rows, heavy) {}

  void load(const Indices& positions, Index first) {
    members_ = positions.data() + first;
    size_ = std::min(kTileRows, std::ssize(positions) - first);
    std::fill(table_.begin(), table_.end(), TableLine{});
    counts_.fill(0);
    shared_.fill(0);
    for (Index i = 0; i < size_; ++i) {
      const BitList list = lister_.list(members_[i]);
      counts_[i] = static_cast<float>(list.weight);
      if (table_.empty()) continue;
      const std::uint8_t mark = i < kLineBytes ? 1 : 16;
      TableLine* table = table_.data();
      for (const std::uint16_t bit : std::span(list.bits, list.size))
        table[bit].nibbles[i % kLineBytes] |= mark;
    }
  }

  [[nodiscard]] Index size() const { return size_; }

  void compare(const BitList& query, Index position) {
    query_count_ = static_cast<float>(query.weight);
    in_bytes_ = !table_.empty() && query.weight <= kLargestByte;
    if (in_bytes_) return count_matches(query.bits, query.heavy, query.size);
    if (table_.empty() || query.size > kMostTabledBits) {
      for (Index i = 0; i < size_; ++i)
        shared_[i] = shared_by_popcount(rows_.row(members_[i]), rows_.row(position), rows_.words(), heavy_);
      return;
    }
    shared_.fill(0);
    for (Index first = 0, size = 0; first < query.size; first += size) {
      size = std::min(kLargestByte / (first < query.heavy ? 1 + heavy_.extra : 1), query.size - first);
      count_matches(query.bits + first, std::clamp<Index>(query.heavy - first, 0, size), size);
      for (Index i = 0; i < kTileRows; ++i) shared_[i] += bytes_[i];
    }
  }

  /// Fills kTileRows places.
  void similarities(double* out) const {
    const hn::CappedTag<double, 8> tag;
    const hn::Rebind<float, decltype(tag)> single;
    for (Index i = 0; i < kTileRows; i += static_cast<Index>(hn::Lanes(tag))) {
      const auto both = matches(single, i);
      const auto either = hn::LoadU(single, counts_.data() + i) + hn::Set(single, query_count_) - both;
      hn::StoreU(hn::PromoteTo(tag, both) / hn::PromoteTo(tag, either), tag, out + i);
    }
  }

  /// Reads kTileRows weights. Four fractions share each division, which is the slowest step.
  [[nodiscard]] float weighted_sum(const float* weights) const {
    const Floats tag;
    const auto width = static_cast<Index>(hn::Lanes(tag));
    auto sums = hn::Zero(tag);
    for (Index i = 0; i < kTileRows; i += 4 * width) {
      const Fraction sum = add(add(term(weights, i), term(weights, i + width)),
                               add(term(weights, i + 2 * width), term(weights, i + 3 * width)));
      sums = sums + sum.top / sum.bottom;
    }
    return hn::GetLane(hn::SumOfLanes(tag, sums));
  }

 private:
  using Floats = hn::CappedTag<float, 16>;
  using Bytes = hn::CappedTag<std::uint8_t, 64>;

  struct Fraction {
    hn::Vec<Floats> top;
    hn::Vec<Floats> bottom;
  };

  /// The matches of the rows in two vectors of a line, for the low and the high half of each byte.
  struct Matches {
    hn::Vec<Bytes> left_low;
    hn::Vec<Bytes> left_high;
    hn::Vec<Bytes> right_low;
    hn::Vec<Bytes> right_high;
  };

  static HWY_INLINE Fraction add(const Fraction& a, const Fraction& b) {
    return {hn::MulAdd(a.top, b.bottom, b.top * a.bottom), a.bottom * b.bottom};
  }

  static HWY_INLINE Matches add(const Matches& a, const Matches& b) {
    return {a.left_low + b.left_low, a.left_high + b.left_high, a.right_low + b.right_low,
            a.right_high + b.right_high};
  }

  template <class Tag>
  [[nodiscard]] HWY_INLINE hn::Vec<Tag> matches(Tag tag, Index first) const {
    const hn::RebindToSigned<Tag> whole;
    const hn::Rebind<std::uint8_t, Tag> narrow;
    return hn::ConvertTo(tag, in_bytes_ ? hn::PromoteTo(whole, hn::LoadU(narrow, bytes_.data() + first))
                                        : hn::LoadU(whole, shared_.data() + first));
  }

  [[nodiscard]] HWY_INLINE Fraction term(const float* weights, Index first) const {
    const Floats tag;
    const auto both = matches(tag, first);
    return {both * hn::LoadU(tag, weights + first),
            hn::LoadU(tag, counts_.data() + first) + hn::Set(tag, query_count_) - both};
  }

  [[nodiscard]] HWY_INLINE Matches add_lines(Matches sums, const std::uint16_t* bits, Index count,
                                             Index at) const {
    const Bytes tag;
    const auto low_half = hn::Set(tag, 15);
    const TableLine* table = table_.data();
    for (Index first = 0; first < count; first += kLargestNibble) {
      auto left = hn::Zero(tag);
      auto right = left;
      const Index end = std::min<Index>(first + kLargestNibble, count);
      for (Index k = first; k < end; ++k) {
        const std::uint8_t* line = table[bits[k]].nibbles.data() + at;
        left = left + hn::Load(tag, line);
        right = right + hn::Load(tag, line + hn::Lanes(tag));
      }
      sums = add(sums, {hn::And(left, low_half), hn::ShiftRight<4>(left), hn::And(right, low_half),
                        hn::ShiftRight<4>(right)});
    }
    return sums;
  }

  // Fills bytes_ for bits whose weights sum to at most kLargestByte. The first `heavy` of them are heavy.
  void count_matches(const std::uint16_t* bits, Index heavy, Index size) {
    const Bytes tag;
    const auto width = static_cast<Index>(hn::Lanes(tag));
    const auto zero = hn::Zero(tag);
    for (Index at = 0; at < kLineBytes; at += 2 * width) {
      const Matches once = add_lines({zero, zero, zero, zero}, bits, heavy, at);
      Matches sums = once;
      for (Index copy = 0; copy < heavy_.extra; ++copy) sums = add(sums, once);
      sums = add_lines(sums, bits + heavy, size - heavy, at);
      hn::Store(sums.left_low, tag, bytes_.data() + at);
      hn::Store(sums.right_low, tag, bytes_.data() + at + width);
      hn::Store(sums.left_high, tag, bytes_.data() + kLineBytes + at);
      hn::Store(sums.right_high, tag, bytes_.data() + kLineBytes + at + width);
    }
  }

  // Counts are whole numbers under 2²⁴, which floats hold exactly.
  alignas(64) std::array<float, kTileRows> counts_{};
  // The last query's matches are in one of these two.
  alignas(64) std::array<std::uint8_t, kTileRows> bytes_{};
  alignas(64) std::array<std::int32_t, kTileRows> shared_{};
  const RowPart& rows_;
  const BitWeights& heavy_;
  std::vector<TableLine> table_;
  BitLister lister_;
  const Index* members_ = nullptr;
  Index size_ = 0;
  float query_count_ = 0;
  bool in_bytes_ = false;
};

void tanimoto_block(const BitRows& rows, const BitWeights& heavy, const Indices& a, const Indices& b,
                    double* out, Index stride) {
  for_each_part(rows, heavy,
                [&](const RowPart& part, const BitWeights& own, double share, bool is_first) HWY_ATTR {
                  const Queries queries(part, own, b);
                  Tile tile(part, own, std::ssize(b));
                  std::array<double, kTileRows> similarities{};
                  for (Index first = 0; first < std::ssize(a); first += kTileRows) {
                    tile.load(a, first);
                    for (const auto& [j, list] : queries.all()) {
                      double* column = out + j * stride + first;
                      tile.compare(list, b[j]);
                      tile.similarities(similarities.data());
                      if (is_first) std::fill_n(column, tile.size(), 0);
                      for (Index i = 0; i < tile.size(); ++i) column[i] += share * similarities[i];
                    }
                  }
                });
}

void add_tanimoto_sums(const BitRows& rows, const BitWeights& heavy, const Indices& a, const double* weights,
                       const Indices& b, double* sums) {
  for_each_part(rows, heavy,
                [&](const RowPart& part, const BitWeights& own, double share, bool /*is_first*/) HWY_ATTR {
                  const Queries queries(part, own, b);
                  Tile tile(part, own, std::ssize(b));
                  for (Index first = 0; first < std::ssize(a); first += kTileRows) {
                    tile.load(a, first);
                    alignas(64) std::array<float, kTileRows> single{};
                    for (Index i = 0; i < tile.size(); ++i)
                      single[i] = static_cast<float>(share * weights[first + i]);
                    for (const auto& [j, list] : queries.all()) {
                      tile.compare(list, b[j]);
                      sums[j] += tile.weighted_sum(single.data());
                    }
                  }
                });
}

}  // namespace sober::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sober::simd {

HWY_EXPORT(tanimoto_block);
HWY_EXPORT(add_tanimoto_sums);

void tanimoto(const BitRows& rows, const Indices& a, const Indices& b, Eigen::Ref<Matrix> out,
              const BitWeights& heavy) {
  HWY_DYNAMIC_DISPATCH(tanimoto_block)(rows, heavy, a, b, out.data(), out.outerStride());
}

Vector tanimoto_sums(const BitRows& rows, const Indices& a, const VectorView& weights, const Indices& b,
                     const BitWeights& heavy) {
  Vector sums = Vector::Zero(std::ssize(b));
  HWY_DYNAMIC_DISPATCH(add_tanimoto_sums)(rows, heavy, a, weights.data(), b, sums.data());
  return sums;
}

}  // namespace sober::simd
#endif
