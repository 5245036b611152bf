#include "report/levels/changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "report/levels/tables.hpp"
#include "report/page/elements.hpp"
#include "statistics/fields.hpp"
#include "statistics/monthly.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kChangesSection = "Change from the baseline";

std::string file_name_of(const ReportInput& input) {
  return input.ensemble.files().front().filename().string();
}

[[noreturn]] void refuse_baseline(const ReportInput& baseline, const std::string& complaint) {
  throw InputError(fmt::format("--baseline {}: {}", file_name_of(baseline), complaint));
}

/// The ratio of two levels, with its 90 % band.
struct Change {
  double baseline_mm = kUnknown;
  double depth_mm = kUnknown;
  double ratio = kUnknown;
  double low = kUnknown;
  double high = kUnknown;

  /// The errors of the logarithms add in squares. What one record has wrong, it has wrong in both
  /// ensembles, so then only the chance of the simulated years is left.
  Change(const Level& before, const Level& after, bool share_record)
      : baseline_mm(before.depth), depth_mm(after.depth) {
    if (!exists() || before.depth <= 0 || after.depth <= 0) return;
    const auto down = [&](const Level& level) {
      return std::log(level.depth / (share_record ? level.sampling_low : level.low));
    };
    const auto up = [&](const Level& level) {
      return std::log((share_record ? level.sampling_high : level.high) / level.depth);
    };
    ratio = after.depth / before.depth;
    low = ratio * std::exp(-std::hypot(down(after), up(before)));
    high = ratio * std::exp(std::hypot(up(after), down(before)));
    if (std::isinf(high)) high = kUnknown;
  }

  [[nodiscard]] bool exists() const { return !std::isnan(baseline_mm + depth_mm); }

  [[nodiscard]] Html html() const {
    if (std::isnan(ratio)) return "";
    const auto percent = [](double value) {
      return std::isnan(value) ? "more" : fmt::format("{:+d}", std::lround(100 * (value - 1)));
    };
    return fmt::format("{}<small>{} to {}</small><small>{} → {}</small>", percent(ratio),
                       percent(low), percent(high), number_text(baseline_mm),
                       number_text(depth_mm));
  }
};

/// The same rain over the same training years.
bool share_record(const ReportInput& a, const ReportInput& b) {
  const Array* rain_a = a.group(kObservedGroup).find(kPrecipitation);
  const Array* rain_b = b.group(kObservedGroup).find(kPrecipitation);
  if (rain_a == nullptr || rain_b == nullptr) return false;
  return a.traits.origin == Traits::Origin::new_weather && a.traits.origin == b.traits.origin &&
         a.traits.record_years == b.traits.record_years &&
         training_start_of(a.group(kObservedGroup)) == training_start_of(b.group(kObservedGroup)) &&
         std::ranges::equal(std::as_bytes(std::span(rain_a->as<float>())),
                            std::as_bytes(std::span(rain_b->as<float>())));
}

bool have_same_places(const Places& a, const Places& b) {
  if (a.index() != b.index()) return false;
  if (const Grid* grid = std::get_if<Grid>(&a)) return grid->matches(std::get<Grid>(b));
  const auto& others = std::get<Stations>(b);
  return std::get<Stations>(a).size() == others.size() &&
         std::ranges::all_of(std::get<Stations>(a), [&](const Station& station) {
           return find_station(others, station.id) != nullptr;
         });
}

/// The sites that both have, as each of the two knows them. Lone series match whatever their names.
std::array<std::vector<LevelSite>, 2> shared_sites(const ReportInput& input,
                                                   const ReportInput& baseline) {
  const std::vector<LevelSite> own = level_sites(input);
  const std::vector<LevelSite> others = level_sites(baseline);
  const bool are_alike = have_same_places(input.ensemble.places(), baseline.ensemble.places());
  const bool are_lone = own.size() == 1 && others.size() == 1;
  const bool is_grid = std::holds_alternative<Grid>(input.ensemble.places());
  std::array<std::vector<LevelSite>, 2> shared;
  for (const LevelSite& site : own) {
    if (!are_alike && (is_grid || site.place == LevelSite::kAllPlaces)) continue;
    const auto other = std::ranges::find_if(others, [&](const LevelSite& one) {
      return (are_lone || one.name == site.name) && one.is_areal == site.is_areal;
    });
    if (other == others.end()) continue;
    shared[0].push_back(site);
    shared[1].push_back(*other);
  }
  if (shared[0].empty()) {
    refuse_baseline(baseline,
                    "has none of the ensemble's sites; simulate both at the same "
                    "stations or catchments, or on the same grid");
  }
  return shared;
}

