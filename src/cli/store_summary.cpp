#include "cli/store_summary.hpp"

#include <fmt/core.h>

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

}  // namespace

std::string contents_text(const StoreReader& store) {
  if (store.realizations().empty()) return "the fit, and no members";
  const TimeAxis& time = store.time();
  const std::string steps = time.step == 0
                                ? "one accumulation"
                                : fmt::format("{} of {} ({})", count_text(time.count, "step"),
                                              duration_text(time.step), span_text(time.span()));
  return fmt::format("{} of {} {}", count_text(std::ssize(store.realizations()), "member"), steps,
                     places_text(store.places()));
}

std::string shell_word(const std::filesystem::path& path) {
  const std::string& text = path.native();
  if (text.find_first_of(" \t\n'\"\\$`&|;<>()*?[]{}#!~") == std::string::npos) return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace ombros
