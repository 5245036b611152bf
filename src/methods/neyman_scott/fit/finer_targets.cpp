#include "methods/neyman_scott/fit/finer_targets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "methods/shared/places.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr double kCompleteShare = 0.9;  // of a month's days, for it to enter a regression
constexpr size_t kFewestSamples = 24;

/// link(fine statistic) = intercept + slope link(daily statistic). The link is the logarithm of a
/// variance and the log odds of a dry share. Other statistics are carried over unchanged.
struct Regression {
  StatisticKind kind = StatisticKind::variance;
  double slope = 0;
  Monthly intercept{};
  std::map<std::string, Monthly> own_intercepts;  ///< of the gauges that have a fine record

  /// The paper's, for hours, from four gauges in the Pyrenees.
  [[nodiscard]] static Regression published(StatisticKind kind) {
    Regression regression{kind};
    regression.intercept.fill(kUnknown);
    if (kind == StatisticKind::variance) {
      regression.slope = 0.87418;
      regression.intercept.fill(std::log(0.016797));
    } else if (kind == StatisticKind::dry) {
      regression.slope = 0.98659;
      regression.intercept.fill(1.4310);
    }
    return regression;
  }

  [[nodiscard]] bool has_predictor() const {
    return kind == StatisticKind::variance || kind == StatisticKind::dry;
  }
  [[nodiscard]] RainStatistic predictor() const { return {kind, kDay, 1, 1.0}; }

  /// NaN at the ends of the range, which say nothing of a line.
  [[nodiscard]] double link(double value) const {
    if (!has_predictor()) return value;
    const double linked = std::log(kind == StatisticKind::dry ? value / (1 - value) : value);
    return std::isfinite(linked) ? linked : kUnknown;
  }
  [[nodiscard]] double residual(double fine, double daily) const {
    return has_predictor() ? link(fine) - slope * link(daily) : fine;
  }
  [[nodiscard]] double predict(const std::string& gauge, int month, double daily) const {
    const auto own = own_intercepts.find(gauge);
    const bool has_own = own != own_intercepts.end() && !std::isnan(own->second[month]);
    const double offset = has_own ? own->second[month] : intercept[month];
    if (!has_predictor()) return offset;
    const double value = std::exp(offset + slope * link(daily));
    return kind == StatisticKind::dry ? value / (1 + value) : value;
  }
};

/// One gauge of `inputs.hourly`, summed to the fine duration and to days.
struct FineGauge {
  std::string name;
  std::vector<float> fine;
  std::vector<float> daily;
};

class FineRecords {
 public:
  FineRecords(const SeriesTable& table, const RainStatistic& statistic)
      : statistic_(statistic), fine_(table.time, statistic.duration), daily_(table.time, kDay) {
    for (const Series& gauge : table.columns) {
      gauges_.push_back({gauge.name, fine_.sums(gauge.values), daily_.sums(gauge.values)});
    }
  }

  /// The paper's regression over single months of record. With `is_seasonal` the slope compares
  /// like months only, and each calendar month gets the intercept that reproduces its statistic.
  [[nodiscard]] Regression regress(bool is_seasonal) const {
    Regression regression = Regression::published(statistic_.kind);
    if (statistic_.duration != kHour) regression.intercept.fill(kUnknown);
    if (regression.has_predictor()) fit_line(is_seasonal, regression);
    if (is_seasonal || !regression.has_predictor()) fit_intercepts(regression);
    return regression;
  }

 private:
  /// The linked statistics of the complete months of record.
  struct Samples {
    std::vector<double> daily;
    std::vector<double> fine;
  };

  void collect(const Regression& regression, int month, Samples& samples) const {
    const int64_t per_day = kDay / statistic_.duration;
    for (const FineGauge& gauge : gauges_) {
      for (const MonthlyWindows::Run& run : daily_.runs(month)) {
        const std::span<const MonthlyWindows::Run> days(&run, 1);
        const auto hours = std::ranges::find_if(fine_.runs(month), [&](const auto& one) {
          return std::abs(one.first - run.first * per_day) <= per_day;
        });
        const auto known = static_cast<double>(MonthlyWindows::known(days, gauge.daily));
        if (known < kCompleteShare * 30 || hours == fine_.runs(month).end()) continue;
        const double x = regression.link(daily_.over(days, regression.predictor(), gauge.daily));
        const double y = regression.link(fine_.over({&*hours, 1}, statistic_, gauge.fine));
        if (std::isunordered(x, y)) continue;
        samples.daily.push_back(x);
        samples.fine.push_back(y);
      }
    }
  }

