#pragma once

// Compression is a last step, chunk by chunk into a new file: HDF5 cannot deflate independent
// parallel writes, and collective ones are lost when a run is killed.

#include <filesystem>
#include <memory>
#include <string>

#include "methods/simulation.hpp"

namespace ombros {

/// The chunks of a finished store, numbered through all its chunked variables.
class StoreChunks {
 public:
  StoreChunks(const std::filesystem::path& file, const Layout& layout, bool writable);
  ~StoreChunks();

  [[nodiscard]] int64_t count() const;
  /// A chunk's bytes as they are in the file.
  [[nodiscard]] std::string read(int64_t chunk) const;
  void write(int64_t chunk, const std::string& bytes);
  /// Takes over the variables that have no chunks, and the marks of progress, and closes the file.
  void finish_from(const StoreChunks& source);

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

/// As HDF5's deflate filter at level 1, which is nearly as small as higher ones on rain and faster.
[[nodiscard]] std::string deflated(const std::string& bytes);

}  // namespace ombros
