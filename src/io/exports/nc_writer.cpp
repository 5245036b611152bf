#include "io/exports/nc_writer.hpp"

#include <netcdf.h>

#include <array>
#include <stdexcept>
#include <utility>

#include "core/tables.hpp"

namespace ombros::exports {
namespace {

/// In the order of Values.
constexpr std::array<nc_type, 6> kTypes{NC_FLOAT, NC_DOUBLE, NC_BYTE, NC_INT, NC_INT64, NC_STRING};

}  // namespace

NcWriter::NcWriter(std::filesystem::path file) : file_(std::move(file)) {
  // netCDF-C takes some relative names for addresses.
  check(nc_create(
      std::filesystem::canonical(file_.parent_path()).append(file_.filename().native()).c_str(),
      NC_NETCDF4, &id_));
}

NcWriter::~NcWriter() {
  if (id_ >= 0) nc_close(id_);
}

void NcWriter::close() { check(nc_close(std::exchange(id_, -1))); }

void NcWriter::check(int status) const {
  if (status == NC_NOERR) return;
  throw std::runtime_error("cannot write " + file_.string() + " (" + nc_strerror(status) +
                           "); check that the disk has room");
}

int NcWriter::dimension_id(const Dimension& dimension) {
  int id = 0;
  if (nc_inq_dimid(id_, dimension.name.c_str(), &id) != NC_NOERR) {
    check(nc_def_dim(id_, dimension.name.c_str(), dimension.size, &id));
  }
  return id;
}

void NcWriter::write_attributes(int variable, const Attributes& attributes) {
  for (const auto& [key, value] : attributes) {
    const char* name = key.c_str();
    if (const auto* text = std::get_if<std::string>(&value)) {
      check(nc_put_att_text(id_, variable, name, text->size(), text->data()));
    } else if (const auto* integer = std::get_if<int64_t>(&value)) {
      check(nc_put_att(id_, variable, name, NC_INT64, 1, integer));
    } else if (const auto* number = std::get_if<double>(&value)) {
      check(nc_put_att(id_, variable, name, NC_DOUBLE, 1, number));
    } else {
      const auto& numbers = std::get<std::vector<double>>(value);
      check(nc_put_att(id_, variable, name, NC_DOUBLE, numbers.size(), numbers.data()));
    }
  }
}

int NcWriter::define(const Array& array) {
  std::vector<int> dimensions;
  dimensions.reserve(array.dimensions.size());
  for (const Dimension& dimension : array.dimensions) dimensions.push_back(dimension_id(dimension));
  const nc_type type = kTypes.at(array.values.index());
  int variable = 0;
  check(nc_def_var(id_, array.name.c_str(), type, static_cast<int>(dimensions.size()),
                   dimensions.data(), &variable));
  // Every value gets written, so filling first would only write the file twice.
  if (type != NC_STRING) check(nc_def_var_fill(id_, variable, NC_NOFILL, nullptr));
  if (type == NC_FLOAT) check(nc_put_att(id_, variable, "_FillValue", type, 1, &kMissing));
  write_attributes(variable, array.attributes);
  return variable;
}

void NcWriter::write(int variable, const std::vector<int64_t>& start,
                     const std::vector<int64_t>& count, const void* values) {
  check(nc_put_vara(id_, variable, std::vector<size_t>(start.begin(), start.end()).data(),
                    std::vector<size_t>(count.begin(), count.end()).data(), values));
}

void NcWriter::write(const Group& group) {
  write_attributes(NC_GLOBAL, group.attributes);
  std::vector<int> variables;
  variables.reserve(group.arrays.size());
  for (const Array& array : group.arrays) variables.push_back(define(array));
  for (size_t i = 0; i < variables.size(); ++i) {
    const Values& values = group.arrays[i].values;
    const void* data =
        std::visit([](const auto& all) -> const void* { return all.data(); }, values);
    std::vector<const char*> texts;
    if (const auto* strings = std::get_if<std::vector<std::string>>(&values)) {
      for (const std::string& text : *strings) texts.push_back(text.c_str());
      data = texts.data();
    }
    check(nc_put_var(id_, variables[i], data));
  }
}

}  // namespace ombros::exports
