#include "export/nc_writer.hpp"

#include <netcdf.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "core/tables.hpp"

namespace ombros::exports {
namespace {

/// The first alternatives of Values, with bytes standing for characters.
constexpr std::array<nc_type, 4> kTypes{NC_FLOAT, NC_DOUBLE, NC_CHAR, NC_INT};
constexpr int64_t kMostClassicBytes = 4'000'000'000;

/// Texts as rows of characters, which is how the classic layout holds them.
Array as_characters(Array array) {
  const auto& texts = array.as<std::string>();
  size_t length = 1;
  for (const std::string& text : texts) length = std::max(length, text.size());
  std::vector<int8_t> rows(texts.size() * length);
  for (size_t i = 0; i < texts.size(); ++i) std::ranges::copy(texts[i], &rows[i * length]);
  array.values = std::move(rows);
  array.dimensions.push_back({array.name + "_length", static_cast<int64_t>(length)});
  array.attributes["_Encoding"] = "utf-8";
  return array;
}

}  // namespace

NcWriter::NcWriter(std::filesystem::path file, int64_t most_bytes) : file_(std::move(file)) {
  // netCDF-C takes some relative names for addresses.
  const auto path = std::filesystem::canonical(file_.parent_path()) / file_.filename();
  size_t buffer_bytes = size_t{1} << 16U;
  check(nc__create(path.c_str(), most_bytes < kMostClassicBytes ? NC_64BIT_OFFSET : NC_64BIT_DATA,
                   0, &buffer_bytes, &id_));
  // Every value gets written, so filling first would only write the file twice.
  int earlier_mode = 0;
  check(nc_set_fill(id_, NC_NOFILL, &earlier_mode));
}

NcWriter::~NcWriter() {
  if (id_ >= 0) nc_close(id_);
}

void NcWriter::close() {
  if (is_defining_) end_definitions();
  check(nc_close(std::exchange(id_, -1)));
}

void NcWriter::check(int status) const {
  if (status == NC_NOERR) return;
  throw std::runtime_error("cannot write " + file_.string() + ": " + nc_strerror(status));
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
      check(nc_put_att_long(id_, variable, name, NC_INT, 1, integer));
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
  if (type == NC_FLOAT) check(nc_put_att(id_, variable, "_FillValue", type, 1, &kMissing));
  write_attributes(variable, array.attributes);
  return variable;
}

void NcWriter::write(int variable, const std::vector<int64_t>& start,
                     const std::vector<int64_t>& count, const void* values) {
  if (is_defining_) end_definitions();
  check(nc_put_vara(id_, variable, std::vector<size_t>(start.begin(), start.end()).data(),
                    std::vector<size_t>(count.begin(), count.end()).data(), values));
}

void NcWriter::define(const Group& group) {
  write_attributes(NC_GLOBAL, group.attributes);
  for (Array array : group.arrays) {
    if (std::holds_alternative<std::vector<std::string>>(array.values))
      array = as_characters(array);
    const int variable = define(array);
    waiting_.emplace_back(variable, std::move(array.values));
  }
}

void NcWriter::end_definitions() {
  is_defining_ = false;
  check(nc_enddef(id_));
  for (const auto& [variable, values] : waiting_) {
    const auto data_of = [](const auto& all) -> const void* { return all.data(); };
    check(nc_put_var(id_, variable, std::visit(data_of, values)));
  }
}

}  // namespace ombros::exports
