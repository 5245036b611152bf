#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/calendar.hpp"
#include "core/setting.hpp"

namespace ombros::exports {

/// Realizations from `first` to `last`, both included.
struct MemberRange {
  int64_t first = 0;
  int64_t last = 0;
};

/// Which storms or droughts to cut out, and how much of the rain around each goes into its file.
struct EventRequest {
  int64_t count = 0;
  Seconds duration = 0;
  Seconds before = 0;
  Seconds after = 0;
  Seconds separation = kDay;  ///< the least time from one event's end to the next one's start
  bool are_droughts = false;
  /// `count` events are taken near each; with none, the `count` most extreme.
  std::vector<double> return_periods_years;

  [[nodiscard]] const char* noun() const { return are_droughts ? "drought" : "storm"; }
};

/// The flags of `ombros export`, each read on its own. What is empty was not given.
struct Request {
  std::string format;
  std::filesystem::path folder;
  bool overwrite = false;

  std::vector<MemberRange> members;
  std::optional<Stamp> from;
  std::optional<Stamp> to;
  std::optional<Seconds> step;
  int step_months = 0;            ///< 1 for `--step month`, 12 for `--step year`
  std::optional<int> year_start;  ///< the month in which a year starts
  std::optional<Seconds> start;   ///< the instant at which each file is to start

  std::vector<std::string> sites;  ///< each a name, several with commas, or a station table
  std::optional<Setting> catchments;
  std::optional<Setting> like;
  bool missing_is_dry = false;

  std::optional<Setting> elevation;
  std::optional<double> weather_height_m;  ///< at which the store's temperature holds

  std::vector<Seconds> durations;
  std::optional<EventRequest> events;
};

}  // namespace ombros::exports