/// The total of each calendar month and, last, of twelve months in a row, through all years.
class MonthlyTotals {
 public:
  void add(float depth_mm) { open_.add(depth_mm); }

  /// `month` counts from 0. It needs nine tenths of its `steps`.
  void close(int month, double steps) {
    const double total_mm = open_.count >= 0.9 * steps ? open_.mean() * steps : kUnknown;
    open_ = {};
    if (std::isnan(total_mm) || month != next_month_) year_mm_ = {};
    next_month_ = (month + 1) % kMonths;
    if (std::isnan(total_mm)) return;
    totals_mm[month].push_back(total_mm);
    year_mm_.add(total_mm);
    if (year_mm_.count == kMonths) totals_mm.back().push_back(std::exchange(year_mm_, {}).total);
  }

  std::array<std::vector<double>, kMonths + 1> totals_mm;

 private:
  RunningMean open_;
  RunningMean year_mm_;
  int next_month_ = 0;
};

std::vector<MonthlyTotals> monthly_totals(const ReportInput& input,
                                          const std::vector<LevelSite>& sites) {
  const TimeAxis& time = input.ensemble.time();
  std::vector<MonthlyTotals> totals(sites.size());
  for (int64_t member = 0; member < input.ensemble.size(); ++member) {
    Date date = date_of(time.start);
    const auto length = [&] { return days_in_month(date.year, date.month) * kDay; };
    Seconds end = start_of({date.year, date.month, 1}) + length();
    const auto close = [&] {
      const double steps = static_cast<double>(length()) / static_cast<double>(time.step);
      for (MonthlyTotals& site : totals) site.close(date.month - 1, steps);
    };
    stream_sites(input, member, sites, [&](int64_t step, std::span<const float> depths_mm) {
      for (; !depths_mm.empty(); depths_mm = depths_mm.subspan(sites.size()), ++step) {
        if (time.start_of(step) >= end) {
          close();
          date = date_of(time.start_of(step));
          end = start_of({date.year, date.month, 1}) + length();
        }
        for (size_t s = 0; s < sites.size(); ++s) totals[s].add(depths_mm[s]);
      }
    });
    close();
  }
  return totals;
}

/// Lists the changes for the JSON file as it lays them out for the page.
class ChangeTables {
 public:
  ChangeTables(const ReportInput& input, const ReportInput& baseline)
      : input_(input),
        baseline_(baseline),
        sites_(shared_sites(input, baseline)),
        share_record_(share_record(input, baseline)) {}

  [[nodiscard]] Html explanation(Seconds step) const {
    return paragraph(fmt::format("The change from {} in per cent, its 90 % band, and the two "
                                 "depths in mm. Sums slide by "
                                 "steps of {} in both.",
                                 file_name_of(baseline_), length_text(step))) +
           notice(share_record_
                      ? "Both ensembles were learnt from the same record, whose errors cancel in "
                        "the change. So the band is the chance of the simulated years, and more of "
                        "them narrow it. It takes the change factors, or the scenario, as exact."
                      : "The ensembles were not learnt from the same record, so the band allows "
                        "for the length of each record as well as for the simulated years.");
  }

