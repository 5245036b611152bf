#pragma once

// A thin layer over the HDF5 C API, for this folder alone. Failures throw std::runtime_error.

#include <hdf5.h>

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "core/dataset.hpp"

namespace ombros::hdf5 {

/// Throws with the library's own cause if `status` is negative.
void check(int64_t status, const std::string& action = "use the store");

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id, const std::string& action = "use the store") : id_(id) {
    check(id, action);
  }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }
  /// Closes now, so that a failure to write is seen.
  void close(const std::string& action) {
    check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)), action);
  }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

using Extent = std::vector<hsize_t>;

/// File access as every store is opened: the 1.8 format, which stays readable after a writer is
/// killed, and no HDF5 lock, which would shut readers out.
[[nodiscard]] Handle file_access();
/// Creation properties for a file, group or dataset, with the creation order that netCDF needs
/// to modify a file and without time stamps.
[[nodiscard]] Handle creation_properties(hid_t property_class);

[[nodiscard]] Handle open_dataset(hid_t parent, const std::string& name);
[[nodiscard]] bool has_link(hid_t parent, const std::string& name);
[[nodiscard]] Extent extent_of(hid_t dataset);
[[nodiscard]] Handle dataspace(const Extent& extent);

/// The memory type of a vector's elements; text is variable-length UTF-8.
[[nodiscard]] Handle type_of(const Values& values);
template <typename T>
[[nodiscard]] Handle type_of() {
  return type_of(std::vector<T>{});
}

/// A box of a dataset, to or from memory of the same shape.
void write_box(hid_t dataset, hid_t type, const Extent& start, const Extent& count,
               const void* values, const std::string& action = "write the store");
void read_box(hid_t dataset, hid_t type, const Extent& start, const Extent& count, void* values);

void write_values(hid_t dataset, const Values& values);
[[nodiscard]] Values read_values(hid_t dataset);

void write_attributes(hid_t object, const Attributes& attributes);
/// All but those that HDF5 and netCDF keep for themselves. Text ends at its first NUL.
[[nodiscard]] Attributes read_attributes(hid_t object);

}  // namespace ombros::hdf5
