#pragma once

#include "sober/model/history.hpp"
#include "sober/space/pool.hpp"

namespace sober {

/// Whether the space is a pool whose candidates lie in a PoolStore. No model works on such a space itself.
bool is_stored(const Space& space);

/// Some candidates of a stored pool, and all its outside rows, as an ordinary pool in memory. They keep their
/// rows and ids, and those of the same structure are one candidate, as in a pool's file.
class PoolExcerpt {
 public:
  /// The positions may repeat, and be in any order.
  PoolExcerpt(const Pool& whole, Indices positions);
  /// For a model that is asked about these points alone. The pool's other rows shape its kernel, so a sample
  /// of them is included.
  static PoolExcerpt for_model(const Pool& whole, const MatrixView& points);

  [[nodiscard]] const Space& space() const { return space_; }
  [[nodiscard]] const Pool& pool() const { return *space_.pool(); }

  /// From the whole pool's points, which must be in the excerpt, to its own.
  [[nodiscard]] Matrix local(const MatrixView& points) const;
  [[nodiscard]] History local(History history) const;
  /// The reverse. It also serves for outside rows that were added to both pools since.
  [[nodiscard]] Matrix whole(const MatrixView& points) const;

 private:
  Pool read(const Pool& whole);

  Index whole_size_;
  /// Ascending positions in the whole pool, and the candidate of each here.
  Indices positions_;
  Indices candidates_;
  /// The first position of each candidate.
  Indices firsts_;
  Space space_;
};

/// `count` positions at equal distances, or all of a smaller pool. `shift`, from 0 to 1, moves them along.
Indices spaced_positions(Index size, Index count, double shift = 0);

}  // namespace sober