  [[nodiscard]] Html means() {
    const std::vector<MonthlyTotals> after = monthly_totals(input_, sites_[0]);
    const std::vector<MonthlyTotals> before = monthly_totals(baseline_, sites_[1]);
    std::vector<std::string> header{"Change (%) at"};
    for (int m = 0; m < kMonths; ++m) header.push_back(Abscissa::months().text(m).substr(0, 3));
    header.emplace_back("Year");
    std::vector<std::vector<Html>> rows;
    for (size_t s = 0; s < after.size(); ++s) {
      const LevelSite& site = sites_[0][s];
      rows.push_back({escaped(input_.label_of(site.name))});
      for (int64_t m = 0; m <= kMonths; ++m) {
        const Change change(mean_level(before[s].totals_mm[m], record_years_of(baseline_)),
                            mean_level(after[s].totals_mm[m], record_years_of(input_)),
                            share_record_);
        rows.back().push_back(change.html());
        const bool is_year = m == kMonths;
        keep("mean", site, is_year ? "12mo" : "1mo", kUnknown,
             is_year ? Records::Cell(kUnknown) : Records::Cell(m + 1), change);
      }
    }
    return heading("Mean rain") + table(header, rows, "levels");
  }

  [[nodiscard]] Html levels(const LevelChoices& choices, Seconds step) {
    const LevelSet after(input_, RecordMaxima(input_), sites_[0], choices, step);
    const LevelSet before(baseline_, RecordMaxima(baseline_), sites_[1], choices, step);
    const auto change_at = [&](size_t site, size_t row, size_t period) {
      return Change(before.of(site, row)[period], after.of(site, row)[period], share_record_);
    };
    for (size_t i = 0; i < after.levels.size(); ++i) {
      const size_t site = i / after.rows.size();
      const LevelRow& row = after.rows[i % after.rows.size()];
      for (size_t p = 0; p < after.periods.size(); ++p) {
        keep(row.is_drought() ? "drought_level" : "return_level", after.sites[site],
             row.duration.key(), period_cell(after.periods[p]), kUnknown,
             change_at(site, i % after.rows.size(), p));
      }
    }
    const LevelCell cell = [&](size_t site, size_t row, size_t period) {
      return change_at(site, row, period).html();
    };
    Html html;
    for (const bool are_droughts : {false, true}) {
      const Html tables = LevelTables{input_, after, are_droughts, "Change (%)", cell}.html();
      if (!tables.empty())
        html += heading(are_droughts ? "Drought levels" : "Return levels") + tables;
    }
    return html;
  }

  Records records{"changes",
                  {"name", "site", "kind", "duration", "years", "month", "baseline", "depth",
                   "ratio", "low", "high"}};

 private:
  void keep(const char* name, const LevelSite& site, const std::string& duration,
            const Records::Cell& years, const Records::Cell& month, const Change& change) {
    if (!change.exists()) return;
    records.rows.push_back({name, site.name, site.kind(), duration, years, month,
                            change.baseline_mm, change.depth_mm, change.ratio, change.low,
                            change.high});
  }

  const ReportInput& input_;
  const ReportInput& baseline_;
  std::array<std::vector<LevelSite>, 2> sites_;
  bool share_record_;
};

}  // namespace

void show_changes(const ReportInput& input, const ReportInput& baseline,
                  const LevelChoices& choices, Report& report) {
  if (!has_levels(input) || !has_levels(baseline)) {
    refuse_baseline(baseline, fmt::format("only climates can be compared, and {} has no members "
                                          "that are years of weather; leave the flag out",
                                          file_name_of(has_levels(input) ? baseline : input)));
  }
  const TimeAxis& time = input.ensemble.time();
  const TimeAxis& before = baseline.ensemble.time();
  // Sums that slide by a finer step are larger, which must not pass for a change.
  const Seconds step = std::lcm(time.step, before.step);
  if (time.step != before.step && !(time.is_consecutive() && before.is_consecutive())) {
    refuse_baseline(baseline, "has another step than the ensemble; simulate both at the same");
  }
  ChangeTables tables(input, baseline);
  report.facts.push_back({"Baseline", file_name_of(baseline)});
  report.show(kChangesSection, tables.explanation(step));
  report.show(kChangesSection, tables.means());
  report.show(kChangesSection, tables.levels(choices, step));
  report.records.push_back(std::move(tables.records));
}

}  // namespace ombros::report
