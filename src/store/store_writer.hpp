#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "methods/simulation.hpp"

namespace ombros {

/// Writes raw data into a store that create_store made. Each write goes straight to the file.
class StoreWriter {
 public:
  /// With `shared`, all ranks open and close it together, through MPI-IO, and write on their own.
  StoreWriter(const std::filesystem::path& file, const Layout& layout, int64_t members,
              bool shared);
  ~StoreWriter();

  void write(const Block& block);
  /// Waits until this rank's writes are on the disk. It alone may be called from another thread.
  void sync() const;
  /// Only after the rank that ran the items has synced.
  void mark_done(std::vector<int64_t> items);

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace ombros
