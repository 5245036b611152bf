#include <fmt/format.h>

#include <numeric>

#include "methods/in_memory.hpp"
#include "methods/meta_gaussian/meta_gaussian.hpp"
#include "plain_model.hpp"
#include "schema/storm.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::meta_gaussian {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

constexpr Seconds kStart = 1'800'000'000;
constexpr const char* kGiven =
    "parameters: {a0: -0.5, a1: 0.6, a2: 0.5, sigma: 0.2, c: 5000, gamma: 0.5, d: 1000, "
    "delta: 0.8, beta: 0.8, speed: 5, direction: 0}\n";

std::string given(const std::string& options = "") {
  return fmt::format("{}options: {{{}}}", kGiven, options);
}
std::string fitted(const std::string& options = "") {
  return fmt::format("options: {{chains: 2, warmup: 100, draws: 50, block: 5, {}}}", options);
}

/// An hour at five gauges, g0 to g4, of which the first two stand together.
Experiment storm(const std::string& text) {
  Random random(8, "test");
  const Event event = plain::draw_event(
      plain::kAppendixC, {{0, 0}, {0, 0}, {1000, 0}, {0, 1000}, {1500, 1500}}, 60, random);
  SeriesTable rain{{kStart, kMinute, 60}};
  Stations stations;
  for (int64_t g = 0; g < event.gauges(); ++g) {
    stations.push_back({fmt::format("g{}", g), event.gauges_m[g].x, event.gauges_m[g].y});
    rain.columns.push_back({stations.back().id});
    for (int64_t t = 0; t < 60; ++t) {
      rain.columns.back().values.push_back(static_cast<float>(event.rates_mm_h[t * 5 + g] / 60));
    }
  }
  Experiment experiment{.realizations = 2, .file = test::yaml(text)};
  experiment.inputs["rain"] = {"rain.csv", rain};
  experiment.inputs["stations"] = {"stations.csv", stations};
  return experiment;
}

std::vector<Series>& gauges_of(Experiment& experiment) {
  return std::get<SeriesTable>(experiment.inputs["rain"].data).columns;
}
MemoryEnsemble run(const Experiment& experiment, int threads = 1) {
  return run_in_memory(entry(), experiment, threads);
}
std::string refusal(const Experiment& experiment) {
  return test::input_error([&] { static_cast<void>(run(experiment)); });
}
double mean_of(std::span<const float> values) { return mean(to_doubles(values)); }

TEST(MetaGaussian, MembersDependOnNeitherThreadsNorTheirCompany) {
  for (const char* options : {"noise: true", "simulator: multigrid"}) {
    Experiment experiment = storm(fitted(options));
    experiment.grid = {0, 0, 300, 300, 7, 5};
    const MemoryEnsemble both = run(experiment);
    EXPECT_NE(both.member_mm(0), both.member_mm(1));
    experiment.first_realization = experiment.realizations = 1;
    EXPECT_EQ(run(experiment, 3).member_mm(0), both.member_mm(1));
  }
}

TEST(MetaGaussian, AStoredModelGivesTheSameMembersWithOrWithoutItsInputs) {
  for (const std::string& text : {fitted("variant: B"), given()}) {
    const MemoryEnsemble first = run(storm(text));
    Experiment again = storm("seed: 1");
    again.model = first.layout.groups;
    EXPECT_EQ(run(again).rain_mm(), first.rain_mm());
    again.inputs.clear();
    const MemoryEnsemble second = run(again);
    EXPECT_EQ(second.rain_mm(), first.rain_mm());
    EXPECT_EQ(second.layout.groups.size(), first.layout.groups.size());
  }
}

TEST(MetaGaussian, WithheldValuesReachNeitherTheFitNorTheMembers) {
  Experiment experiment = storm(fitted());
  experiment.withhold = {"g3"};
  const MemoryEnsemble before = run(experiment);
  for (float& depth : gauges_of(experiment)[3].values) depth = 1;
  EXPECT_EQ(run(experiment).rain_mm(), before.rain_mm());
  EXPECT_EQ(place_count(before.layout.places), 5);
}

