#include "methods/neyman_scott/options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/shared/weather/weather_plan.hpp"

namespace ombros::neyman_scott {
namespace {

struct DefaultWeight {
  const char* name;
  double weight;
  double paper_weight;
  const char* meaning;
};

struct AddedWeight {
  const char* statistic;
  WeightedStatistic::Role role;
  double weight;
  const char* meaning;
};
constexpr std::array<AddedWeight, 5> kAddedWeights{{
    {"dry_dry_1d", WeightedStatistic::Role::added, 24,
     "the chance that a dry day follows a dry one"},
    {"dry_7d", WeightedStatistic::Role::added, 10, "the share of dry weeks"},
    {"cross_correlation_1h", WeightedStatistic::Role::added, 8,
     "the correlation of hourly rain, where there are two hourly gauges"},
    {"dry_1d", WeightedStatistic::Role::light_days, 12,
     "the share of days with less rain than the median wet day"},
    {"variance_30d", WeightedStatistic::Role::monthly_totals, 1, "the variance of monthly totals"},
}};

// The paper names its statistics but not their weights.
constexpr std::array<DefaultWeight, 10> kDefaultWeights{{
    {"variance_1d", 4, 2, "the variance of daily rain"},
    {"skewness_1d", 2, 2, "the skewness of daily rain"},
    {"dry_1d", 18, 6, "the share of dry days"},
    {"autocorrelation_1d", 10, 3, "the correlation of one day with the next"},
    {"cross_correlation_1d", 8, 2, "the correlation of daily rain between gauges"},
    {"variance_3d", 4, 0, "the variance of three-day rain"},
    {"variance_1h", 12, 3, "the variance of hourly rain"},
    {"dry_1h", 10, 5, "the share of dry hours"},
    {"skewness_1h", 5, 0, "the skewness of hourly rain, where there are hourly gauges"},
    {"autocorrelation_1h", 2, 0,
     "the correlation of one hour with the next, where there are hourly gauges"},
}};

struct DefaultBounds {
  Interval bounds;
  Interval limits;
  const char* unit;
  const char* meaning;
};
constexpr std::array<DefaultBounds, kParameters> kDefaultBounds{{
    {{1e-5, 0.1}, {1e-7, 1}, "1/h", "the rate of storms"},
    {{0.01, 1}, {0.005, 100}, "1/h", "1 / the mean delay of a cell after its storm"},
    {{0.1, 12}, {0.01, 1000}, "1/h", "1 / the mean duration of a cell"},
    {{0.45, 2}, {0.3, 3}, "", "the Weibull shape of the intensities; [1, 1] is exponential"},
    {{0.5, 100}, {0.01, 1000}, "", "the number of cells that a storm puts on a gauge"},
    {{0.002, 0.5}, {1e-4, 100}, "1/km", "1 / the mean radius of a cell"},
    {{5, 200}, {1, 1e4}, "km/h", "the speed of the storms, where there are two hourly gauges"},
}};

template <typename Enum>
std::optional<Enum> as_enum(const std::optional<std::string>& name,
                            const std::vector<std::string>& names) {
  if (!name) return std::nullopt;
  return static_cast<Enum>(std::ranges::find(names, *name) - names.begin());
}

void add_statistic(const OptionReader& reader, const Setting& given,
                   std::vector<WeightedStatistic>& statistics) {
  const std::optional<RainStatistic> statistic = RainStatistic::parse(given.key);
  if (!statistic || statistic->duration < kMinute || statistic->duration > 10 * kDay) {
    given.fail(
        "is not a statistic; join one of variance, skewness, dry, dry_dry, wet_wet, "
        "autocorrelation and cross_correlation to a duration from 1min to 10d, as in wet_wet_1d, "
        "variance_6h or autocorrelation_1d_lag2");
  }
  if (statistic->kind == StatisticKind::mean) {
    given.fail("has no effect, since the mean is always fitted exactly; remove it");
  }
  std::erase_if(statistics, [&](const WeightedStatistic& known) {
    return known.role == WeightedStatistic::Role::added && known.key() == statistic->name() &&
           reader.given("weights." + known.key()) == nullptr;
  });
  for (const WeightedStatistic& known : statistics) {
    if (known.key() != statistic->name()) continue;
    given.fail(fmt::format("is among the statistics already; set its weight as options.{}.{}",
                           known.is_asked ? "statistics" : "weights", statistic->name()));
  }
  statistics.push_back({*statistic, given.number(Range::at_least(0)), true});
}

std::vector<WeightedStatistic> read_statistics(OptionReader& reader, const Options& options) {
  const double hourly_mm = reader.number("hourly_dry_threshold", kPaperHourlyThresholdMm, {0, 2},
                                         "mm", "the same for windows shorter than a day");
  std::vector<WeightedStatistic> statistics{{RainStatistic{}}};
  for (const DefaultWeight& row : kDefaultWeights) {
    const std::string name = std::string("weights.") + row.name;
    const double weight = reader.number(name, options.is_paper ? row.paper_weight : row.weight,
                                        Range::at_least(0), "", row.meaning);
    statistics.push_back({*RainStatistic::parse(row.name), weight});
  }
  for (const AddedWeight& row : kAddedWeights) {
    WeightedStatistic added{.statistic = *RainStatistic::parse(row.statistic), .role = row.role};
    added.weight =
        reader.number("weights." + added.key(), options.has_published_fit() ? 0 : row.weight,
                      Range::at_least(0), "", row.meaning);
    if (added.weight > 0) statistics.push_back(added);
  }
  const Setting* further =
      reader.tree("statistics", "{wet_wet_1d: 4, variance_6h: 1}",
                  "further statistics to fit, each with its weight; 0 only reports one");
  if (further != nullptr) {
    if (!further->is_map()) further->fail("must pair names with weights, as in {wet_wet_1d: 4}");
    for (const Setting& given : further->children) add_statistic(reader, given, statistics);
  }
  for (WeightedStatistic& one : statistics) {
    one.statistic.dry_below_mm =
        one.statistic.duration < kDay ? hourly_mm : options.dry_threshold_mm;
  }
  return statistics;
}

Interval read_bounds(OptionReader& reader, int parameter, bool is_paper) {
  const DefaultBounds& row = kDefaultBounds[parameter];
  Interval fallback = row.bounds;
  if (is_paper && parameter == kShape) fallback = {1, 1};
  if (is_paper && parameter == kBeta) fallback.low = 0.02;
  const std::string name = "bounds." + kParameterNames[parameter];
  const std::vector<double> ends =
      reader.numbers(name, {fallback.low, fallback.high}, {row.limits.low, row.limits.high},
                     row.unit, row.meaning);
  if (ends.empty() || ends.size() > 2 || ends.front() > ends.back()) {
    reader.given(name)->fail("must be [lowest, highest], or one number to hold it fixed");
  }
  return {ends.front(), ends.back()};
}

}  // namespace

std::string WeightedStatistic::key() const {
  if (is_stored()) return statistic.name();
  return role == Role::light_days ? "light_days" : "monthly_totals";
}

Options read_options(OptionReader& reader) {
  Options options;
  options.is_paper = reader.paper_preset();
  options.variant = as_enum<Variant>(
      reader.optional_choice("variant", kVariantNames,
                             "nsrp is the model of one site; a network gets nsar, whose density "
                             "of cells varies in space, or stnsrp, where it is uniform"),
      kVariantNames);
  options.activation = as_enum<Activation>(
      reader.optional_choice("activation", kActivationNames,
                             "whether nsar's density acts on each place under a cell (the default "
                             "of a fit) or on its centre (the paper, and given parameters)"),
      kActivationNames);
  options.interpolation = *as_enum<Interpolation>(
      reader.choice("interpolation", options.is_paper ? "inverse-distance" : "kriging",
                    kInterpolationNames,
                    "of the parameters between gauges; kriging uses elevation where it helps"),
      kInterpolationNames);
  options.has_persistence = reader.flag(
      "persistence", !options.is_paper,
      "wet and dry years, from a slow factor on the storms that is fitted to the record");
  options.storm_types = reader.optional_integer(
      "storm_types", {1, kMostStormTypes}, "",
      "independent types of storm; auto takes a second only where one fits poorly");
  options.corrects_spill =
      reader.flag("spill_correction", !options.is_paper,
                  "allow for the rain that a month's last storms bring to the next month");
  options.dry_threshold_mm = reader.number("dry_threshold", 0.2, {0, 10}, "mm",
                                           "a day, or a longer window, with less rain is dry");
  options.statistics = read_statistics(reader, options);
  for (int parameter = 0; parameter < kParameters; ++parameter) {
    options.bounds[parameter] = read_bounds(reader, parameter, options.is_paper);
  }
  options.latitude_deg = read_latitude(reader);
  return options;
}

}  // namespace ombros::neyman_scott
