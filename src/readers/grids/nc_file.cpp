#include "readers/grids/nc_file.hpp"

#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>

#include "core/text.hpp"

namespace ombros {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;
constexpr double kMostCoordinates = 1e8;

// HDF5 locks a file even to read it, and fails on file systems that have no locks. It reads this
// variable when it starts, which any use of netCDF may make it do.
[[maybe_unused]] const int kLocksAreOff = setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);

double value_count(const std::vector<size_t>& shape) {
  double count = 1;
  for (const size_t size : shape) count *= static_cast<double>(size);
  return count;
}

/// The least size of a classic file's header, whose counts take 4 bytes and offsets 4 or more.
double header_bytes(const NcItem& root) {
  const auto padded = [](size_t bytes) { return static_cast<double>(bytes + (4 - bytes % 4) % 4); };
  const auto attribute_bytes = [&](const NcItem& item) {
    double bytes = 8;
    Name name{};
    for (int i = 0; nc_inq_attname(item.group, item.variable, i, name.data()) == NC_NOERR; ++i) {
      nc_type type = NC_NAT;
      size_t length = 0;
      size_t size = 0;
      nc_inq_att(item.group, item.variable, name.data(), &type, &length);
      nc_inq_type(item.group, type, nullptr, &size);
      bytes += 12 + padded(std::strlen(name.data())) + padded(length * size);
    }
    return bytes;
  };
  double bytes = 24 + attribute_bytes(root);
  int dimensions = 0;
  nc_inq_ndims(root.group, &dimensions);
  for (int i = 0; i < dimensions; ++i) bytes += 8 + padded(root.dimension_name(i).size());
  int format = 0;
  nc_inq_format(root.group, &format);
  for (const NcItem& item : root.variables()) {
    bytes += (format == NC_FORMAT_CLASSIC ? 20 : 24) + padded(item.name().size()) +
             padded(4 * item.dimensions().size()) + attribute_bytes(item);
  }
  return bytes;
}

}  // namespace

std::string NcItem::name() const {
  Name name{};
  nc_inq_varname(group, variable, name.data());
  return name.data();
}

std::string NcItem::text(const char* attribute) const {
  nc_type type = NC_NAT;
  size_t length = 0;
  if (nc_inq_att(group, variable, attribute, &type, &length) != NC_NOERR) return "";
  std::string result;
  if (type == NC_CHAR) {
    result.resize(length);
    nc_get_att_text(group, variable, attribute, result.data());
    result.resize(std::min(length, result.find('\0')));
  } else if (type == NC_STRING && length > 0) {
    std::vector<char*> strings(length);
    if (nc_get_att_string(group, variable, attribute, strings.data()) != NC_NOERR) return "";
    if (strings[0] != nullptr) result = strings[0];
    nc_free_string(length, strings.data());
  }
  return result;
}

std::vector<double> NcItem::numbers(const char* attribute) const {
  size_t length = 0;
  if (nc_inq_attlen(group, variable, attribute, &length) != NC_NOERR || length == 0) return {};
  std::vector<double> values(length);
  if (nc_get_att_double(group, variable, attribute, values.data()) == NC_NOERR) return values;
  const std::string written = text(attribute);  // some writers put numbers in quotes
  char* end = nullptr;
  const double value = std::strtod(written.c_str(), &end);
  return end == written.c_str() ? std::vector<double>{} : std::vector{value};
}

std::optional<double> NcItem::number(const char* attribute) const {
  const std::vector<double> values = numbers(attribute);
  return values.empty() ? std::nullopt : std::optional(values.front());
}

Attributes NcItem::attributes() const {
  Attributes all;
  Name name{};
  for (int i = 0; nc_inq_attname(group, variable, i, name.data()) == NC_NOERR; ++i) {
    if (name[0] == '_') continue;
    const std::vector<double> values = numbers(name.data());
    if (std::string words = text(name.data()); !words.empty()) {
      all[name.data()] = std::move(words);
    } else if (!values.empty()) {
      all[name.data()] = values.size() == 1 ? Attribute(values[0]) : Attribute(values);
    }
  }
  return all;
}

int NcItem::attribute_type(const char* attribute) const {
  nc_type type = NC_NAT;
  nc_inq_atttype(group, variable, attribute, &type);
  return type;
}

int NcItem::type() const {
  nc_type type = NC_NAT;
  nc_inq_vartype(group, variable, &type);
  return type;
}

std::vector<int> NcItem::dimensions() const {
  int count = 0;
  nc_inq_varndims(group, variable, &count);
  std::vector<int> ids(count);
  nc_inq_vardimid(group, variable, ids.data());
  return ids;
}

std::vector<size_t> NcItem::shape() const {
  std::vector<size_t> sizes;
  for (const int dimension : dimensions()) nc_inq_dimlen(group, dimension, &sizes.emplace_back());
  return sizes;
}

