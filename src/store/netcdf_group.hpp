#pragma once

// NetCDF-4's conventions on top of HDF5: a dimension is a dimension scale, attached to every axis
// that uses it.

#include <map>
#include <string>
#include <vector>

#include "store/hdf5.hpp"

namespace ombros::hdf5 {

/// Writes the variables of one group, making its dimensions as they are first used.
class GroupWriter {
 public:
  explicit GroupWriter(hid_t group) : group_(group) {}

  /// An empty variable. A coordinate must be defined before the variables that use it.
  Handle define(const std::string& name, const std::vector<Dimension>& dimensions, hid_t type,
                const Attributes& attributes, hid_t creation);
  /// All of a group's arrays, coordinates first, and its attributes.
  void write(const Group& group);

 private:
  struct Scale {
    int64_t size;
    Handle dataset;
  };
  hid_t scale(const Dimension& dimension);

  hid_t group_;
  std::map<std::string, Scale> scales_;
};

[[nodiscard]] std::vector<Dimension> dimensions_of(hid_t dataset, const std::string& name);
[[nodiscard]] Array read_array(hid_t parent, const std::string& name);

struct Links {
  std::vector<std::string> variables;
  std::vector<std::string> dimensions;
  std::vector<std::string> groups;
};
/// What a group holds, in the order of creation. A coordinate is variable and dimension at once.
[[nodiscard]] Links links_of(hid_t group);

}  // namespace ombros::hdf5
