#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "store/checksums.hpp"

namespace ombros {

/// Writes raw data into a store that create_store made. Each write goes straight to the file.
class StoreWriter {
 public:
  /// With `shared`, all ranks open and close it together, through MPI-IO, and write on their own.
  /// They must have made sure that each can open the file: then only HDF5 itself can fail here.
  StoreWriter(const std::filesystem::path& file, const Layout& layout, int64_t members,
              bool shared);
  ~StoreWriter();

  void write(const Block& block);
  /// Waits until this rank's writes are on the disk. It alone may be called from another thread.
  void sync() const;
  /// Only after the rank that ran the items has synced.
  void mark_done(std::vector<int64_t> items, const PieceChecksums& their_checksums = {});
  /// Takes back the marks of items, and the checksums of the pieces that they wrote.
  void mark_undone(std::vector<int64_t> items, const std::vector<int64_t>& pieces);

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace ombros
