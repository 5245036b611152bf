#include "store/hdf5.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

namespace ombros::hdf5 {
namespace {

/// The innermost message on the error stack, cut to the system's words where it quotes them.
std::string cause() {
  std::string text;
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* result) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(result) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &text);
  const std::string opening = "error message = '";
  const size_t start = text.find(opening);
  if (start == std::string::npos) return text;
  text.erase(0, start + opening.size());
  return text.substr(0, text.find('\''));
}

Handle text_type(size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, size));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

Handle select(hid_t dataset, const Extent& start, const Extent& count) {
  Handle space(H5Dget_space(dataset));
  if (!start.empty()) {
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  }
  return space;
}

void write_attribute(hid_t object, const std::string& name, hid_t type, const Extent& extent,
                     const void* values) {
  const bool is_flag = name == "flag_values" || name == "flag_masks";  // CF: the variable's type
  const Handle stored(is_flag ? H5Dget_type(object) : H5Tcopy(type));
  const Handle attribute(
      H5Acreate2(object, name.c_str(), stored, dataspace(extent), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, values));
}

std::optional<Attribute> read_attribute(hid_t attribute) {
  const Handle type(H5Aget_type(attribute));
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)));
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_STRING && count == 1 && H5Tis_variable_str(type) == 0) {
    std::string text(H5Tget_size(type), '\0');
    check(H5Aread(attribute, type, text.data()));
    return text.substr(0, text.find('\0'));
  }
  if (kind == H5T_INTEGER && count == 1) {
    int64_t value = 0;
    check(H5Aread(attribute, H5T_NATIVE_INT64, &value));
    return value;
  }
  if (kind != H5T_FLOAT && kind != H5T_INTEGER) return std::nullopt;
  std::vector<double> values(count);
  if (count > 0) check(H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()));
  return count == 1 ? Attribute(values[0]) : Attribute(values);
}

Values empty_values_like(hid_t type) {
  const size_t size = H5Tget_size(type);
  if (H5Tget_class(type) == H5T_STRING) return std::vector<std::string>{};
  if (H5Tget_class(type) == H5T_FLOAT) {
    return size == 4 ? Values(std::vector<float>{}) : Values(std::vector<double>{});
  }
  if (size == 1) return std::vector<int8_t>{};
  return size == 4 ? Values(std::vector<int32_t>{}) : Values(std::vector<int64_t>{});
}

}  // namespace

void check(int64_t status, const std::string& action) {
  if (status < 0) throw std::runtime_error(fmt::format("cannot {}: {}", action, cause()));
}

Handle file_access() {
  H5dont_atexit();  // its clean-up crashes on a file that failed to close
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  check(H5Pset_file_locking(access, false, true));
  return access;
}

Handle creation_properties(hid_t property_class) {
  constexpr unsigned kOrder = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
  Handle properties(H5Pcreate(property_class));
  if (property_class != H5P_DATASET_CREATE) check(H5Pset_link_creation_order(properties, kOrder));
  check(H5Pset_attr_creation_order(properties, kOrder));
  check(H5Pset_obj_track_times(properties, false));
  return properties;
}

Handle open_dataset(hid_t parent, const std::string& name) {
  return Handle(H5Dopen2(parent, name.c_str(), H5P_DEFAULT), "open the variable " + name);
}

bool has_link(hid_t parent, const std::string& name) {
  return H5Lexists(parent, name.c_str(), H5P_DEFAULT) > 0;
}

Extent extent_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  Extent extent(H5Sget_simple_extent_ndims(space));
  check(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
  return extent;
}

Handle dataspace(const Extent& extent) {
  return Handle(extent.empty()
                    ? H5Screate(H5S_SCALAR)
                    : H5Screate_simple(static_cast<int>(extent.size()), extent.data(), nullptr));
}

