#include "io/inputs/describe.hpp"

#include "core/text.hpp"

namespace ombros {

Description describe_gauges(const SeriesTable& table, const Source& source) {
  return describe_series(table, source);
}
Description describe_series(const SeriesTable& table, const Source& /*source*/) {
  return {{list_text(table.names()), span_text(table.time.span())}, "{}"};
}
Description describe_stations(const Stations& stations, const Crs& crs, const Source& /*source*/) {
  return {{count_text(std::ssize(stations), "station") + " " + crs.name}, "{}"};
}
Description describe_numbers(const NumberTable& table, const Source& /*source*/) {
  return {{count_text(std::ssize(table), "column")}, "{}"};
}
Description describe_catchments(const Catchments& catchments, const Crs& crs,
                                const Source& /*source*/) {
  return {{count_text(std::ssize(catchments), "catchment") + " " + crs.name}, "{}"};
}
Description describe_field(const Field& field, const Crs& crs, const Source& /*source*/) {
  return {{field.grid.text() + " " + crs.name}, "{}"};
}
Description describe_stack(const GridStack& stack, const Crs& crs, bool /*as_rate*/,
                           Source& /*source*/) {
  return {{stack.grid().text() + " " + crs.name, span_text(stack.time().span())}, "{}"};
}

}  // namespace ombros
