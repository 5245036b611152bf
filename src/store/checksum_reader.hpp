#pragma once

#include "store/checksums.hpp"
#include "store/hdf5.hpp"

namespace ombros {

/// Compares what a store holds with its checksums; for this folder alone. A store without them
/// has no pieces, and passes.
class ChecksumReader {
 public:
  ChecksumReader() = default;
  /// The file stays open while this is used.
  explicit ChecksumReader(hid_t file);

  [[nodiscard]] const StorePieces& pieces() const { return pieces_; }
  [[nodiscard]] bool is_written_once(int64_t piece) const;
  /// Reads the piece from its variable's dataset, unless it has passed before.
  [[nodiscard]] bool is_intact(int64_t piece, hid_t dataset);

  /// The paths of the arrays that were written whole.
  [[nodiscard]] std::vector<std::string> arrays() const;
  [[nodiscard]] bool is_intact(const std::string& array, int64_t checksum) const;

 private:
  StorePieces pieces_;
  std::vector<int64_t> sums_;  ///< (piece, 2)
  std::vector<bool> has_passed_;
  std::map<std::string, int64_t> arrays_;
};

}  // namespace ombros