TEST(MetaGaussian, TrainingPicksTheEventFromALongerRecord) {
  Experiment experiment = storm(fitted());
  const MemoryEnsemble alone = run(experiment);
  auto& rain = std::get<SeriesTable>(experiment.inputs["rain"].data);
  rain = rain.on({kStart - kHour, kMinute, 30000});
  for (Series& gauge : rain.columns) std::fill_n(gauge.values.begin(), 60, 0.5F);
  EXPECT_THAT(refusal(experiment), HasSubstr("pick one with training"));
  experiment.training = {kStart, kStart + kHour};
  EXPECT_EQ(run(experiment).rain_mm(), alone.rain_mm());
}

// The grid is wider than a tile and the period longer than a piece.
TEST(MetaGaussian, GridsTargetsStepsAndCatchmentsShowTheSameField) {
  Experiment experiment = storm(given("waves: 100"));
  experiment.realizations = 1;
  experiment.period = {kStart + 10 * kMinute, kStart + 2110 * kMinute};
  experiment.grid = {0, 0, 100, 100, 770, 1};
  const std::vector<float> cells = run(experiment).rain_mm();

  Experiment means = experiment;
  means.step = 5 * kMinute;
  const Catchment last_cells{"east", {{{76650, -50}, {76950, -50}, {76950, 50}, {76650, 50}}}};
  means.inputs["catchments"] = {"", Catchments{last_cells}};
  const std::vector<float> sums = run(means).rain_mm();
  ASSERT_EQ(sums.size(), 420);
  for (size_t t = 0; t < sums.size(); ++t) {
    double expected = 0;
    for (size_t k = 0; k < 5; ++k) expected += mean_of({&cells[(5 * t + k) * 770 + 767], 3});
    ASSERT_NEAR(sums[t], expected, 1e-4);
  }

  experiment.grid.reset();  // with c = 5000 m, points are drawn for the same detail as these cells
  experiment.period = {};
  experiment.inputs["targets"] = {"", Stations{{"a", 500, 0}}};
  const std::vector<float> target = run(experiment).rain_mm();
  for (size_t t = 10; t < 60; ++t) ASSERT_NEAR(target[t], cells[(t - 10) * 770 + 5], 1e-4);
}

TEST(MetaGaussian, FreeMembersKeepTheMeanThatThePaperLoses) {
  Parameters p = plain::kAppendixC;
  p.a0 = 1;
  const auto share_kept = [&](const std::string& options) {
    Experiment experiment{.realizations = 4, .period = {kStart, kStart + 100 * kMinute}};
    experiment.grid = {0, 0, 1000, 1000, 48, 48};
    experiment.file =
        test::yaml(fmt::format("parameters: {{a0: 1, a1: 0.6, a2: 0.5, sigma: 0.2, c: 10, d: 1}}\n"
                               "options: {{variant: A, {}}}",
                               options));
    return 60 * mean_of(run(experiment).rain_mm()) / p.mean_rate_mm_h();
  };
  EXPECT_NEAR(share_kept("noise: false"), 1, 0.025);
  EXPECT_NEAR(share_kept("noise: true"), 1, 0.025);
  EXPECT_NEAR(share_kept("preset: paper"), 0.915, 0.025);
}

TEST(MetaGaussian, ConditionalMembersFollowTheGaugesAndKeepTheirMean) {
  for (const char* options : {"noise: false", "noise: true", "simulator: multigrid"}) {
    Experiment experiment = storm(given(options));
    std::vector<double> observed;
    for (size_t i = 0; i < 300; ++i) observed.push_back(gauges_of(experiment)[i % 5].values[i / 5]);
    const std::vector<double> member = to_doubles(run(experiment).member_mm(0));
    EXPECT_GT(correlation(member, observed), 0.85) << options;
    EXPECT_NEAR(mean(member) / mean(observed), 1, 0.08) << options;
  }
}

TEST(MetaGaussian, FreeMembersOfAFitHaveTheGaugesMeanRate) {
  const MemoryEnsemble ensemble = run(storm(fitted("conditional: false")));
  const Groups& groups = ensemble.layout.groups;
  const auto index = 50 * ensemble.written.at("posterior_chain").as<int32_t>()[1] +
                     ensemble.written.at("posterior_draw").as<int32_t>()[1];
  Parameters draw;
  for (const ParameterSpec& spec : kParameters) {
    draw.*spec.member = groups.at("posterior").at(spec.name).as<double>()[index];
  }
  EXPECT_NEAR(draw.mean_rate_mm_h() * ensemble.written.at("depth_factor").as<float>()[1],
              60 * mean_of(groups.at("observed").at("precipitation").as<float>()), 1e-4);
}

