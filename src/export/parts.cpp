#include "export/parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "export/storms.hpp"

namespace ombros::exports {
namespace {

constexpr double kMostWindowsKept = 8e6;  // twice as many are held, of 24 bytes each
constexpr double kYear = 365.2425 * kDay;

StormFinder search(const Selection& selection, const std::vector<int64_t>& members,
                   const StormRequest& request, int64_t window) {
  const TimeAxis& time = selection.periods.time;
  const int64_t separation = std::min(ceil_div(request.separation, time.step), time.count);
  const double windows = std::min(StormFinder::windows_kept(request.count, window, separation),
                                  static_cast<double>(time.count * std::ssize(members)) / 2);
  if (windows > kMostWindowsKept) {
    throw InputError(
        fmt::format("--events: the search for {} of this length needs too much memory; ask for "
                    "fewer, or use a longer --step or a shorter --separation",
                    count_text(request.count, "storm")));
  }
  const Selection mean{selection.ensemble, selection.periods,
                       selection.map.mean(place_count(selection.ensemble.places())),
                       selection.missing_is_dry};
  StormFinder finder(request.count, window, separation);
  for (const int64_t member : members) {
    mean.stream(member, {0, time.count}, [&](int64_t /*first*/, std::span<const float> depths_mm) {
      finder.add(member, depths_mm);
    });
  }
  return finder;
}

/// The mean time between storms of at least the depth that has this rank, from the largest down:
/// Gringorten's plotting position for a partial duration series.
double return_period_years(int64_t rank, double years) {
  return (years + 0.12) / (static_cast<double>(rank) - 0.44);
}

}  // namespace

std::string number_cell(double number) {
  return std::isnan(number) ? "" : fmt::format("{:.7g}", number);
}

std::vector<Part> whole_members(const Selection& selection, const std::vector<int64_t>& members) {
  std::vector<Part> parts;
  parts.reserve(members.size());
  for (const int64_t member : members) {
    parts.push_back({fmt::format("member-{:04}", selection.ensemble.realization(member)),
                     member,
                     {0, selection.periods.count()}});
  }
  return parts;
}

std::vector<Part> largest_storms(const Selection& selection, const std::vector<int64_t>& members,
                                 const StormRequest& request, Warnings& warnings) {
  const Periods& periods = selection.periods;
  const int64_t window = periods.steps_in(request.duration, "--duration");
  const int64_t before = periods.steps_in(request.before, "--before");
  const int64_t after = periods.steps_in(request.after, "--after");
  if (window > periods.count()) {
    throw InputError(fmt::format("--duration is {}, which is longer than {}; give a shorter one",
                                 duration_text(request.duration), span_text(periods.span())));
  }
  StormFinder finder = search(selection, members, request, window);
  const std::vector<Storm> storms = finder.finish();
  if (storms.empty()) {
    throw InputError("--events: every window is dry or has a gap; choose other dates or places");
  }
  if (std::ssize(storms) < request.count) {
    warnings.add(fmt::format("the members hold only {} with {} between them",
                             count_text(std::ssize(storms), "storm"),
                             duration_text(request.separation)));
  }
  const bool has_years = periods.count() * periods.time.step >= 365 * kDay;
  if (!has_years) warnings.add("members shorter than a year give their storms no return period");
  const double years = static_cast<double>(finder.known_steps() * periods.time.step) / kYear;

  std::vector<Part> parts;
  for (const Storm& storm : storms) {
    const int64_t rank = std::ssize(parts) + 1;
    const int64_t first = std::max<int64_t>(0, storm.first_step - before);
    const int64_t end = std::min(periods.count(), storm.first_step + window + after);
    if (end - first < before + window + after) {
      warnings.add("some storms lie near an end of their member, so their files are shorter");
    }
    parts.push_back(
        {fmt::format("event-{:04}", rank),
         storm.member,
         {first, end - first},
         {{"rank", std::to_string(rank)},
          {"storm_start", time_text(periods.start_of(storm.first_step))},
          {"duration_h", number_cell(static_cast<double>(request.duration) / kHour)},
          {"depth_mm", number_cell(storm.depth_mm)},
          {"return_period_years", has_years ? number_cell(return_period_years(rank, years)) : ""},
          {"simulated_years", number_cell(years)}}});
  }
  return parts;
}

}  // namespace ombros::exports
