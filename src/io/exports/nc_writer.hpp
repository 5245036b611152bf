#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "core/dataset.hpp"

namespace ombros::exports {

/// A new NetCDF-4 file without groups. Dimensions are made as they are first used. Failures throw
/// std::runtime_error, and only close() shows that all was written.
class NcWriter {
 public:
  explicit NcWriter(std::filesystem::path file);
  ~NcWriter();
  NcWriter(const NcWriter&) = delete;
  NcWriter& operator=(const NcWriter&) = delete;

  /// The arrays of a group, and its attributes as the file's.
  void write(const Group& group);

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

  std::filesystem::path file_;
  int id_ = -1;
};

}  // namespace ombros::exports
