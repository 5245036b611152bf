#include "report/levels/choices.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

namespace ombros::report {
namespace {

constexpr int64_t kMostMonths = 1200;

/// A setting for each value between the commas.
std::vector<Setting> parts_of(const Setting& flag) {
  std::vector<Setting> parts;
  std::string text = flag.text();
  std::ranges::replace(text, ',', ' ');
  std::istringstream words(text);
  for (Setting part = flag; words >> part.value;) parts.push_back(part);
  if (parts.empty()) flag.fail("has no value; list some, with commas between them");
  return parts;
}

Duration duration_of(const Setting& part) {
  const std::string_view text = part.value;
  int64_t months = 0;
  const char* unit = std::from_chars(text.data(), text.data() + text.size(), months).ptr;
  if (text.substr(unit - text.data()) == "mo" && months >= 1 && months <= kMostMonths) {
    return Duration::of_months(months);
  }
  if (const auto length = parse_duration(text)) return {*length};
  part.fail(
      fmt::format("has '{}'; write durations as in 30min,6h,1d,18mo, with 1 to {} whole months",
                  text, kMostMonths));
}

}  // namespace

Duration Duration::of_months(int64_t months) {
  return {std::llround(static_cast<double>(months * kMeanYear) / (12 * kDay)) * kDay, months};
}

std::string Duration::key() const {
  return months > 0 ? fmt::format("{}mo", months) : duration_text(length);
}

std::string Duration::text() const {
  std::string text = key();
  return text.insert(text.find_first_not_of("0123456789."), " ");
}

std::vector<Duration> read_durations(const Setting& flag) {
  std::vector<Duration> durations;
  for (const Setting& part : parts_of(flag)) durations.push_back(duration_of(part));
  std::ranges::stable_sort(durations, {}, &Duration::length);
  durations.erase(std::ranges::unique(durations, {}, &Duration::length).begin(), durations.end());
  return durations;
}

std::vector<double> read_return_periods(const Setting& flag) {
  std::vector<double> periods;
  for (const Setting& part : parts_of(flag)) periods.push_back(part.number(Range::above(1, 1e6)));
  std::ranges::sort(periods);
  periods.erase(std::ranges::unique(periods).begin(), periods.end());
  return periods;
}

}  // namespace ombros::report
