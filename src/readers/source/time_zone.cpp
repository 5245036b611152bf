#include "readers/source/time_zone.hpp"

#include <absl/time/time.h>
#include <fmt/format.h>

#include <filesystem>
#include <set>

#include "readers/source/dates.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// From the system's database, or else from that of the environment which holds the program.
bool load_zone(const std::string& name, absl::TimeZone& zone) {
  std::error_code unknown;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", unknown);
  const auto beside = program.parent_path().parent_path() / "share/zoneinfo" / name;
  return absl::LoadTimeZone(name, &zone) || absl::LoadTimeZone(beside.string(), &zone);
}

absl::TimeZone named_zone(const Setting& key) {
  const std::string& name = key.text();
  // CET names a zone with summer time in one place and a fixed offset in another.
  const bool is_offset =
      name.find_first_of("+-") != std::string::npos || is_among(folded(name), "utc gmt z");
  if (const std::optional<int> offset = parse_utc_offset(name); offset && is_offset) {
    return absl::FixedTimeZone(*offset);
  }
  absl::TimeZone zone;
  const bool is_region = name.find('/') != std::string::npos && is_letter(name[0]) &&
                         name.find_first_of(".:") == std::string::npos;
  if (!is_region || !load_zone(name, zone)) {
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
  using Lookup = absl::TimeZone::TimeInfo;
  const absl::TimeZone zone = named_zone(key);
  const size_t count = local_times.size();
  const bool runs_back = count > 0 && local_times.front() > local_times.back();
  std::set<Seconds> taken;
  Seconds previous = INT64_MIN;
  std::vector<int32_t> offsets(count);
  for (size_t k = 0; k < count; ++k) {
    const size_t i = runs_back ? count - 1 - k : k;
    const Lookup found = zone.At(absl::CivilSecond(1970) + local_times[i]);
    Seconds instant = absl::ToUnixSeconds(found.pre);
    if (found.kind == Lookup::REPEATED) {
      const bool is_second = previous >= instant && previous < absl::ToUnixSeconds(found.post);
      if (is_second || !taken.insert(instant).second) instant = absl::ToUnixSeconds(found.post);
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
