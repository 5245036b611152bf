#include "schema/ensemble_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace ombros {
namespace {

std::string places_text(const Places& places) {
  if (const Grid* grid = std::get_if<Grid>(&places)) return "on " + grid->text();
  const auto& stations = std::get<Stations>(places);
  std::vector<std::string> ids(stations.size());
  std::ranges::transform(stations, ids.begin(), &Station::id);
  return fmt::format("at {} ({})", count_text(std::ssize(ids), "station"), list_text(ids, 3));
}

std::string weather_text(const WeatherLayout& weather) {
  std::vector<std::string> names(weather.columns.size());
  std::ranges::transform(weather.columns, names.begin(), &WeatherColumn::name);
  return names.empty() ? "" : ", with daily " + list_text(names);
}

}  // namespace

std::string ensemble_text(const Outline& outline, int64_t members) {
  if (members == 0) return "the fit, and no members";
  const TimeAxis& time = outline.time;
  const std::string steps = time.step == 0
                                ? "one accumulation"
                                : fmt::format("{} of {} ({})", count_text(time.count, "step"),
                                              duration_text(time.step), span_text(time.span()));
  return fmt::format("{} of {} {}", count_text(members, "member"), steps,
                     places_text(outline.places)) +
         weather_text(outline.weather);
}

}  // namespace ombros
