#include "report/series/copying.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "schema/sources.hpp"

namespace ombros::report {
namespace {

constexpr Theme kCopying{
    "Copying",
    "Each simulated day comes from some day of the record. Long runs of consecutive days would "
    "make the statistics look good without giving any new weather."};
constexpr Topic kCopiedRuns{"novelty", &kCopying};

constexpr int64_t kLongestShown = 20;
constexpr int64_t kLongRun = 10;
constexpr int64_t kMostMembers = 200;
constexpr int64_t kMostSources = 80'000'000;
constexpr int64_t kMostDays = 400'000;

/// For each length from 1, the share of simulated days in runs of at least that length.
std::vector<double> shares_in_runs(const std::vector<int32_t>& sources, int64_t& longest) {
  std::vector<double> days(kLongestShown);
  for (int64_t first = 0, end = 1; first < std::ssize(sources); first = end++) {
    if (sources[first] < 0) continue;
    while (end < std::ssize(sources) && sources[end] == sources[end - 1] + 1) ++end;
    days[std::min(end - first, kLongestShown) - 1] += static_cast<double>(end - first);
    longest = std::max(longest, end - first);
  }
  for (int64_t i = kLongestShown - 1; i > 0; --i) days[i - 1] += days[i];
  const double all = days.front();
  for (double& count : days) count /= all;
  return days;
}

}  // namespace

void show_copied_runs(const ReportInput& input, Report& report) {
  const Ensemble& ensemble = input.ensemble;
  if (!ensemble.front().has(kSourceDay)) return;
  Tally tally({{{"copied_share", &kCopiedRuns, "Days in runs copied from the record",
                 "share in runs at least this long", "",
                 Abscissa::counting("length", "days", kLongestShown), "", true},
                std::vector<double>(kLongestShown, kUnknown)}});
  int64_t longest = 0;
  const int64_t days = std::min(ensemble.time().count, kMostDays);
  int64_t values = 0;
  for (int64_t member = 0;
       member < std::min(ensemble.size(), kMostMembers) && values < kMostSources; ++member) {
    const auto [store, index] = ensemble.locate(member);
    std::vector<int32_t> sources = store.read_integer_steps(0, days, index, kSourceDay);
    values += std::ssize(sources);
    const int64_t stations = std::ssize(sources) / days;  // which share the day
    for (int64_t t = 0; t < days; ++t) sources[t] = sources[t * stations];
    sources.resize(days);
    tally.add({{{}, shares_in_runs(sources, longest)}});
  }
  const auto* sites = std::get_if<Stations>(&ensemble.places());
  const Comparisons copied =
      tally.compare(sites != nullptr && sites->size() == 1 ? sites->front().id : "");
  if (copied.empty()) return;
  const double share = copied.front().values[kLongRun - 1].median;
  const Rating rating = share <= 0.05 ? Rating::good : share <= 0.2 ? Rating::fair : Rating::poor;
  const std::string text = fmt::format(
      "{} of a typical member's days lie in runs of {} days or more that are copied from the "
      "record. The longest run found has {} days.",
      percent_text(share), kLongRun, longest);
  report.findings.push_back({std::string(kCopiedRuns.name), rating, text});
  report.show(copied);
  report.show(kCopying.title, paragraph(text));
}

}  // namespace ombros::report
