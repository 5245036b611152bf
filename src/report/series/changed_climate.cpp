#include "report/series/changed_climate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "report/series/targets.hpp"

namespace ombros::report {
namespace {

double moved_by(const MonthChange& change, RainStatistic::Kind kind, double value) {
  switch (kind) {
    case RainStatistic::Kind::mean:
      return value * change.mean * change.scale;
    case RainStatistic::Kind::variance:
      return value * change.variance * change.scale * change.scale;
    case RainStatistic::Kind::dry:
      return value * change.dry_odds / (value * change.dry_odds + 1 - value);
    case RainStatistic::Kind::skewness:
      return value * change.skewness;
    default:
      return std::clamp(value + change.autocorrelation, -1.0, 1.0);
  }
}

bool is_changed(const ChangeFactors& factors, double MonthChange::*member) {
  return std::ranges::any_of(
      factors, [&](const MonthChange& month) { return month.*member != MonthChange{}.*member; });
}

/// "mean 0.9 to 1.2, temperature 2".
std::string factors_text(const ChangeFactors& factors) {
  std::vector<std::string> parts;
  for (const ChangeColumn& column : kChangeColumns) {
    if (!is_changed(factors, column.member)) continue;
    const auto [least, most] = std::ranges::minmax(factors, {}, column.member);
    parts.push_back(fmt::format("{} {:g}", column.name, least.*column.member));
    if (most.*column.member > least.*column.member) {
      parts.back() += fmt::format(" to {:g}", most.*column.member);
    }
  }
  return list_text(parts);
}

}  // namespace

void announce_changed_climate(const ReportInput& input, Report& report) {
  if (!input.traits.has_changed_climate) return;
  const std::string factors = input.change_factors ? factors_text(*input.change_factors) : "";
  report.facts.push_back({"Climate", "moved away from the record by change factors" +
                                         (factors.empty() ? "" : ": " + factors)});
  std::string against =
      "is rated against its changed targets. The other charts show it beside the past "
      "climate, without ratings";
  if (input.aims_at_observations()) {
    against = "is rated against its changed targets: the record with every depth scaled by them";
  }
  if (input.outside) against = "is compared with " + input.outside->name + " as it stands";
  report.preface.push_back(
      fmt::format("This is a changed climate: the run has change factors, and {}.", against));
}

ChangedTargets::ChangedTargets(const TimeAxis& time, double wet_from_mm,
                               const ChangeFactors& factors)
    : factors_(factors), days_(time, std::lcm(time.step, kDay)) {
  using Kind = RainStatistic::Kind;
  std::vector kinds{Kind::mean, Kind::variance, Kind::dry};
  if (is_changed(factors, &MonthChange::skewness)) kinds.push_back(Kind::skewness);
  if (is_changed(factors, &MonthChange::autocorrelation)) kinds.push_back(Kind::autocorrelation);
  for (const Kind kind : kinds)
    statistics_.push_back({kind, std::lcm(time.step, kDay), 1, wet_from_mm});
}

Measures ChangedTargets::of_member(std::span<const float> depths_mm) const {
  const std::vector<float> sums_mm = days_.sums(depths_mm);
  Measures measures;
  for (const RainStatistic& statistic : statistics_) {
    const Monthly values = days_.by_month(statistic, sums_mm);
    measures.push_back({described(statistic), {values.begin(), values.end()}});
  }
  return measures;
}

Measures ChangedTargets::of_record(std::span<const float> depths_mm) const {
  Measures measures = of_member(depths_mm);
  for (size_t i = 0; i < measures.size(); ++i) {
    for (int month = 0; month < kMonths; ++month) {
      double& value = measures[i].values[month];
      value = moved_by(factors_[month], statistics_[i].kind, value);
    }
  }
  return measures;
}

Comparisons compare_with_changed_record(const ReportInput& input, const Trial& trial) {
  Comparisons all =
      input.rain.is_gauge_trial() ? Comparisons{} : compare_with_targets(input, trial);
  if (!all.empty() || !input.change_factors) return all;
  const Reference& record = trial.reference;
  const ChangedTargets targets(record.time, input.traits.wet_threshold_mm, *input.change_factors);
  std::vector<Tally> tallies;
  tallies.reserve(record.sites.size());
  for (const auto& depths_mm : record.depths_mm) tallies.emplace_back(targets.of_record(depths_mm));
  for (const Piece& piece : trial.pieces) {
    const SiteSeries series = read_piece(input, record, piece);
    for_each_site(series.size(), [&](int64_t s) { tallies[s].add(targets.of_member(series[s])); });
  }
  for (size_t s = 0; s < tallies.size(); ++s) {
    for (Comparison& comparison : tallies[s].compare(record.sites[s].station.id, trial.fits)) {
      comparison.is_withheld = record.sites[s].is_withheld;
      all.push_back(std::move(comparison));
    }
  }
  return all;
}

}  // namespace ombros::report
