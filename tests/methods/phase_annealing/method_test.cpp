// The method as a whole, on synthetic storms.

#include <numeric>
#include <set>

#include "schema/cross_validation.hpp"
#include "statistics/sample.hpp"
#include "storm.hpp"

namespace ombros::phase_annealing {
namespace {

using testing::Contains;
using testing::Each;
using testing::HasSubstr;

/// A step at a time: the mean over the members.
std::vector<double> ensemble_mean(const MemoryEnsemble& ensemble, int64_t members) {
  std::vector<double> mean_mm(ensemble.rain_mm().size() / members);
  for (int64_t member = 0; member < members; ++member) {
    const std::vector<float> rain_mm = ensemble.member_mm(member);
    for (size_t i = 0; i < rain_mm.size(); ++i) mean_mm[i] += rain_mm[i] / members;
  }
  return mean_mm;
}

TEST(Merging, TakesThePatternFromTheRadarAndTheDepthsFromTheGauges) {
  const Storm storm;
  for (const char* options : {"", "tolerance: 0.05"}) {
    const MemoryEnsemble ensemble = merge(storm.experiment(options, 20));
    expect_honoured(storm, ensemble);
    EXPECT_EQ(status_of(ensemble), 0);
    EXPECT_THAT(ensemble.warnings, testing::IsEmpty());
    EXPECT_THAT(floats(ensemble, "objective"),
                testing::Pointwise(testing::Le(), floats(ensemble, "tolerance")));
    const std::vector<double> mean_mm = ensemble_mean(ensemble, 20);
    EXPECT_GT(correlation(mean_mm, storm.truth_mm), *options == 0 ? 0.95 : 0.97);
    EXPECT_NEAR(mean(mean_mm) / mean(storm.truth_mm), 1, 0.05);
  }
}

TEST(Merging, FollowsTheRadarCloselyOnlyIfTheGaugesAgreeWithIt) {
  Storm storm;
  const MemoryEnsemble vouched = merge(storm.experiment("", 12));
  EXPECT_THAT(floats(vouched, "tolerance"), Each(testing::Lt(0.1F)));
  EXPECT_LT(variance(to_doubles(floats(vouched, "shift_x"))), 500 * 500);
  for (int g = 0; g < 6; g += 2) std::swap(storm.gauges[g].rain_mm, storm.gauges[g + 1].rain_mm);
  for (int g = 6; g < 12; g += 2) storm.gauges[g].rain_mm *= 2;
  const MemoryEnsemble doubted = merge(storm.experiment("", 12));
  EXPECT_GT(std::ranges::min(floats(doubted, "tolerance")), 0.2);
  EXPECT_LT(std::ranges::min(floats(doubted, "tolerance")), 0.59);
  EXPECT_FLOAT_EQ(std::ranges::max(floats(doubted, "tolerance")), 0.6F);
  EXPECT_GT(variance(to_doubles(floats(doubted, "shift_x"))), 1e6);
}

TEST(Merging, KeepsTheRadarsDryShare) {
  Storm storm(km_grid(39, 39));
  const double median_mm = quantile(storm.truth_mm, 0.5);
  for (float& mm : storm.radar_mm) mm = std::max(0.0, mm - 0.6 * median_mm);
  for (Station& gauge : storm.gauges) gauge.rain_mm = std::max(0.0, gauge.rain_mm - median_mm);
  const MemoryEnsemble ensemble = merge(storm.experiment("tolerance: 0.05, radar_dry_below: 0"));
  expect_honoured(storm, ensemble);
  EXPECT_NEAR(wet_share(ensemble.rain_mm()), 0.5, 0.04);
  EXPECT_THAT(floats(ensemble, "objective"), Each(testing::Le(0.05F)));
}

TEST(Merging, ThePapersPresetUsesOnlyTheRadarsRanks) {
  Storm storm(km_grid(14, 12), 6);
  const std::string options = "preset: paper, radar_dry_below: 0, tolerance: 0.1";
  const MemoryEnsemble ensemble = merge(storm.experiment(options, 1));
  expect_honoured(storm, ensemble);
  EXPECT_NEAR(floats(ensemble, "objective")[0],
              std::max(1 - floats(ensemble, "correlation")[0], floats(ensemble, "asymmetry")[0]),
              1e-6);
  EXPECT_LT(floats(ensemble, "objective")[0], 0.1);
  for (float& mm : storm.radar_mm) mm = mm * mm;
  EXPECT_EQ(merge(storm.experiment(options, 1)).rain_mm(), ensemble.rain_mm());
}

TEST(Merging, AnUnreachableTargetEndsAtTheCapAndSaysSo) {
  const Storm storm;
  for (const std::string preset : {"default", "paper"}) {
    const MemoryEnsemble ensemble =
        merge(storm.experiment("tolerance: 0.0001, max_trials: 1500, preset: " + preset, 1));
    expect_honoured(storm, ensemble);
    EXPECT_THAT(ensemble.written.at("trials").as<int32_t>(), Each(1500));
    EXPECT_GT(floats(ensemble, "objective")[0], 0.01);
    EXPECT_THAT(ensemble.warnings, Contains(HasSubstr("cap of 1,500 trials")));
  }
}

TEST(Merging, ThreadsAndOtherMembersChangeNothing) {
  const Storm large(km_grid(110, 110), 10);  // large enough for threads to share the transforms
  for (const char* options : {"asymmetry_weight: 0.5, max_trials: 2500",
                              "wind: expected-realization", "sweeps: true, regional_gauges: 4"}) {
    const MemoryEnsemble all = merge(large.experiment(options, 2));
    Experiment second = large.experiment(options, 1);
    second.first_realization = 1;
    EXPECT_EQ(merge(second, 2).rain_mm(), all.member_mm(1));
    EXPECT_NE(all.member_mm(0), all.member_mm(1));
  }
}

TEST(Merging, ThreadsShareThePapersPerturbations) {
  const Experiment experiment =
      Storm(km_grid(64, 64), 5)
          .experiment("preset: paper, asymmetry_weight: 0, max_trials: 100", 1);
  EXPECT_EQ(merge(experiment, 2).rain_mm(), merge(experiment).rain_mm());
}

TEST(Merging, AWithheldGaugeHasNoSay) {
  Storm storm;
  Experiment experiment = storm.experiment();
  experiment.file = test::yaml("options: {screen_gauges: false}");
  experiment.withhold = {"g11"};
  const MemoryEnsemble ensemble = merge(experiment);
  EXPECT_EQ(ensemble.layout.groups.at("observed").at("withheld").as<int8_t>()[11], 1);
  storm.gauges.pop_back();
  EXPECT_EQ(merge(storm.experiment()).rain_mm(), ensemble.rain_mm());
}

TEST(Merging, CatchmentsGetTheMeansOfTheFields) {
  const Storm storm;
  Experiment experiment = storm.experiment();
  experiment.inputs["catchments"].data =
      Catchments{{"two cells", {{{-500, -500}, {1500, -500}, {1500, 500}, {-500, 500}}}}};
  const MemoryEnsemble means = merge(experiment);
  const std::vector<float> field_mm = merge(storm.experiment()).member_mm(3);
  EXPECT_NEAR(means.rain_mm()[3], (field_mm[0] + field_mm[1]) / 2, 1e-5);
  EXPECT_NEAR(floats(means, "radar")[0], (storm.radar_mm[0] + storm.radar_mm[1]) / 2, 1e-5);
}

TEST(Merging, CorrectsABiasThatVariesOverTheGrid) {
  Storm storm(km_grid(160, 40), 150);
  for (int64_t cell = 0; cell < storm.grid.cells(); ++cell) {
    storm.radar_mm[cell] *= std::pow(3.0F, static_cast<float>(cell % 160) / 80 - 1);
  }
  const auto error_mm = [&](const std::string& options) {
    const MemoryEnsemble ensemble = merge(storm.experiment("tolerance: 0.05, " + options));
    expect_honoured(storm, ensemble);
    std::vector<double> errors = ensemble_mean(ensemble, 4);
    for (size_t i = 0; i < errors.size(); ++i) errors[i] = std::abs(errors[i] - storm.truth_mm[i]);
    return mean(errors);
  };
  EXPECT_LT(error_mm("sweeps: false"), 0.7 * error_mm("sweeps: false, regional_gauges: 0"));
  EXPECT_LT(error_mm("sweeps: true"), 0.2 * mean(storm.truth_mm));
}

TEST(CrossValidation, NeverShowsTheMergeTheGaugeThatItScores) {
  Storm storm;
  const auto cases_of = [](const Storm& one) {
    const MemoryEnsemble ensemble = merge(one.experiment("cross_validation: true"));
    EXPECT_EQ(ensemble.rain_mm(), merge(one.experiment()).rain_mm());
    return read_cross_validation(ensemble.layout.groups.at(kModelGroup)).value();
  };
  const CrossValidation before = cases_of(storm);
  EXPECT_EQ(std::set(before.gauges.begin(), before.gauges.end()).size(), 12);
  std::vector<double> means_mm;
  for (size_t i = 0; i < 12; ++i) {
    means_mm.push_back(mean(to_doubles(std::span(before.members_mm).subspan(20 * i, 20))));
  }
  EXPECT_GT(correlation(means_mm, to_doubles(before.observed_mm)), 0.8);

  storm.gauges[5].rain_mm *= 3;
  const CrossValidation after = cases_of(storm);
  const int64_t own = std::ranges::find(after.gauges, "g5") - after.gauges.begin();
  EXPECT_FLOAT_EQ(after.observed_mm[own], 3 * before.observed_mm[own]);
  EXPECT_TRUE(std::ranges::equal(std::span(after.members_mm).subspan(20 * own, 20),
                                 std::span(before.members_mm).subspan(20 * own, 20)));
  EXPECT_NE(after.members_mm, before.members_mm);
}

/// The radar sees the rain 3 km west and 2 km north of where it lands.
Storm drifted_storm(const Grid& grid) {
  Storm storm(grid, 25);
  const std::vector<double> seen_mm = shifted(grid, storm.truth_mm, {-3, 2});
  storm.radar_mm.assign(seen_mm.begin(), seen_mm.end());
  return storm;
}

TEST(Wind, RecoversAnImposedShift) {
  const Storm storm = drifted_storm(km_grid(39, 39));
  const auto skill = [&](const MemoryEnsemble& ensemble) {
    return correlation(ensemble_mean(ensemble, 8), storm.truth_mm);
  };
  const double without = skill(merge(storm.experiment("tolerance: 0.05", 8)));
  for (const std::string wind : {"expected-field", "expected-realization"}) {
    const MemoryEnsemble ensemble = merge(storm.experiment("tolerance: 0.05, wind: " + wind, 8));
    expect_honoured(storm, ensemble);
    const std::vector<float>& weights = floats(ensemble, "wind_shift_weight");
    const int64_t best = std::ranges::max_element(weights) - weights.begin();
    EXPECT_NEAR(std::accumulate(weights.begin(), weights.end(), 0.0), 1, 1e-5);
    EXPECT_EQ(ensemble.layout.root.at("wind_shift_x").as<double>()[best], 3000);
    EXPECT_EQ(ensemble.layout.root.at("wind_shift_y").as<double>()[best], -2000);
    EXPECT_GT(floats(ensemble, "shifted_rank_correlation")[0], 0.9);
    EXPECT_GT(skill(ensemble), std::max(0.9, without + 0.2));
  }
}

TEST(Wind, MembersDrawShiftsByTheirWeights) {
  Storm storm(km_grid(12, 12), 6);
  const MemoryEnsemble ensemble =
      merge(storm.experiment("wind: expected-realization, max_shift: 1000, max_trials: 1", 600));
  const std::vector<float>& weights = floats(ensemble, "wind_shift_weight");
  for (size_t k = 0; k < weights.size(); ++k) {
    double drawn = 0;
    for (int member = 0; member < 600; ++member) {
      drawn += floats(ensemble, "shift_x")[member] ==
                   ensemble.layout.root.at("wind_shift_x").as<double>()[k] &&
               floats(ensemble, "shift_y")[member] ==
                   ensemble.layout.root.at("wind_shift_y").as<double>()[k];
    }
    EXPECT_NEAR(drawn, 600 * weights[k], 4 * std::sqrt(600 * weights[k]));
  }
}

TEST(Wind, ThePapersExpectedRealizationIsAMeanAndSoHasLessSpread) {
  const Storm storm = drifted_storm(km_grid(16, 16));
  const auto spread = [&](const std::string& wind) {
    const MemoryEnsemble ensemble = merge(storm.experiment(
        "preset: paper, asymmetry_weight: 0, max_shift: 3000, max_trials: 500, wind: " + wind, 2));
    expect_honoured(storm, ensemble);
    std::vector<double> differences = to_doubles(ensemble.member_mm(0));
    for (size_t i = 0; i < differences.size(); ++i) {
      differences[i] -= ensemble.rain_mm()[differences.size() + i];
    }
    return variance(differences);
  };
  EXPECT_LT(spread("expected-realization"), spread("expected-field") / 2);
}

TEST(Archive, ErrorsPersistFromStepToStep) {
  const Storm storm;
  const auto persistence = [&](const std::string& options) {
    const MemoryEnsemble ensemble = merge(storm.archive(2, options, 60));
    const std::vector<double> mean_mm = ensemble_mean(ensemble, 60);
    std::array<std::vector<double>, 2> errors;
    for (int member = 0; member < 60; ++member) {
      const std::vector<float> rain_mm = ensemble.member_mm(member);
      for (size_t i = 0; i < rain_mm.size(); ++i) {
        errors[i / storm.grid.cells()].push_back(std::log(rain_mm[i] / mean_mm[i]));
      }
    }
    return correlation(errors[0], errors[1]);
  };
  // A shift of one cell changes the whole annealing, so only a shift that stays keeps most of it.
  const double by_default = persistence("");
  const double over_six_days = persistence("persistence: 144");
  EXPECT_GT(by_default, 0.2);
  EXPECT_GT(over_six_days, by_default);
  EXPECT_GT(persistence("persistence: 100000"), std::max(0.5, over_six_days));
  EXPECT_NEAR(persistence("persistence: 0"), 0, 0.1);
}

TEST(Archive, APeriodGivesTheSameStepsAsTheWhole) {
  const Storm storm;
  Experiment part = storm.archive(3, "", 1);
  part.period.start = test::at("2020-06-01T02:00");
  const std::vector<float> whole_mm = merge(storm.archive(3, "", 1)).rain_mm();
  EXPECT_EQ(merge(part).rain_mm(),
            std::vector(whole_mm.end() - storm.grid.cells(), whole_mm.end()));
}

}  // namespace
}  // namespace ombros::phase_annealing
