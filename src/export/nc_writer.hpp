#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "core/dataset.hpp"

namespace ombros::exports {

/// A new NetCDF file in the classic layout, which every model reads and which, unlike HDF5,
/// survives a full disk. Define everything, then write. Dimensions are made as they are first used.
/// Failures throw std::runtime_error, and only close() shows that all was written.
class NcWriter {
 public:
  /// `most_bytes` bounds the size of the largest variable. From 4 GB on the file is CDF-5.
  NcWriter(std::filesystem::path file, int64_t most_bytes);
  ~NcWriter();
  NcWriter(const NcWriter&) = delete;
  NcWriter& operator=(const NcWriter&) = delete;

  /// Small arrays with their values, and the file's attributes.
  void define(const Group& group);
  /// A variable of the type of `array.values`, to be written in boxes. NaN is missing in floats.
  [[nodiscard]] int define(const Array& array);

  /// Values, last dimension fastest, into a box of a variable.
  void write(int variable, const std::vector<int64_t>& start, const std::vector<int64_t>& count,
             const void* values);
  void close();

 private:
  void check(int status) const;
  [[nodiscard]] int dimension_id(const Dimension& dimension);
  void write_attributes(int variable, const Attributes& attributes);
  void end_definitions();

  std::filesystem::path file_;
  int id_ = -1;
  bool is_defining_ = true;
  std::vector<std::pair<int, Values>> waiting_;  ///< for the end of the definitions
};

}  // namespace ombros::exports