  void fit_line(bool is_seasonal, Regression& regression) const {
    std::array<Samples, kMonths> by_month;
    Samples all;
    for (int month = 0; month < kMonths; ++month) {
      collect(regression, month, by_month[month]);
      std::ranges::copy(by_month[month].daily, std::back_inserter(all.daily));
      std::ranges::copy(by_month[month].fine, std::back_inserter(all.fine));
    }
    double products = 0;
    double squares = 0;
    for (const Samples& samples : by_month) {
      const double centre = mean(is_seasonal ? samples.daily : all.daily);
      for (size_t i = 0; i < samples.daily.size(); ++i) {
        products += (samples.daily[i] - centre) * samples.fine[i];
        squares += (samples.daily[i] - centre) * (samples.daily[i] - centre);
      }
    }
    if (all.daily.size() >= kFewestSamples && squares > 0) regression.slope = products / squares;
    if (all.daily.empty()) return;
    regression.intercept.fill(mean(all.fine) - regression.slope * mean(all.daily));
  }

  void fit_intercepts(Regression& regression) const {
    for (int month = 0; month < kMonths; ++month) {
      std::vector<double> residuals;
      for (const FineGauge& gauge : gauges_) {
        const auto days = daily_.runs(month);
        const bool is_thin =
            static_cast<double>(MonthlyWindows::known(days, gauge.daily)) < kFewestDays;
        const double fine = fine_.over(fine_.runs(month), statistic_, gauge.fine);
        const double daily = daily_.over(days, regression.predictor(), gauge.daily);
        residuals.push_back(is_thin ? kUnknown : regression.residual(fine, daily));
        regression.own_intercepts[gauge.name][month] = residuals.back();
      }
      if (!std::isnan(mean(residuals))) regression.intercept[month] = mean(residuals);
    }
  }

  RainStatistic statistic_;
  MonthlyWindows fine_;
  MonthlyWindows daily_;
  std::vector<FineGauge> gauges_;
};

void apply(const Regression& regression, const SeriesTable& rain, std::vector<Monthly>& row) {
  const MonthlyWindows days(rain.time, kDay);
  for (size_t gauge = 0; gauge < row.size(); ++gauge) {
    const Series& series = rain.columns[gauge];
    const Monthly daily = days.by_month(regression.predictor(), days.sums(series.values));
    for (int month = 0; month < kMonths; ++month) {
      row[gauge][month] = regression.predict(series.name, month, daily[month]);
    }
  }
}

void use_published(const Experiment& experiment, const SeriesTable& rain,
                   const std::vector<size_t>& rows, Targets& targets, Warnings& warnings) {
  for (const size_t row : rows) {
    const RainStatistic& statistic = targets.table.statistic(row);
    const Regression regression = Regression::published(statistic.kind);
    if (statistic.duration != kHour || !regression.has_predictor()) continue;
    if (statistic.kind == StatisticKind::dry && statistic.dry_below_mm != kPaperHourlyThresholdMm) {
      experiment.fail("options.hourly_dry_threshold",
                      "can only be 0.1 mm without hourly gauges, because the published regression "
                      "is for that threshold; remove it, or give inputs.hourly");
    }
    apply(regression, rain, targets.table[row]);
    if (targets.table.statistics()[row].weight == 0) continue;
    warnings.add(
        "the hourly targets come from the regressions of Burton et al. (2010), which are Pyrenean "
        "and can be far off elsewhere (a third too low in variance for Bavarian summers); give "
        "hourly gauges of the region as inputs.hourly before trusting steps below a day");
  }
}

/// NaN unless `inputs.stations` has both.
double stations_apart_km(const Experiment& experiment, const std::string& a, const std::string& b) {
  const auto* stations = experiment.find<Stations>("stations");
  const Station* one = stations != nullptr ? find_station(*stations, a) : nullptr;
  const Station* other = stations != nullptr ? find_station(*stations, b) : nullptr;
  if (one == nullptr || other == nullptr) return kUnknown;
  const Point metres = metres_per_unit(experiment);
  return std::hypot((one->x - other->x) * metres.x, (one->y - other->y) * metres.y) / 1000;
}

