#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/tables.hpp"
#include "readers/grids/nc_file.hpp"

namespace ombros {

/// How the stored numbers of a CF variable become values.
struct Packing {
  std::vector<double> missing;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double wrap = 0;  ///< added to a negative number that stands for an unsigned one
  double scale = 1;
  double offset = 0;

  explicit Packing(const NcItem& item);

  [[nodiscard]] float unpack(double stored) const {
    if (std::ranges::find(missing, stored) != missing.end()) return kMissing;
    if (stored < 0) stored += wrap;
    if (stored < low || stored > high) return kMissing;
    const double value = stored * scale + offset;
    // With an offset, zero is seldom one of the packed levels; the nearest level stands for it.
    if (offset != 0 && scale != 1 && std::abs(value) <= std::abs(scale) / 2) return 0;
    return std::abs(value) < 1e30 ? static_cast<float>(value) : kMissing;
  }

 private:
  void read_valid_range(const NcItem& item);
};

}  // namespace ombros
