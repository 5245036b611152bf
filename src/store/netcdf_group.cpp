#include "store/netcdf_group.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <array>
#include <stdexcept>

namespace ombros::hdf5 {
namespace {

constexpr std::string_view kBareDimension = "This is a netCDF dimension but not a netCDF variable.";

bool is_coordinate(const std::string& name, const std::vector<Dimension>& dimensions) {
  return dimensions.size() == 1 && dimensions[0].name == name;
}

std::string last_name_of(hid_t object) {
  std::string path(H5Iget_name(object, nullptr, 0), '\0');
  H5Iget_name(object, path.data(), path.size() + 1);
  return path.substr(path.rfind('/') + 1);
}

}  // namespace

hid_t GroupWriter::scale(const Dimension& dimension) {
  auto found = scales_.find(dimension.name);
  if (found == scales_.end()) {
    Handle bare(H5Dcreate2(group_, dimension.name.c_str(), H5T_IEEE_F32BE,
                           dataspace({static_cast<hsize_t>(dimension.size)}), H5P_DEFAULT,
                           creation_properties(H5P_DATASET_CREATE), H5P_DEFAULT),
                "define the dimension " + dimension.name);
    check(H5DSset_scale(bare, fmt::format("{}{:10}", kBareDimension, dimension.size).c_str()));
    found = scales_.emplace(dimension.name, Scale{dimension.size, std::move(bare)}).first;
  }
  if (found->second.size != dimension.size) {
    throw std::logic_error("the dimension " + dimension.name + " has two sizes in one group");
  }
  return found->second.dataset;
}

Handle GroupWriter::define(const std::string& name, const std::vector<Dimension>& dimensions,
                           hid_t type, const Attributes& attributes, hid_t creation) {
  Extent extent;
  std::vector<hid_t> axes;
  for (const Dimension& dimension : dimensions) {
    extent.push_back(dimension.size);
    if (!is_coordinate(name, dimensions)) axes.push_back(scale(dimension));
  }
  Handle dataset(
      H5Dcreate2(group_, name.c_str(), type, dataspace(extent), H5P_DEFAULT, creation, H5P_DEFAULT),
      "define the variable " + name);
  if (is_coordinate(name, dimensions)) {
    check(H5DSset_scale(dataset, name.c_str()));
    scales_.emplace(name, Scale{dimensions[0].size, open_dataset(group_, name)});
  }
  for (unsigned axis = 0; axis < axes.size(); ++axis) {
    check(H5DSattach_scale(dataset, axes[axis], axis));
  }
  write_attributes(dataset, attributes);
  return dataset;
}

void GroupWriter::write(const Group& group) {
  for (const bool coordinates : {true, false}) {
    for (const Array& array : group.arrays) {
      if (is_coordinate(array.name, array.dimensions) != coordinates) continue;
      write_values(define(array.name, array.dimensions, type_of(array.values), array.attributes,
                          creation_properties(H5P_DATASET_CREATE)),
                   array.values);
    }
  }
  write_attributes(group_, group.attributes);
}

std::vector<Dimension> dimensions_of(hid_t dataset, const std::string& name) {
  const auto take_name = [](hid_t, unsigned, hid_t scale, void* result) -> herr_t {
    *static_cast<std::string*>(result) = last_name_of(scale);
    return 1;
  };
  std::vector<Dimension> dimensions;
  for (const hsize_t size : extent_of(dataset)) {
    Dimension dimension{name.substr(name.rfind('/') + 1),
                        static_cast<int64_t>(size)};  // a coordinate has no scale attached
    H5DSiterate_scales(dataset, dimensions.size(), nullptr, take_name, &dimension.name);
    dimensions.push_back(std::move(dimension));
  }
  return dimensions;
}

Array read_array(hid_t parent, const std::string& name) {
  const Handle dataset = open_dataset(parent, name);
  return {name, dimensions_of(dataset, name), read_values(dataset), read_attributes(dataset)};
}

Links links_of(hid_t group) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* all) -> herr_t {
    static_cast<std::vector<std::string>*>(all)->emplace_back(name);
    return 0;
  };
  check(H5Literate(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect, &names));
  Links links;
  for (const std::string& name : names) {
    const Handle object(H5Oopen(group, name.c_str(), H5P_DEFAULT));
    if (H5Iget_type(object) == H5I_GROUP) {
      links.groups.push_back(name);
      continue;
    }
    std::array<char, 128> label{};
    if (H5DSis_scale(object) > 0) {
      links.dimensions.push_back(name);
      H5DSget_scale_name(object, label.data(), label.size());
    }
    if (!std::string_view(label.data()).starts_with(kBareDimension))
      links.variables.push_back(name);
  }
  return links;
}

}  // namespace ombros::hdf5