Handle type_of(const Values& values) {
  if (std::holds_alternative<std::vector<std::string>>(values)) return text_type(H5T_VARIABLE);
  const std::vector<hid_t> in_order_of_values{H5T_NATIVE_FLOAT, H5T_NATIVE_DOUBLE, H5T_NATIVE_INT8,
                                              H5T_NATIVE_INT32, H5T_NATIVE_INT64};
  return Handle(H5Tcopy(in_order_of_values[values.index()]));
}

// A memory space of another rank than the file's makes HDF5 map every value by itself.
void write_box(hid_t dataset, hid_t type, const Extent& start, const Extent& count,
               const void* values, const std::string& action) {
  const Handle memory = dataspace(count);
  const Handle box = select(dataset, start, count);
  check(H5Dwrite(dataset, type, memory, box, H5P_DEFAULT, values), action);
}

void read_box(hid_t dataset, hid_t type, const Extent& start, const Extent& count, void* values) {
  const Handle memory = dataspace(count);
  const Handle box = select(dataset, start, count);
  check(H5Dread(dataset, type, memory, box, H5P_DEFAULT, values), "read the store");
}

void write_values(hid_t dataset, const Values& values) {
  const Extent extent = extent_of(dataset);
  std::visit(
      [&]<typename T>(const std::vector<T>& all) {
        if (all.empty()) return;
        if constexpr (std::is_same_v<T, std::string>) {
          std::vector<const char*> texts(all.size());
          std::ranges::transform(all, texts.begin(), &std::string::c_str);
          write_box(dataset, type_of(values), {}, extent, texts.data());
        } else {
          write_box(dataset, type_of(values), {}, extent, all.data());
        }
      },
      values);
}

Values read_values(hid_t dataset) {
  const Extent extent = extent_of(dataset);
  const hssize_t count = H5Sget_simple_extent_npoints(dataspace(extent));
  Values values = empty_values_like(Handle(H5Dget_type(dataset)));
  const Handle type = type_of(values);
  if (count == 0) return values;
  std::visit(
      [&]<typename T>(std::vector<T>& all) {
        if constexpr (std::is_same_v<T, std::string>) {
          std::vector<char*> texts(count);
          read_box(dataset, type, {}, extent, texts.data());
          for (char* text : texts) {
            all.emplace_back(text != nullptr ? text : "");
            H5free_memory(text);
          }
        } else {
          all.resize(count);
          read_box(dataset, type, {}, extent, all.data());
        }
      },
      values);
  return values;
}

void write_attributes(hid_t object, const Attributes& attributes) {
  for (const auto& [name, value] : attributes) {
    if (const auto* text = std::get_if<std::string>(&value)) {
      write_attribute(object, name, text_type(std::max<size_t>(1, text->size())), {},
                      text->c_str());
    } else if (const auto* whole = std::get_if<int64_t>(&value)) {
      const auto narrow = static_cast<int32_t>(*whole);  // which older readers can show
      if (narrow == *whole) {
        write_attribute(object, name, H5T_NATIVE_INT32, {1}, &narrow);
      } else {
        write_attribute(object, name, H5T_NATIVE_INT64, {1}, whole);
      }
    } else if (const auto* number = std::get_if<double>(&value)) {
      write_attribute(object, name, H5T_NATIVE_DOUBLE, {1}, number);
    } else if (const auto& all = std::get<std::vector<double>>(value); !all.empty()) {
      write_attribute(object, name, H5T_NATIVE_DOUBLE, {all.size()}, all.data());
    }
  }
}

Attributes read_attributes(hid_t object) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* all) -> herr_t {
    static_cast<std::vector<std::string>*>(all)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names));
  Attributes attributes;
  for (const std::string& name : names) {
    if (name.starts_with('_') || name == "CLASS" || name == "NAME") continue;
    const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
    if (auto value = read_attribute(attribute)) attributes[name] = std::move(*value);
  }
  return attributes;
}

}  // namespace ombros::hdf5
