#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/random.hpp"
#include "experiment/keys/settings.hpp"
#include "methods/disaggregate/disaggregate.hpp"
#include "methods/in_memory.hpp"
#include "schema/design_table.hpp"
#include "statistics/aggregation.hpp"
#include "statistics/annual_extremes.hpp"
#include "statistics/correlation.hpp"
#include "statistics/longer_steps.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"
#include "support/support.hpp"

namespace ombros::disaggregate {
namespace {

using test::at;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr int64_t kDays = 7305;

SeriesTable made_up_weather() {
  Random random(1, "weather");
  SeriesTable weather{{at("2001-01-01"), kDay, kDays}, {{kTemperature}}};
  for (int64_t day = 0; day < kDays; ++day) {
    weather.columns[0].values.push_back(static_cast<float>(10 + 4 * random.normal()));
  }
  return weather;
}

/// A thresholded autoregression with an afternoon peak. Gauges share half of its variance. With
/// `roughness_per_k`, warm days are more ragged.
SeriesTable made_up_gauges(uint64_t seed, int gauges = 1, Seconds step = kHour,
                           int64_t days = kDays, double roughness_per_k = 0) {
  Random random(seed, "gauges");
  const std::vector<float> celsius = made_up_weather().columns[0].values;
  SeriesTable table{{at("2001-01-01"), step, days * kDay / step}};
  for (int g = 0; g < gauges; ++g) table.columns.push_back({"g" + std::to_string(g)});
  const double hours = static_cast<double>(step) / kHour;
  const auto advance = [&](double& state, double memory_h) {
    const double kept = std::exp(-hours / memory_h);
    return state = kept * state + std::sqrt(1 - kept * kept) * random.normal();
  };
  double shared = 0;
  std::vector<double> own(gauges);
  for (int64_t t = 0; t < table.time.count; ++t) {
    advance(shared, 12);
    const double cycle =
        std::cos(2 * std::numbers::pi * (static_cast<double>(t) * hours - 16) / 24);
    const double roughness = 0.4 * std::exp(roughness_per_k * (celsius[t * step / kDay] - 10));
    for (int g = 0; g < gauges; ++g) {
      const double lift = 0.85 * shared + 0.5 * advance(own[g], 3) + 0.15 * cycle - 1.1;
      const double mm = lift > 0 ? 1.5 * hours * lift * std::exp(roughness * random.normal()) : 0;
      table.columns[g].values.push_back(static_cast<float>(std::ceil(100 * mm) / 100));
    }
  }
  return table;
}

SeriesTable totals_of(const SeriesTable& fine, Seconds step = kDay, Seconds origin = 0) {
  SeriesTable coarse{lined_up(fine.time, step, origin)};
  for (const Series& gauge : fine.columns) {
    coarse.columns.push_back({gauge.name, on_longer_steps(gauge.values, fine.time, coarse.time)});
  }
  return coarse;
}

struct Study {
  SeriesTable rain;
  GaugeRecords fine;
  std::string yaml = "realizations: 1";
  std::map<std::string, Input> more;

