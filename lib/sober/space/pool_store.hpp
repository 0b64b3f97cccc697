#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>

#include "sober/core/types.hpp"

namespace sober {

/// Valid during a visit.
struct StoredMolecule {
  /// As a Pool counts them.
  Index position = 0;
  Index row = 0;
  /// The numbers of the fingerprint's bits that are on, ascending: at least one.
  std::span<const std::uint16_t> bits = {};
  std::string_view smiles = {};
  std::string_view id = {};
};

/// The candidates of a pool that is too large to hold, read on demand. Rows of the same structure are not
/// merged here, but in each PoolExcerpt. Every member may be called from several threads, and throws
/// InputError if what it reads is damaged.
class PoolStore {
 public:
  using Visit = std::function<void(const StoredMolecule&)>;

  /// What users know a candidate by.
  struct Label {
    Index row = 0;
    std::string smiles;
    std::string id;
  };

  explicit PoolStore(Index shortlist) : shortlist_(shortlist) {}
  virtual ~PoolStore() = default;
  PoolStore(const PoolStore&) = delete;
  PoolStore& operator=(const PoolStore&) = delete;

  [[nodiscard]] virtual Index size() const = 0;
  [[nodiscard]] virtual std::optional<Index> position_of_row(Index row) const = 0;
  /// Visits ascending positions in order, on the calling thread.
  virtual void read(std::span<const Index> positions, const Visit& visit) const = 0;

  /// For a row as a file gives it, which may be any number.
  [[nodiscard]] std::optional<Index> position_of_number(double row) const;
  /// `read`, in parallel and in any order. `visit` is also told the place among `positions`.
  void fetch(const Indices& positions, const std::function<void(Index, const StoredMolecule&)>& visit) const;
  /// Runs a task for each of some blocks of consecutive positions that cover the pool, in parallel.
  void for_each_block(const std::function<void(std::span<const Index>)>& task) const;
  /// It is read once, and lives as long as the store.
  [[nodiscard]] const Label& label(Index position) const;

  /// How many candidates a round gives to its method, unless the batch needs more.
  [[nodiscard]] Index shortlist() const { return shortlist_; }

 private:
  Index shortlist_;
  mutable std::mutex labels_lock_;
  mutable std::unordered_map<Index, Label> labels_;
};

}  // namespace sober