void measure_fine_pairs(const Experiment& experiment, const SeriesTable& rain,
                        const SeriesTable& fine, size_t row, Targets& targets) {
  const RainStatistic& statistic = targets.table.statistic(row);
  const MonthlyWindows windows(fine.time, statistic.duration);
  const size_t gauges = rain.columns.size();
  std::vector<std::vector<float>> sums;
  std::vector<size_t> in_rain;
  for (const Series& gauge : fine.columns) {
    sums.push_back(windows.sums(gauge.values));
    in_rain.push_back(std::ranges::find(rain.columns, gauge.name, &Series::name) -
                      rain.columns.begin());
  }
  for (size_t a = 0; a < sums.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      const Monthly values = windows.by_month(statistic, sums[a], sums[b]);
      const double apart_km =
          stations_apart_km(experiment, fine.columns[a].name, fine.columns[b].name);
      if (in_rain[a] < gauges && in_rain[b] < gauges) {
        targets.table[row][in_rain[a] * gauges + in_rain[b]] = values;
        targets.table[row][in_rain[b] * gauges + in_rain[a]] = values;
      } else if (apart_km >= kSamePlaceKm && !std::isnan(mean(values))) {
        targets.hourly_pairs.push_back({statistic.duration, apart_km, values});
      }
    }
  }
}

}  // namespace

std::optional<SeriesTable> usable_fine_record(const Experiment& experiment) {
  if (experiment.find<SeriesTable>("hourly") == nullptr) return std::nullopt;
  const SeriesTable& record = *experiment.find<SeriesTable>("hourly");
  if (record.time.step <= 0 || kHour % record.time.step != 0) {
    experiment.fail("inputs.hourly",
                    fmt::format("has a step of {}; give hourly values, or finer ones that sum to "
                                "hours",
                                duration_text(record.time.step)));
  }
  SeriesTable table = record.inside(experiment.training.resolve(record.time.span()));
  std::erase_if(table.columns,
                [&](const Series& gauge) { return experiment.is_withheld(gauge.name); });
  const MonthlyWindows days(table.time, kDay);
  for (const Series& gauge : table.columns) {
    const std::vector<float> sums = days.sums(gauge.values);
    for (int month = 0; month < kMonths; ++month) {
      if (static_cast<double>(MonthlyWindows::known(days.runs(month), sums)) >= kFewestDays) {
        return table;
      }
    }
  }
  experiment.fail("inputs.hourly",
                  fmt::format("has no calendar month with {} complete days inside the training "
                              "period at a gauge that is not withheld; give a longer record, or "
                              "remove the input",
                              kFewestDays));
}

void estimate_finer_targets(const Experiment& experiment, const Options& options,
                            const SeriesTable& rain, const std::optional<SeriesTable>& fine,
                            Targets& targets, Warnings& warnings) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < targets.table.rows(); ++row) {
    const Seconds duration = targets.table.statistic(row).duration;
    if (duration % rain.time.step == 0 || kDay % duration != 0) continue;
    if (!targets.table.is_for_pairs(row)) {
      rows.push_back(row);
    } else if (fine && duration % fine->time.step == 0 && rain.columns.size() > 1) {
      measure_fine_pairs(experiment, rain, *fine, row, targets);
    }
  }
  if (!fine) return use_published(experiment, rain, rows, targets, warnings);
  if (rows.empty()) {
    experiment.fail("inputs.hourly",
                    "has no effect, since inputs.rain gives every statistic itself; remove it");
  }
  for (const size_t row : rows) {
    const RainStatistic& statistic = targets.table.statistic(row);
    if (statistic.duration % fine->time.step != 0) continue;
    const Regression regression = FineRecords(*fine, statistic).regress(!options.is_paper);
    apply(regression, rain, targets.table[row]);
    if (!regression.has_predictor()) continue;
    targets.notes.push_back(fmt::format(
        "{} follows from each gauge's daily value by a regression on {}, with the slope {:.2f}.",
        statistic.name(), list_text(fine->names()), regression.slope));
  }
}

}  // namespace ombros::neyman_scott
