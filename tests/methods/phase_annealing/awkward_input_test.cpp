// The rule for each awkward step, and the inputs that are refused.

#include <ranges>

#include "methods/phase_annealing/model/status.hpp"
#include "statistics/sample.hpp"
#include "storm.hpp"

namespace ombros::phase_annealing {
namespace {

using testing::Contains;
using testing::Each;
using testing::HasSubstr;

std::string refusal(const Experiment& experiment) {
  return test::input_error([&] { merge(experiment); });
}

/// Merges with both presets, and returns the default's ensemble.
MemoryEnsemble merged_with_status(const Storm& storm, int32_t status) {
  const MemoryEnsemble paper = merge(storm.experiment(
      "preset: paper, wind: expected-field, max_trials: 100, asymmetry_weight: 0", 1));
  MemoryEnsemble ensemble = merge(storm.experiment("", 12));
  for (const MemoryEnsemble* each : {&paper, &std::as_const(ensemble)}) {
    EXPECT_EQ(status_of(*each), status);
    expect_honoured(storm, *each);
    EXPECT_THAT(each->warnings, testing::Not(testing::IsEmpty()));
  }
  return ensemble;
}

Storm small_storm() { return Storm(km_grid(16, 16), 8); }

TEST(AwkwardStep, AllDry) {
  Storm storm = small_storm();
  std::ranges::fill(storm.radar_mm, 0.05F);
  for (Station& gauge : storm.gauges) gauge.rain_mm = 0;
  EXPECT_THAT(merged_with_status(storm, kRadarDry | kGaugesDry).rain_mm(), Each(0));
}

TEST(AwkwardStep, RainInTheGaugesAlone) {
  for (const float radar_mm : {0.0F, kMissing}) {
    Storm storm = small_storm();
    std::ranges::fill(storm.radar_mm, radar_mm);
    for (int g = 0; g < 4; ++g) storm.gauges[g].rain_mm = 0;
    const MemoryEnsemble ensemble = merged_with_status(storm, radar_mm == 0 ? kRadarDry : kNoRadar);
    EXPECT_NEAR(floats(ensemble, "dry_share")[0], 0.5, 0.05);
    EXPECT_NEAR(wet_share(ensemble.rain_mm()), 0.5, 0.25);
    EXPECT_THAT(floats(ensemble, "objective"), Each(testing::IsNan()));
  }
}

TEST(AwkwardStep, RainInTheRadarAlone) {
  Storm storm = small_storm();
  for (Station& gauge : storm.gauges) gauge.rain_mm = 0;
  const double share = wet_share(merged_with_status(storm, kGaugesDry).rain_mm());
  EXPECT_GT(share, 0);
  EXPECT_LT(share, 0.35);
}

TEST(AwkwardStep, NoGaugeReports) {
  Storm storm = small_storm();
  for (Station& gauge : storm.gauges) gauge.rain_mm = kUnknown;
  const MemoryEnsemble ensemble = merged_with_status(storm, kGaugeMissing | kNoGauges);
  EXPECT_NEAR(mean(to_doubles(ensemble.rain_mm())) / mean(to_doubles(storm.radar_mm)), 1, 0.03);
  std::ranges::fill(storm.radar_mm, kMissing);
  EXPECT_THAT(merge(storm.experiment()).rain_mm(), Each(testing::IsNan()));
}

TEST(AwkwardStep, FewerThanThreeWetGauges) {
  Storm storm = small_storm();
  std::ranges::sort(storm.cells, {}, [&](int64_t cell) { return storm.truth_mm[cell]; });
  std::ranges::sort(storm.gauges, {}, &Station::rain_mm);
  for (int g = 0; g < 6; ++g) storm.gauges[g].rain_mm = 0;
  const MemoryEnsemble ensemble = merged_with_status(storm, kFewWetGauges);
  EXPECT_LT(std::ranges::max(ensemble.rain_mm()), 3 * std::ranges::max(storm.truth_mm));
}

TEST(AwkwardStep, TwoGaugesInACellAndOneOffTheGrid) {
  Storm storm = small_storm();
  const Station twin = storm.gauges[0];
  storm.gauges.push_back(
      {.id = "twin", .x = twin.x + 300, .y = twin.y, .rain_mm = twin.rain_mm + 1});
  storm.gauges.push_back({.id = "far", .x = -9000, .y = 0, .rain_mm = 500});
  const MemoryEnsemble ensemble = merge(storm.experiment());
  EXPECT_EQ(status_of(ensemble), kSharedCell | kGaugeOffGrid);
  EXPECT_THAT(ensemble.warnings, Contains(HasSubstr("g0, twin")));
  EXPECT_THAT(ensemble.warnings, Contains(HasSubstr("left out: far")));
  storm.gauges[0].rain_mm += 0.5;
  expect_honoured(storm, ensemble);
}

TEST(AwkwardStep, ADeadOrWildGaugeIsLeftOutUnlessTheRadarBearsItOut) {
  for (const double faulty_mm : {0.0, 400.0}) {
    Storm storm = small_storm();
    for (float& mm : storm.radar_mm) mm += 20;
    for (Station& gauge : storm.gauges) gauge.rain_mm += 20;
    storm.gauges.back().rain_mm = faulty_mm;
    const MemoryEnsemble screened = merge(storm.experiment("screen_gauges: true"));
    EXPECT_EQ(status_of(screened), kGaugeFaulty);
    EXPECT_THAT(screened.warnings, Contains(HasSubstr("left out of the merge: g7;")));
    Storm without = storm;
    without.gauges.pop_back();
    EXPECT_EQ(screened.rain_mm(), merge(without.experiment()).rain_mm());

    storm.radar_mm[storm.cells.back()] = static_cast<float>(faulty_mm);
    expect_honoured(storm, merge(storm.experiment("screen_gauges: true")));
  }
}

TEST(AwkwardStep, MissingRadarCellsAreSimulated) {
  Storm storm = small_storm();
  std::fill_n(storm.radar_mm.begin(), 3 * 16, kMissing);
  storm.radar_mm[storm.cells[0]] = kMissing;
  const MemoryEnsemble ensemble = merged_with_status(storm, kRadarGaps);
  EXPECT_THAT(floats(ensemble, "objective"),
              testing::Pointwise(testing::Le(), floats(ensemble, "tolerance")));
}

TEST(AwkwardStep, RadarAndGaugesDisagreeOrTheRadarIsUniform) {
  Storm storm = small_storm();
  for (Station& gauge : storm.gauges) gauge.rain_mm = 25 / gauge.rain_mm;
  EXPECT_FLOAT_EQ(floats(merged_with_status(storm, kDisagreement), "rank_correlation")[0], -1);
  std::ranges::fill(storm.radar_mm, 3.0F);
  merged_with_status(storm, kUniformRadar);
}

TEST(AwkwardStep, NoMixtureOfFaultsStopsARun) {
  for (int trial = 0; trial < 150; ++trial) {
    Random random(trial, "faults");
    Storm storm(km_grid(3 + random.below(10), 3 + random.below(10)), 1 + random.below(9), trial);
    const auto spoiler = [&] {
      return [&, dry = random.uniform(-0.5, 1.2), gone = random.uniform(-1, 1)](double mm) {
        return random.uniform() < gone ? kUnknown : std::round(mm) * (random.uniform() > dry);
      };
    };
    std::ranges::transform(storm.radar_mm, storm.radar_mm.begin(), spoiler());
    const auto spoil = spoiler();
    for (Station& gauge : storm.gauges | std::views::drop(1)) gauge.rain_mm = spoil(gauge.rain_mm);
    const std::array options{"", ", wind: expected-field", ", wind: expected-realization",
                             ", asymmetry_weight: 0.5, tail: exponential",
                             ", sweeps: true, regional_gauges: 2"};
    SCOPED_TRACE(trial);
    expect_honoured(
        storm, merge(storm.experiment(std::string("max_trials: 200") + options[trial % 5], 2)));
  }
}

TEST(Refusal, OfInputsThatDoNotFit) {
  Storm storm;
  const auto with_rain = [&](const auto& change) {
    Experiment experiment = storm.archive(3);
    change(std::get<SeriesTable>(experiment.inputs["rain"].data).time);
    return refusal(experiment);
  };
  EXPECT_THAT(with_rain([](TimeAxis& time) { time.step /= 4; }), HasSubstr("step: 1h"));
  EXPECT_THAT(with_rain([](TimeAxis& time) { time.start -= 600; }), HasSubstr("10min before"));
  EXPECT_THAT(with_rain([](TimeAxis& time) { time.start += kDay; }), HasSubstr("none of their"));
  Experiment mixed = storm.archive(3);
  mixed.inputs["gauges"].data = storm.gauges;
  EXPECT_THAT(refusal(mixed), HasSubstr("cannot stand beside"));
  mixed.inputs.erase("rain");
  EXPECT_THAT(refusal(mixed), HasSubstr("inputs.stations has no effect"));
  mixed.inputs.erase("stations");
  EXPECT_THAT(refusal(mixed), HasSubstr("the radar has 3 steps"));
  for (Station& gauge : storm.gauges) gauge.x += 1e6;
  EXPECT_THAT(refusal(storm.experiment()), HasSubstr("no gauge on the radar's grid"));
}

TEST(Refusal, OfOptionsWithoutEffect) {
  const Storm storm;
  for (const char* options : {"max_shift: 3000", "asymmetry_lag: 3", "persistence: 2"}) {
    EXPECT_THAT(refusal(storm.experiment(options)), HasSubstr("has no effect"));
  }
  EXPECT_THAT(refusal(storm.experiment("wind: expected-field, max_shift: 3")), HasSubstr("metres"));
}

}  // namespace
}  // namespace ombros::phase_annealing
