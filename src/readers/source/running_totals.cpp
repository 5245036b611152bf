#include "readers/source/running_totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "readers/source/intervals.hpp"

namespace ombros {

void TotalsEvidence::add_wet(Seconds start, float before, float after) {
  if (std::isunordered(before, after)) return;
  for (Counts* counts : {&all_, &by_time_of_day_[time_of_day(start)]}) {
    const bool rises = after > before + kNoiseMm;
    const bool falls = after < before - kNoiseMm;
    counts->rises += rises ? 1 : 0;
    counts->wet_rises += rises && before > kNoiseMm ? 1 : 0;
    counts->holds += !rises && !falls && before > 10 * kNoiseMm ? 1 : 0;
    counts->falls += falls ? 1 : 0;
    counts->drops += falls && after <= before / 2 ? 1 : 0;
  }
}

int64_t TotalsEvidence::stray_falls() const {
  int64_t explained = 0;
  for (const Seconds period : {3 * kHour, 6 * kHour, 12 * kHour, kDay}) {
    if (period < 2 * step_) continue;
    std::map<Seconds, int64_t> falls;
    for (const auto& [time, counts] : by_time_of_day_)
      explained = std::max(explained, falls[time % period] += counts.falls);
  }
  return all_.falls - explained;
}

bool TotalsEvidence::rules_them_out() const {
  return all_.falls >= 100 && 3 * stray_falls() > all_.rises;
}

bool TotalsEvidence::restarts_at(Seconds start) const {
  const auto found = by_time_of_day_.find(time_of_day(start));
  if (step_ <= 0 || step_ >= kDay || found == by_time_of_day_.end()) return false;
  const Counts& counts = found->second;
  return counts.drops > std::max<int64_t>(1, counts.holds) && 2 * counts.drops >= counts.falls;
}

bool TotalsEvidence::decide(Source& source, const SourceFile& file, std::string_view what,
                            bool is_lenient) const {
  constexpr int64_t kEnough = 10;
  if (const std::optional<bool> given = given_cumulative(source)) {
    if (*given) source.note("the values are running totals, and each step gets their rise");
    if (*given && all_.drops >= kEnough && 2 * std::min(all_.drops, stray_falls()) > all_.rises) {
      source.warn(
          source.label(),
          fmt::format("{} falls about as often as it rises, which a running total does not; "
                      "check `cumulative`",
                      what));
    }
    return *given;
  }
  // A shower at the same hours of every day also rises once and falls once at a fixed time.
  const bool looks_so = is_suspected_ || (all_.holds >= kEnough && all_.rises >= 2 * all_.falls);
  if (all_.wet_rises < kEnough || !looks_so) return false;
  const int64_t falls = stray_falls();
  if ((is_lenient ? 50 : 5) * falls > all_.rises) return false;
  if (50 * falls > all_.rises) {
    file.fail(fmt::format(
        "{} hardly ever falls, like a running total; set `cumulative: true` if it is one, or "
        "`cumulative: false` if each value is the rain of its step",
        what));
  }
  source.warn(source.label(),
              fmt::format("{} is a running total, so each step gets its rise; set `cumulative` to "
                          "confirm or change that",
                          what));
  return true;
}

std::optional<bool> given_cumulative(Source& source) {
  const Setting* key = source.use("cumulative");
  return key != nullptr ? std::optional(key->flag()) : std::nullopt;
}

void check_ecmwf_steps(Seconds step, Seconds first_start, Source& source, const SourceFile& file) {
  if (step <= kHour || source.has("interval")) return;
  if (step != kDay || time_of_day(first_start) != 0) {
    file.fail(fmt::format(
        "has ECMWF's rain at times {0} apart, but each value of ERA5 is the rain of one hour; "
        "fetch all 24 hours. To read these hours alone set `interval: 1h`, for ERA5-Land "
        "`cumulative: true`, and for sums that were made of all hours `interval: {0}`",
        duration_text(step)));
  }
  if (source.has("stamp")) return;
  source.warn(source.label(),
              "has ECMWF's rain at 00 UTC, which is read as that of the day that follows; for "
              "ERA5-Land, where it is that of the day before, set `stamp: end`, and for daily sums "
              "`stamp: start`. In ERA5 it is one hour's rain: fetch all 24 hours");
}

}  // namespace ombros
