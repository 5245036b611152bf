#include "readers/source/time_zone.hpp"

#include <cctz/time_zone.h>
#include <fmt/core.h>

#include <set>

#include "readers/source/dates.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

cctz::time_zone named_zone(const Setting& key) {
  const std::string& name = key.text();
  // CET names a zone with summer time in one place and a fixed offset in another.
  const bool is_offset =
      name.find_first_of("+-") != std::string::npos || is_among(folded(name), "utc gmt z");
  if (const std::optional<int> offset = parse_utc_offset(name); offset && is_offset) {
    return cctz::fixed_time_zone(cctz::seconds(*offset));
  }
  cctz::time_zone zone;
  const bool is_region = name.find('/') != std::string::npos && is_letter(name[0]) &&
                         name.find_first_of(".:") == std::string::npos;
  if (!is_region || !cctz::load_time_zone(name, &zone)) {
    key.fail(
        fmt::format("is {}, which is no known zone; write Europe/Berlin for a clock with summer "
                    "time, or +01:00 for one without",
                    in_quotes(name)));
  }
  return zone;
}

}  // namespace

std::vector<int32_t> zone_offsets(std::span<const Seconds> local_times, const Setting& key,
                                  const std::function<void(size_t, const std::string&)>& refuse) {
  using Lookup = cctz::time_zone::civil_lookup;
  const cctz::time_zone zone = named_zone(key);
  const size_t count = local_times.size();
  const bool runs_back = count > 0 && local_times.front() > local_times.back();
  const auto seconds = [](const auto& point) -> Seconds {
    return point.time_since_epoch().count();
  };
  std::set<Seconds> taken;
  Seconds previous = INT64_MIN;
  std::vector<int32_t> offsets(count);
  for (size_t k = 0; k < count; ++k) {
    const size_t i = runs_back ? count - 1 - k : k;
    const Lookup found = zone.lookup(cctz::civil_second(1970) + local_times[i]);
    Seconds instant = seconds(found.pre);
    if (found.kind == Lookup::REPEATED) {
      const bool is_second = previous >= instant && previous < seconds(found.post);
      if (is_second || !taken.insert(instant).second) instant = seconds(found.post);
    } else if (found.kind == Lookup::SKIPPED && found.pre != found.trans) {
      refuse(i, fmt::format("{} never came in {}, where the clocks went forward; for a clock "
                            "without summer time, set an offset such as `timezone: +01:00`",
                            time_text(local_times[i]), key.value));
    }
    offsets[i] = static_cast<int32_t>(local_times[i] - instant);
    previous = instant;
  }
  return offsets;
}

}  // namespace ombros