  [[nodiscard]] MemoryEnsemble run(int threads = 1) const {
    Experiment experiment = read_settings(test::yaml(yaml), entry());
    experiment.inputs = more;
    experiment.inputs["rain"] = {"rain.csv", rain};
    experiment.inputs["fine"] = {"fine.csv", fine};
    return run_in_memory(entry(), experiment, threads, ThreadUse::whole_items);
  }
  [[nodiscard]] std::string error() const {
    return test::input_error([&] { static_cast<void>(run()); });
  }
};

std::vector<float> gauge_of(const MemoryEnsemble& ensemble, int64_t gauge = 0) {
  const std::vector<float> all = ensemble.member_mm(0);
  std::vector<float> one;
  for (size_t i = gauge; i < all.size(); i += place_count(ensemble.layout.places))
    one.push_back(all[i]);
  return one;
}

double wet_share(const std::vector<float>& mm) {
  return static_cast<double>(std::ranges::count_if(mm, [](float v) { return v > 0; })) /
         static_cast<double>(mm.size());
}

/// Of the roots of the hours before and after a time of day.
double correlation_at(const std::vector<float>& mm, size_t hour) {
  CorrelationSums sums;
  for (size_t t = 24 + hour; t < mm.size(); t += 24)
    sums.add(std::sqrt(mm[t - 1]), std::sqrt(mm[t]));
  return sums.correlation();
}

double share_between(const std::vector<float>& mm, const TimeAxis& time, int from_h, int to_h) {
  double inside = 0;
  for (int64_t t = 0; t < time.count; ++t) {
    const int64_t hour = time.start_of(t) % kDay / kHour;
    inside += hour >= from_h && hour < to_h ? mm[t] : 0;
  }
  return inside / std::accumulate(mm.begin(), mm.end(), 0.0);
}

/// The mean share of the wettest hour in days of 5 mm or more.
double peak_share(const std::vector<float>& mm) {
  const std::vector<float> totals = aggregate(mm, 24);
  const std::vector<float> peaks = aggregate(mm, 24, 1, Aggregation::greatest);
  std::vector<double> shares;
  for (size_t day = 0; day < totals.size(); ++day) {
    if (totals[day] >= 5) shares.push_back(peaks[day] / totals[day]);
  }
  return mean(shares);
}

TEST(Disaggregate, KeepsEveryTotalAndEveryGap) {
  for (const auto& [coarse, step] :
       std::vector<std::pair<Seconds, std::string>>{{kDay, "10min"},
                                                    {kDay, "8h"},
                                                    {kHour, "15min"},
                                                    {3 * kDay, "2h"},
                                                    {3 * kHour, "20min"}}) {
    Study study{totals_of(made_up_gauges(1, 3, kHour, 400), coarse, 7 * kHour),
                {made_up_gauges(2, 2, 10 * kMinute, 800)},
                "realizations: 1\nstep: " + step};
    study.rain.columns[1].values[40] = kMissing;
    study.rain.columns[2].values[41] = 900;
    study.rain.columns[2].values[42] = 1e-20F;
    const MemoryEnsemble ensemble = study.run();
    const TimeAxis& time = ensemble.layout.time;
    EXPECT_EQ(time.span(), study.rain.time.span());
    const int64_t parts = coarse / time.step;
    for (int64_t g = 0; g < 3; ++g) {
      const std::vector<float> mm = gauge_of(ensemble, g);
      EXPECT_EQ(std::ranges::count_if(mm, [](float v) { return !(v >= 0); }), g == 1 ? parts : 0);
      const std::vector<float> totals = aggregate(mm, parts);
      for (size_t t = 0; t < totals.size(); ++t) {
        const float wanted = study.rain.columns[g].values[t];
        ASSERT_TRUE(totals[t] == wanted || (std::isnan(wanted) && std::isnan(totals[t]))) << step;
      }
    }
  }
}

TEST(Disaggregate, GivesTheSameBitsHoweverTimeIsCut) {
  Study study{totals_of(made_up_gauges(1, 2)), {made_up_gauges(2, 2, kHour, 1500)}};
  for (Series& gauge : study.rain.columns) {
    for (float& total : gauge.values) total += 0.3F;  // no dry day ever restarts the chain
  }
  study.yaml = "realizations: 2";
  const MemoryEnsemble whole = study.run(2);
  EXPECT_NE(whole.member_mm(0), whole.member_mm(1));
  study.yaml = "realizations: 1\nfirst_realization: 1\nperiod: {start: 2005-03-17, years: 7}";
  const MemoryEnsemble part = study.run();
  const std::vector<float> all = whole.member_mm(1);
  const int64_t first = 2 * whole.layout.time.find(part.layout.time.start).value();
  EXPECT_TRUE(std::ranges::equal(part.member_mm(0),
                                 std::span(all).subspan(first, 2 * part.layout.time.count)));
}

// Each tolerance is about three standard deviations of the difference between two such records.
TEST(Disaggregate, RecoversTheHoursOfAnUnseenRecord) {
  const SeriesTable truth = made_up_gauges(1);
  const std::vector<float>& hours = truth.columns[0].values;
  const MemoryEnsemble ensemble = Study{totals_of(truth), {made_up_gauges(2)}}.run();
  const std::vector<float> mm = gauge_of(ensemble);
  EXPECT_THAT(ensemble.warnings, IsEmpty());
  EXPECT_NEAR(wet_share(mm) / wet_share(hours), 1, 0.02);
  EXPECT_NEAR(variance(to_doubles(mm)) / variance(to_doubles(hours)), 1, 0.05);
  EXPECT_NEAR(peak_share(mm) / peak_share(hours), 1, 0.04);
  // The method loses about 0.04 here, beside chance.
  EXPECT_NEAR(correlation_at(mm, 0), correlation_at(hours, 0) - 0.04, 0.05);
  EXPECT_GT(share_between(hours, truth.time, 12, 20), 0.4);
  EXPECT_NEAR(share_between(mm, truth.time, 12, 20), share_between(hours, truth.time, 12, 20),
              0.025);
}

TEST(Disaggregate, CutsTheRecordWhereTheDailyGaugeIsRead) {
  const SeriesTable truth = made_up_gauges(1);
  const MemoryEnsemble ensemble =
      Study{totals_of(truth, kDay, 9 * kHour), {made_up_gauges(2)}}.run();
  EXPECT_EQ(ensemble.layout.time.start, at("2001-01-01T09:00"));
  EXPECT_NEAR(share_between(gauge_of(ensemble), ensemble.layout.time, 12, 20),
              share_between(truth.columns[0].values, truth.time, 12, 20), 0.025);
}

TEST(Disaggregate, NeverMakesADayItsOwnAnalogue) {
  const SeriesTable truth = made_up_gauges(1, 1, 6 * kHour);
  const std::vector<float>& blocks = truth.columns[0].values;
  Study study{totals_of(truth), {truth}, "realizations: 1\noptions: {neighbours: 1}"};
  const auto copied_days = [&] {
    const std::vector<float> mm = gauge_of(study.run());
    int copied = 0;
    for (size_t t = 0; t < mm.size(); t += 4) {
      copied += std::equal(&mm[t], &mm[t] + 4, &blocks[t],
                           [](float a, float b) { return b > 0 && std::abs(a / b - 1) < 1e-3; });
    }
    return copied;
  };
  EXPECT_EQ(copied_days(), 0);
  study.rain.time.start += kDays * kDay;  // on other dates, the same days are found
  EXPECT_GT(copied_days(), 10);
}

TEST(Disaggregate, KeepsTheLinksBetweenGauges) {
  const SeriesTable truth = made_up_gauges(1, 4, kHour, 3000);
  const double observed = series_correlation(truth.columns[2].values, truth.columns[3].values);
  for (const auto& [fine_gauges, tolerance] : {std::pair(4, 0.06), {1, 0.2}}) {
    const MemoryEnsemble ensemble =
        Study{totals_of(truth), {made_up_gauges(2, fine_gauges, kHour, 3000)}}.run();
    EXPECT_NEAR(series_correlation(gauge_of(ensemble, 2), gauge_of(ensemble, 3)), observed,
                tolerance);
    EXPECT_NEAR(wet_share(gauge_of(ensemble, 3)) / wet_share(truth.columns[3].values), 1, 0.06);
  }
}

TEST(Disaggregate, TakesHoursFromTheLongRecordAndMinutesFromTheShortOne) {
  const SeriesTable hourly = made_up_gauges(2);
  SeriesTable minutes = made_up_gauges(3, 1, 10 * kMinute, 400);
  minutes.time.start -= 12 * kHour;  // its daily cycle is the reverse
  const MemoryEnsemble ensemble =
      Study{totals_of(made_up_gauges(1, 1, kHour, 3000)), {minutes, hourly}}.run();
  EXPECT_EQ(ensemble.layout.time.step, 10 * kMinute);
  EXPECT_NEAR(share_between(gauge_of(ensemble), ensemble.layout.time, 12, 20),
              share_between(hourly.columns[0].values, hourly.time, 12, 20), 0.03);
}

TEST(Disaggregate, SharpensTheBurstsOfAWarmerClimate) {
  const auto peak_share_at = [](float warming_k, double roughness_per_k) {
    Study study{totals_of(made_up_gauges(1)),
                {made_up_gauges(2, 1, kHour, kDays, roughness_per_k)}};
    study.rain.time.start += kDays * kDay;
    SeriesTable weather = made_up_weather();
    std::vector<float>& celsius = weather.columns[0].values;
    for (int64_t day = 0; day < kDays; ++day) celsius.push_back(celsius[day] + warming_k);
    weather.time.count *= 2;
    study.more["weather"] = {"weather.csv", weather};
    const MemoryEnsemble ensemble = study.run();
    EXPECT_EQ(ensemble.written.at("weather/temperature").as<float>().back(), celsius.back());
    return peak_share(gauge_of(ensemble));
  };
  EXPECT_GT(peak_share_at(4, 0.1) / peak_share_at(0, 0.1), 1.07);
  EXPECT_NEAR(peak_share_at(4, 0) / peak_share_at(0, 0), 1, 0.035);
}

TEST(Disaggregate, SteersTheBurstsTowardsDesignDepths) {
  Study study{totals_of(made_up_gauges(1)), {made_up_gauges(2, 1, kHour, 3000)}, "realizations: 5"};
  const DesignTable table{{{kHour, 5, 1}}};
  const auto depth_mm = [&](const MemoryEnsemble& ensemble) {
    std::vector<double> maxima;
    for (int member = 0; member < 5; ++member) {
      AnnualExtremes extremes(ensemble.layout.time, 1, {1});
      extremes.add(ensemble.member_mm(member));
      std::ranges::copy(extremes.depths_mm(0, 0, 0.9), std::back_inserter(maxima));
    }
    return table.gumbel_depth_mm(table.rows[0], maxima);
  };
  const auto run_with = [&](double wanted_mm) {
    study.more["idf"] = {
        "idf.csv", NumberTable{{"duration", {3600}}, {"years", {5}}, {"depth_mm", {wanted_mm}}}};
    return study.run();
  };
  const double free_mm = depth_mm(study.run());
  for (const double ratio : {0.75, 1.5}) {
    const MemoryEnsemble steered = run_with(ratio * free_mm);
    EXPECT_NEAR(depth_mm(steered) / (ratio * free_mm), 1, 0.07);
    EXPECT_THAT(steered.warnings, IsEmpty());
  }
  EXPECT_THAT(run_with(20 * free_mm).warnings, Contains(HasSubstr("stay off inputs.idf by -")));
  study.yaml += "\noptions: {follow_idf: false}";
  EXPECT_EQ(depth_mm(run_with(2 * free_mm)), free_mm);
}

TEST(Disaggregate, WarnsOfAnotherClimate) {
  Study study{totals_of(made_up_gauges(1, 1, kHour, 2000)), {made_up_gauges(2, 1, kHour, 2000)}};
  EXPECT_THAT(study.run().warnings, Not(Contains(HasSubstr("another climate"))));
  for (float& depth : study.fine[0].columns[0].values) depth *= 2;
  EXPECT_THAT(study.run().warnings, Contains(HasSubstr("another climate")));
}

TEST(Disaggregate, NamesTheCauseOfBadInput) {
  const SeriesTable hours = made_up_gauges(1, 1, kHour, 730);
  const auto error_with = [&](const std::string& yaml) {
    return Study{totals_of(hours), {hours}, yaml}.error();
  };
  EXPECT_THAT(error_with("step: 7h"), HasSubstr("does not divide the 1d of inputs.rain into parts; "
                                                "set one that does, such as 6h"));
  EXPECT_THAT(error_with("step: 5min"), HasSubstr("finer than the 1h of inputs.fine"));
  EXPECT_THAT(error_with("period: {start: 2002-01-01, years: 5}"), HasSubstr("must lie inside"));
  EXPECT_THAT(error_with("training: {start: 1950-01-01, years: 5}"), HasSubstr("holds nothing"));
  EXPECT_THAT((Study{hours, {hours}}.error()), HasSubstr("no finer than"));

  const std::string summer = "realizations: 1\ntraining: {start: 2001-05-01, end: 2001-09-30}\n";
  EXPECT_THAT(error_with(summer),
              HasSubstr("nothing whole for January to April and October to December"));
  EXPECT_THAT(
      (Study{totals_of(hours), {hours}, summer + "options: {borrow_seasons: true}"}.run().warnings),
      Contains(HasSubstr("lacks a season")));

  Study dry{totals_of(hours), {hours}};
  std::ranges::fill(dry.fine[0].columns[0].values, 0);
  EXPECT_THAT(dry.error(), HasSubstr("has 0 wet days without a gap"));
}

}  // namespace
}  // namespace ombros::disaggregate