TEST(MetaGaussian, AllDryIsRefusedForAFitAndStaysNearlyDryAsACondition) {
  Experiment experiment = storm(fitted());
  for (Series& gauge : gauges_of(experiment)) std::ranges::fill(gauge.values, 0);
  EXPECT_THAT(refusal(experiment), HasSubstr("is all dry"));
  experiment.file = test::yaml(given());
  EXPECT_LT(60 * mean_of(run(experiment).rain_mm()), 0.01);
}

TEST(MetaGaussian, AllWetGivesASoundResult) {
  for (const char* options : {"", "preset: paper"}) {
    Experiment experiment = storm(fitted(options));
    for (Series& gauge : gauges_of(experiment)) {
      for (float& depth : gauge.values) depth += 0.05F;
    }
    const MemoryEnsemble ensemble = run(experiment);
    const Group& observed = ensemble.layout.groups.at("observed");
    EXPECT_NEAR(mean_of(ensemble.rain_mm()) / mean_of(observed.at("precipitation").as<float>()), 1,
                0.05);
    EXPECT_GT(std::ranges::min(ensemble.rain_mm()), 0);
  }
}

TEST(MetaGaussian, WarnsOfGaugesAndChains) {
  Experiment experiment = storm(fitted());
  const std::vector<std::string> usual = run(experiment).warnings;
  EXPECT_THAT(usual, Contains(HasSubstr("has not converged")));
  EXPECT_THAT(usual, Not(Contains(HasSubstr("too fine"))));
  for (Series& gauge : gauges_of(experiment)) {
    for (size_t t = 0; t < 60; ++t) gauge.values[t] = t % 4 == 0 ? 0.2F * (t % 20 == 0 ? 2 : 1) : 0;
  }
  std::ranges::fill(gauges_of(experiment)[1].values, kMissing);
  std::ranges::fill(gauges_of(experiment)[2].values, 0);
  const std::vector<std::string> warnings = run(experiment).warnings;
  EXPECT_THAT(warnings, Contains(HasSubstr("leaves out g1")));
  EXPECT_THAT(warnings, Contains(testing::ContainsRegex("too fine.*step: 5min")));
}

TEST(MetaGaussian, BucketsByTheMinuteAreFittedInSumsAndKeepTheirTotals) {
  Experiment experiment = storm("options: {chains: 1, warmup: 200, draws: 100, keep_mean: false}");
  experiment.realizations = 20;
  for (Series& gauge : gauges_of(experiment)) {
    double fill = 0.5;
    for (float& depth : gauge.values) {
      fill += depth / 0.1;
      depth = static_cast<float>(0.1 * std::floor(fill));
      fill -= std::floor(fill);
    }
  }
  const MemoryEnsemble ensemble = run(experiment);
  const Group& model = ensemble.layout.groups.at("model");
  EXPECT_GT(std::get<int64_t>(model.attributes.at("step_seconds")), kMinute);
  EXPECT_EQ(ensemble.layout.time.step, kMinute);
  EXPECT_THAT(ensemble.warnings, Not(Contains(HasSubstr("too fine"))));
  EXPECT_THAT(ensemble.warnings, Contains(HasSubstr("lack shorter bursts")));
  const std::vector<float>& observed =
      ensemble.layout.groups.at("observed").at("precipitation").as<float>();
  EXPECT_NEAR(mean_of(ensemble.rain_mm()) / mean_of(observed), 1, 0.1);

  Experiment again = storm("options: {keep_mean: false}");
  again.model = ensemble.layout.groups;
  again.inputs.clear();
  EXPECT_EQ(run(again).member_mm(1), ensemble.member_mm(1));
}

TEST(MetaGaussian, AGaugeThatIsLeftOutIsSimulatedWithoutItsPlace) {
  Experiment experiment = storm(given());
  const LeftOutGauges before = LeftOutGauges::read(run(experiment).layout.groups).value();
  ASSERT_EQ(before.gauges.size(), 5);
  int covered = 0;
  for (size_t i = 0; i < 300; ++i) {
    std::vector<float> members;
    members.reserve(20);
    for (size_t m = 0; m < 20; ++m)
      members.push_back(before.depths_mm[(i / 60 * 20 + m) * 60 + i % 60]);
    const float observed = gauges_of(experiment)[i / 60].values[i % 60];
    if (std::ranges::min(members) <= observed && observed <= std::ranges::max(members)) ++covered;
  }
  EXPECT_GT(covered, 0.8 * 300);  // twenty sound members span 90 %

  for (float& depth : gauges_of(experiment)[1].values) depth *= 2;  // the twin of the first
  const LeftOutGauges after = LeftOutGauges::read(run(experiment).layout.groups).value();
  EXPECT_TRUE(
      std::equal(after.depths_mm.data(), &after.depths_mm[2 * 20 * 60], before.depths_mm.begin()));
  EXPECT_NE(after.depths_mm, before.depths_mm);
}

