#include "readers/grids/packing.hpp"

#include <netcdf.h>

#include "readers/source/words.hpp"

namespace ombros {

Packing::Packing(const NcItem& item) : missing(item.numbers("missing_value")) {
  const int type = item.type();
  const double usual_fill = type == NC_SHORT    ? NC_FILL_SHORT
                            : type == NC_USHORT ? NC_FILL_USHORT
                            : type == NC_INT    ? NC_FILL_INT
                                                : NC_FILL_DOUBLE;
  missing.push_back(item.number("_FillValue").value_or(usual_fill));
  if (type == NC_FLOAT) {
    for (double& code : missing) code = static_cast<float>(code);
  }
  scale = item.number("scale_factor").value_or(1);
  offset = item.number("add_offset").value_or(0);
  if (folded(item.text("_Unsigned")) == "true")
    wrap = type == NC_BYTE ? 0x1p8 : type == NC_SHORT ? 0x1p16 : 0x1p32;
  read_valid_range(item);
}

void Packing::read_valid_range(const NcItem& item) {
  const int type = item.type();
  const std::vector<double> range = item.numbers("valid_range");
  const char* const named = range.size() == 2          ? "valid_range"
                            : item.number("valid_max") ? "valid_max"
                                                       : "valid_min";
  // CF gives the range in stored numbers. One in floats beside packed integers is in values.
  const auto is_float = [](int one) { return one == NC_FLOAT || one == NC_DOUBLE; };
  const bool is_packed = scale != 1 || offset != 0;
  if (is_packed && (is_float(type) || !(scale > 0))) return;
  const bool is_in_values = is_packed && is_float(item.attribute_type(named));
  const auto stored = [&](std::optional<double> limit, double side) {
    if (!limit) return side * HUGE_VAL;
    if (is_in_values) return (*limit - offset) / scale + side / 2;
    return *limit < 0 && side > 0 ? *limit + wrap : *limit;
  };
  low = stored(range.size() == 2 ? range[0] : item.number("valid_min"), -1);
  high = stored(range.size() == 2 ? range[1] : item.number("valid_max"), 1);
}

}  // namespace ombros
