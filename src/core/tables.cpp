#include "core/tables.hpp"

#include <algorithm>
#include <stdexcept>

namespace ombros {

const Series* SeriesTable::find(std::string_view name) const {
  const auto found = std::ranges::find(columns, name, &Series::name);
  return found == columns.end() ? nullptr : &*found;
}

std::vector<std::string> SeriesTable::names() const {
  std::vector<std::string> result;
  result.reserve(columns.size());
  for (const Series& column : columns) result.push_back(column.name);
  return result;
}

SeriesTable SeriesTable::on(const TimeAxis& axis) const {
  if (axis.step != time.step || (axis.start - time.start) % time.step != 0) {
    throw std::logic_error("a table was moved to a time axis that does not line up with its own");
  }
  const int64_t shift = (axis.start - time.start) / time.step;
  const int64_t first = std::clamp<int64_t>(shift, 0, time.count);
  const int64_t last = std::clamp<int64_t>(shift + axis.count, 0, time.count);
  SeriesTable result{axis};
  for (const Series& column : columns) {
    std::vector<float> values(axis.count, kMissing);
    if (first < last) std::copy_n(&column.values[first], last - first, &values[first - shift]);
    result.columns.push_back({column.name, std::move(values), column.labels});
  }
  return result;
}

const Station* find_station(const Stations& stations, std::string_view id) {
  const auto found = std::ranges::find(stations, id, &Station::id);
  return found == stations.end() ? nullptr : &*found;
}

}  // namespace ombros