TEST(MetaGaussian, MembersAtAFinerStepSumToTheGauges) {
  Experiment experiment = storm(given("noise: false"));
  experiment.step = 15;
  const MemoryEnsemble ensemble = run(experiment);
  const std::vector<float> sums = aggregate(ensemble.member_mm(0), 4, 5);
  const std::vector<float>& observed =
      ensemble.layout.groups.at("observed").at("precipitation").as<float>();
  ASSERT_EQ(sums.size(), observed.size());
  EXPECT_GT(correlation(to_doubles(sums), to_doubles(observed)), 0.9);
  EXPECT_NEAR(mean_of(sums) / mean_of(observed), 1, 0.05);
}

TEST(MetaGaussian, WarnsWhereTheDepthDriftsFromTheGauges) {
  Experiment experiment = storm(given("waves: 100"));
  for (Series& gauge : gauges_of(experiment)) std::ranges::fill(gauge.values, 0.2F);
  experiment.grid = {0, 0, 500, 500, 4, 4};
  EXPECT_THAT(run(experiment).warnings, testing::IsEmpty());
  experiment.grid->x0 = 20000;
  EXPECT_THAT(run(experiment).warnings, Contains(HasSubstr("100 % of the places lie")));
}

TEST(MetaGaussian, RefusesWhatCannotWork) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"parameters: {a0: 0}", "lacks a1, a2"},
           {given("variant: B"), "parameters.delta has no effect in variant B"},
           {given("chains: 2"), "options.chains has no effect"},
           {given("priors: {c: 5}"), "options.priors has no effect"},
           {fitted("variant: A, priors: {speed: [0, 5]}"), "speed has no effect in variant A"},
           {fitted("priors: {c: [9, 3]}"), "must be [low, high]"},
           {fitted("priors: {sigma: 0}"), "leaves the gauges no noise"},
           {fitted("priors: {sigma: [0, 0.001]}"), "leaves the gauges no noise"},
           {fitted("priors: {a0: -2, a1: 0.01, a2: 0.3}"), "leads to a model that rains"},
           {fitted("priors: {sigam: 0.2}"), "did you mean 'sigma'"},
           {fitted("neighbours: 2"), "without simulator: multigrid"}}) {
    EXPECT_THAT(refusal(storm(text)), HasSubstr(message));
  }
  const auto changed = [](const std::string& text, const auto& change) {
    Experiment experiment = storm(text);
    change(experiment);
    return refusal(experiment);
  };
  using E = Experiment;
  EXPECT_THAT(changed(given(), [](E& e) { e.step = 90; }), HasSubstr("1min or a multiple"));
  EXPECT_THAT(changed(given(), [](E& e) { e.inputs.erase("rain"); }), HasSubstr("period needs"));
  EXPECT_THAT(changed(fitted(), [](E& e) { e.inputs.erase("rain"); }), HasSubstr("to calibrate"));
  EXPECT_THAT(changed(fitted(),
                      [](E& e) {
                        e.withhold = {"g2", "g3", "g4"};
                      }),
              HasSubstr("1 place"));
  EXPECT_THAT(changed("seed: 1", [](E& e) { e.model = Groups{}; }), HasSubstr("no meta-gaussian"));
  EXPECT_THAT(changed(given(),
                      [](E& e) {
                        e.period = {kStart + 30, kStart + 630};
                      }),
              HasSubstr("inside one of the gauges' steps"));
  EXPECT_THAT(changed(given("conditional: true"),
                      [](E& e) {
                        e.period = {0, kHour};
                      }),
              HasSubstr("has a value in the period"));
  EXPECT_THAT(changed(given("simulator: multigrid"), [](E& e) { e.grid = {0, 0, 9, 9, 99, 99}; }),
              HasSubstr("for small problems"));
}

}  // namespace
}  // namespace ombros::meta_gaussian
