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
  // Writers disagree on whether the range of packed data is itself packed, so it is left aside.
  if (scale != 1 || offset != 0 || wrap != 0) return;
  const std::vector<double> range = item.numbers("valid_range");
  low = range.size() == 2 ? range[0] : item.number("valid_min").value_or(low);
  high = range.size() == 2 ? range[1] : item.number("valid_max").value_or(high);
}

}  // namespace ombros
