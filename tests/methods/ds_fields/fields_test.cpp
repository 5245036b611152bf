// Whole stationary runs: what the fields are made of, known values, gaps and odd inputs.

#include <cstring>
#include <set>

#include "core/grid_stack.hpp"
#include "methods/ds_fields/field/mapping.hpp"
#include "samples.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_fields {
namespace {

using samples::refusal;
using samples::run;
using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::HasSubstr;
using testing::IsNan;
using testing::Not;

const Grid kGrid = samples::grid(18, 20);
constexpr int kCells = 360;

std::vector<float> day_of_showers(int64_t day) {
  Random random(1, "showers", day);
  return samples::showers(kGrid, 2.0 + 1.5 * static_cast<double>(day % 16), random);
}

Experiment stationary(const std::string& options = "",
                      const samples::FieldOfDay& field = day_of_showers, int64_t images = 16) {
  Experiment made = samples::experiment(samples::stack(kGrid, samples::days(images), field),
                                        "stationary: true, " + options);
  made.inputs["elevation"] = {"elevation.nc", Field{kGrid, samples::slope(kGrid)}};
  return made;
}

const std::vector<float>& record(const MemoryEnsemble& ensemble) {
  return ensemble.layout.groups.at("observed").at("precipitation").as<float>();
}

double mean_roughness(const std::vector<float>& fields) {
  const Terrain terrain(kGrid, samples::all_cells(kGrid), {}, {});
  std::vector<double> each;
  for (size_t first = 0; first < fields.size(); first += kCells) {
    each.push_back(roughness(std::span(fields).subspan(first, kCells), terrain));
  }
  return mean(each);
}

TEST(Fields, AreNewArrangementsOfRecordedValues) {
  for (const char* options : {"", "preset: paper", "preset: paper, quantile_mapping: false"}) {
    const MemoryEnsemble made = run(stationary(options));
    const std::set<float> recorded(record(made).begin(), record(made).end());
    for (const float value : made.rain_mm()) ASSERT_TRUE(recorded.contains(value)) << options;
    for (int i = 0; i < 16 * 16; ++i) {
      const auto simulated = made.rain_mm().begin() + i / 16 * kCells;
      EXPECT_FALSE(std::equal(simulated, simulated + kCells, &record(made)[i % 16 * kCells]));
    }
  }
}

TEST(Fields, KeepTheMeanTheSpreadOfMeansAndTheTexture) {
  Experiment experiment = stationary();
  experiment.realizations = 40;
  const MemoryEnsemble made = run(experiment);
  const std::vector<double> observed = samples::field_means(record(made), kGrid);
  const std::vector<double> simulated = samples::field_means(made.rain_mm(), kGrid);
  const double spread = std::sqrt(variance(observed) * 15 / 16);
  EXPECT_NEAR(mean(simulated), mean(observed), 3.5 * spread / std::sqrt(640));
  EXPECT_NEAR(std::sqrt(variance(simulated)) / spread, 1, 0.1);
  EXPECT_NEAR(mean_roughness(made.rain_mm()) / mean_roughness(record(made)), 1, 0.25);
  EXPECT_GT(std::set(simulated.begin(), simulated.end()).size(), 400);

  const MemoryEnsemble paper = run(stationary("preset: paper, quantile_mapping: false"));
  EXPECT_GT(mean_roughness(paper.rain_mm()), 1.25 * mean_roughness(record(made)));
}

TEST(Fields, FollowTheElevation) {
  std::vector<float> ridges_m(kCells);
  for (int cell = 0; cell < kCells; ++cell)
    ridges_m[cell] = 500 + 400 * std::sin(0.6283F * (cell % 10 + 0.5F));
  const auto wetter_uphill = [&](int64_t day) {
    std::vector<float> field = day_of_showers(day);
    for (int cell = 0; cell < kCells; ++cell) field[cell] *= 0.5F + ridges_m[cell] / 1000;
    return field;
  };
  const auto uphill_ratio = [&](const char* options, bool with_elevation) {
    Experiment experiment = stationary(options, wetter_uphill);
    experiment.realizations = 20;
    experiment.inputs["elevation"].data = Field{kGrid, ridges_m};
    if (!with_elevation) experiment.inputs.erase("elevation");
    const MemoryEnsemble made = run(experiment);
    std::array<double, 2> sums{};
    for (size_t i = 0; i < made.rain_mm().size(); ++i) sums[i % 10 / 5] += made.rain_mm()[i];
    return sums[0] / sums[1];
  };
  // The record's ratio is 1.7, which so few and small images cannot carry in full.
  EXPECT_NEAR(uphill_ratio("", true), 1.7, 0.35);
  // Without the guide the scan alone does it, as far as the threshold puts elevation before rain.
  const double flat = uphill_ratio("guide_cells: 0", false);
  const double usual = uphill_ratio("guide_cells: 0", true);
  EXPECT_GT(usual, flat);
  EXPECT_GT(uphill_ratio("guide_cells: 0, variables: {elevation: {threshold: 0.003}}", true),
            usual + 0.1);
}

TEST(Fields, DependNeitherOnThreadsNorOnOtherMembers) {
  for (const char* options : {"images: 9", "preset: paper"}) {
    Experiment experiment = stationary(options);
    samples::set_period(experiment, "2030-01-01", 2);
    experiment.realizations = 8;
    const MemoryEnsemble all = run(experiment);
    experiment.first_realization = 7;
    experiment.realizations = 1;
    EXPECT_EQ(run(experiment, 3).rain_mm(), all.member_mm(7));
    EXPECT_NE(all.member_mm(6), all.member_mm(7));
  }
}

TEST(Fields, DrawOnTheWholeArchiveWhenItHasMoreDaysThanImages) {
  Experiment experiment = stationary("images: 3");
  experiment.realizations = 10;
  const MemoryEnsemble made = run(experiment);
  const auto& guides = made.written.at("guide_step").as<int32_t>();
  EXPECT_EQ(std::set(guides.begin(), guides.end()).size(), 16);
}

std::vector<float> with_gaps(int64_t day) {
  std::vector<float> field = day_of_showers(day);
  Random random(2, "gaps", day);
  for (int cell = 0; cell < kCells; ++cell) {
    const bool is_sea = cell % 20 < 3 && cell > 100;
    if (is_sea || day == 3 || random.uniform() < (day == 4 ? 0.9 : 0.15)) field[cell] = kMissing;
  }
  return field;
}

TEST(Fields, CoverAllButTheMaskedCellsThoughEveryImageHasGaps) {
  for (const std::string options : {"", "preset: paper", "fill_masked: true"}) {
    const MemoryEnsemble made = run(stationary(options, with_gaps));
    for (size_t i = 0; i < made.rain_mm().size(); ++i) {
      const bool is_sea = i % 20 < 3 && i % kCells > 100 && options != "fill_masked: true";
      ASSERT_EQ(std::isnan(made.rain_mm()[i]), is_sea) << options << i;
    }
    EXPECT_THAT(made.written.at("guide_step").as<int32_t>(), Each(AllOf(Not(3), Not(4))));
    EXPECT_THAT(made.warnings, Contains(HasSubstr("more than half of its cells in 1 field")));
  }
}

TEST(Fields, ComeFromDegenerateArchivesToo) {
  const auto constant = [](float value) {
    return [value](int64_t) { return std::vector<float>(kCells, value); };
  };
  EXPECT_THAT(run(stationary("", constant(0), 2)).rain_mm(), Each(0));
  EXPECT_THAT(run(stationary("", constant(4), 1)).rain_mm(), Each(4));
  EXPECT_THAT(refusal(stationary("", constant(kMissing))), HasSubstr("only missing values"));
  const auto one_cell = samples::stack(samples::grid(1, 1), samples::days(3),
                                       [](int64_t day) { return std::vector{1.0F + day}; });
  EXPECT_THAT(run(samples::experiment(one_cell, "stationary: true")).rain_mm(),
              Each(testing::AnyOf(1, 2, 3)));
}

bool is_in_hole(int cell) {
  return cell / 20 >= 6 && cell / 20 < 12 && cell % 20 >= 7 && cell % 20 < 13;
}

TEST(KnownRain, HolesAreFilledToFitTheirSurroundings) {
  Experiment experiment = stationary();
  experiment.inputs["known"] = samples::stack(kGrid, samples::days(16), [](int64_t day) {
    std::vector<float> field = day_of_showers(day + 160);
    for (int cell = 0; cell < kCells; ++cell) {
      if (is_in_hole(cell)) field[cell] = kMissing;
    }
    return field;
  });
  const MemoryEnsemble made = run(experiment);
  std::vector<double> truth;
  std::vector<double> filled;
  for (int i = 0; i < 16 * kCells; ++i) {
    const float real_mm = day_of_showers(i / kCells + 160)[i % kCells];
    ASSERT_EQ(made.written.at("known").as<int8_t>()[i] == 0, is_in_hole(i % kCells));
    if (is_in_hole(i % kCells)) {
      truth.push_back(real_mm);
      filled.push_back(made.rain_mm()[i]);
    } else {
      ASSERT_EQ(made.rain_mm()[i], real_mm);
    }
  }
  EXPECT_THAT(filled, Each(Not(IsNan())));
  EXPECT_GT(correlation(truth, filled), 0.8);
}

TEST(KnownRain, GaugesAreHonouredAndShapeTheCellsAroundThem) {
  Experiment experiment = stationary();
  experiment.realizations = 20;
  samples::set_period(experiment, "2001-01-01", 3);
  experiment.inputs["stations"] = {
      "stations.csv", Stations{{"a", 5500, 8500}, {"b", 5900, 8900}, {"far", -9000, 0}}};
  experiment.inputs["known"] = samples::table(
      samples::days(3), {{"a", {17.123F, 0, kMissing}}, {"b", {1, 1, 999}}, {"far", {5, 5, 5}}});
  const MemoryEnsemble made = run(experiment);
  constexpr int kGauge = 8 * 20 + 5;
  std::array<double, 2> beside_mm{};
  for (int member = 0; member < 20; ++member) {
    const std::vector<float> rain = made.member_mm(member);
    EXPECT_EQ(rain[kGauge], 17.123F);
    EXPECT_EQ(rain[kCells + kGauge], 0);
    EXPECT_EQ(rain[2 * kCells + kGauge], 999);
    for (const int day : {0, 1}) beside_mm[day] += rain[day * kCells + kGauge + 1] / 20;
  }
  EXPECT_NEAR(beside_mm[0], 17, 5);
  EXPECT_LT(beside_mm[1], 1);
  EXPECT_THAT(made.warnings,
              AllOf(Contains(HasSubstr("left out: far")), Contains(HasSubstr("a with b"))));
}

TEST(KnownRain, ManyGaugesSetTheLevelThoughNoImageHasIt) {
  // Every image is a ramp from 0 to 40 mm, so a field mapped onto one would have a mean of 20.
  Experiment experiment = stationary("", [](int64_t) {
    std::vector<float> ramp(kCells);
    for (int cell = 0; cell < kCells; ++cell) ramp[cell] = static_cast<float>(cell) / 9;
    return ramp;
  });
  samples::set_period(experiment, "2001-01-01", 1);
  experiment.inputs["known"] = samples::stack(kGrid, samples::days(1), [](int64_t) {
    std::vector<float> gauges(kCells, kMissing);
    for (int cell = 3; cell < kCells; cell += 13) gauges[cell] = 12;
    return gauges;
  });
  EXPECT_NEAR(samples::field_means(run(experiment).rain_mm(), kGrid)[0], 12, 3);
}

TEST(Catchments, GetTheMeansOfTheSameFields) {
  Experiment experiment = stationary();
  const std::vector<double> means = samples::field_means(run(experiment).rain_mm(), kGrid);
  experiment.inputs["catchments"] = {
      "basins.json", Catchments{{"all", {{{0, 0}, {20000, 0}, {20000, 18000}, {0, 18000}}}}}};
  const MemoryEnsemble made = run(experiment);
  EXPECT_THAT(to_doubles(made.rain_mm()), testing::Pointwise(testing::DoubleNear(1e-5), means));
  const Group& observed = made.layout.groups.at("observed");
  EXPECT_THAT(observed.at("catchment_precipitation").as<float>(),
              testing::Pointwise(testing::FloatNear(1e-5), observed.at("areal_mean").as<float>()));
}

TEST(Inputs, ThatDoNotFitAreRefusedWithTheCause) {
  const auto with = [](const std::string& key, Input input) {
    Experiment experiment = stationary();
    experiment.inputs[key] = std::move(input);
    return refusal(experiment);
  };
  const Grid other = samples::grid(9, 40);
  EXPECT_THAT(with("elevation", {"dem.nc", Field{other, samples::slope(other)}}),
              AllOf(HasSubstr("dem.nc"), HasSubstr("9 x 40"), HasSubstr("18 x 20")));
  EXPECT_THAT(with("elevation", {"dem.nc", Field{kGrid, std::vector<float>(kCells, kMissing)}}),
              HasSubstr("no value in 360 of the 360 cells"));
  EXPECT_THAT(with("known", samples::stack(other, samples::days(1), day_of_showers)),
              HasSubstr("bring both onto one grid"));
  EXPECT_THAT(with("known", samples::stack(kGrid, {0, kDay, 1}, day_of_showers)),
              HasSubstr("no step in the period"));
  EXPECT_THAT(with("known", samples::stack(kGrid, {0, kHour, 1}, day_of_showers)),
              HasSubstr("has a step of 1h"));
  EXPECT_THAT(with("known", samples::table(samples::days(1), {{"a", {1}}})), HasSubstr("stations"));
  EXPECT_THAT(with("stations", {"s.csv", Stations{}}), HasSubstr("has no effect"));
  EXPECT_THAT(with("scenario", {"record", Keyword{}}), HasSubstr("no effect with stationary"));
  EXPECT_THAT(refusal(stationary("type_quantiles: [0.5]")), HasSubstr("no effect with stationary"));
  EXPECT_THAT(refusal(stationary("quantile_mapping: false, smoothing: true")),
              HasSubstr("no effect"));
  const auto strip = samples::stack(samples::grid(1, 32001), samples::days(1),
                                    [](int64_t) { return std::vector(32001, 1.0F); });
  EXPECT_THAT(refusal(samples::experiment(strip, "stationary: true")), HasSubstr("32,000 a side"));
  EXPECT_THAT(refusal(stationary("image: 3")), HasSubstr("did you mean 'images'"));
}

}  // namespace
}  // namespace ombros::ds_fields