std::string NcItem::dimension_name(int dimension) const {
  Name name{};
  nc_inq_dimname(group, dimension, name.data());
  return name.data();
}

std::vector<NcItem> NcItem::variables() const {
  int count = 0;
  nc_inq_nvars(group, &count);
  std::vector<NcItem> items(count);
  for (int i = 0; i < count; ++i) items[i] = {group, i};
  return items;
}

std::optional<NcItem> NcItem::find_variable(const std::string& name) const {
  NcItem item{group};
  if (nc_inq_varid(group, name.c_str(), &item.variable) != NC_NOERR) return std::nullopt;
  return item;
}

std::optional<NcItem> NcItem::find_group(const std::string& name) const {
  NcItem item;
  if (nc_inq_grp_ncid(group, name.c_str(), &item.group) != NC_NOERR) return std::nullopt;
  // A classic file has no groups, and answers any name with its root.
  if (item.group == group) return std::nullopt;
  return item;
}

std::vector<NcItem> NcItem::groups() const {
  int count = 0;
  nc_inq_grps(group, &count, nullptr);
  std::vector<int> ids(count);
  if (count > 0) nc_inq_grps(group, nullptr, ids.data());
  std::vector<NcItem> items(count);
  for (int i = 0; i < count; ++i) items[i] = {ids[i]};
  return items;
}

NcFile::NcFile(SourceFile file) : file_(std::move(file)) {
  if (file_.is_member()) {
    unpacked_ = file_.contents();
    check(nc_open_mem("unpacked", NC_NOWRITE, unpacked_.size(), unpacked_.data(), &id_));
  } else {
    check(nc_open(file_.path.c_str(), NC_NOWRITE, &id_));
  }
  try {
    if (is_classic()) refuse_if_cut_short();
  } catch (...) {
    nc_close(id_);
    throw;
  }
}

NcFile::~NcFile() { nc_close(id_); }

bool NcFile::is_classic() const {
  int format = 0;
  nc_inq_format(id_, &format);
  return format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC;
}

// The library reads what is missing from a classic file as zeros, which would be dry weather.
void NcFile::refuse_if_cut_short() const {
  double needed = header_bytes(root());
  for (const NcItem& item : root().variables()) {
    size_t size = 0;
    nc_inq_type(id_, item.type(), nullptr, &size);
    needed += static_cast<double>(size) * value_count(item.shape());
  }
  const auto present = static_cast<double>(
      file_.is_member() ? unpacked_.size() : std::filesystem::file_size(file_.path));
  if (present < needed) {
    file_.fail(fmt::format("is cut short: it has {} and its header promises {}; fetch it again",
                           count_text(static_cast<int64_t>(present), "byte"), bytes_text(needed)));
  }
}

void NcFile::check(int status) const {
  if (status == NC_NOERR || status == NC_ERANGE) return;
  file_.fail(
      fmt::format("is damaged or cut short ({}); fetch or save it again", nc_strerror(status)));
}

std::vector<double> NcFile::read(const NcItem& item, const std::vector<size_t>& start,
                                 const std::vector<size_t>& count) const {
  std::vector<double> values(static_cast<size_t>(value_count(count)));
  if (values.empty()) return values;
  check(nc_get_vara_double(item.group, item.variable, start.data(), count.data(), values.data()));
  return values;
}

std::vector<double> NcFile::read(const NcItem& item) const {
  const std::vector<size_t> shape = item.shape();
  if (value_count(shape) > kMostCoordinates) {
    file_.fail(fmt::format("has more than 100 million values of '{}'; split it", item.name()));
  }
  std::vector<double> values = read(item, std::vector<size_t>(shape.size()), shape);
  const double scale = item.number("scale_factor").value_or(1);
  const double offset = item.number("add_offset").value_or(0);
  for (double& value : values) value = value * scale + offset;
  return values;
}

std::vector<std::string> NcFile::read_texts(const NcItem& item) const {
  const std::vector<size_t> shape = item.shape();
  if (value_count(shape) > kMostCoordinates)
    file_.fail(fmt::format("has too many of '{}'; split it", item.name()));
  const auto count = static_cast<size_t>(value_count(shape));
  std::vector<std::string> texts;
  if (count == 0) return texts;
  if (item.type() == NC_STRING) {
    std::vector<char*> strings(count);
    check(nc_get_var_string(item.group, item.variable, strings.data()));
    for (const char* one : strings) texts.emplace_back(one != nullptr ? one : "");
    nc_free_string(count, strings.data());
    return texts;
  }
  std::string all(count, '\0');
  check(nc_get_var_text(item.group, item.variable, all.data()));
  const size_t length = shape.empty() ? 1 : shape.back();
  for (size_t at = 0; at < count; at += length)
    texts.push_back(all.substr(at, strnlen(&all[at], length)));
  return texts;
}

}  // namespace ombros
