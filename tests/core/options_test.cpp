#include "core/options.hpp"

#include "methods/experiment.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using test::at;
using test::input_error;
using test::yaml;
using testing::HasSubstr;

struct Options {
  double share;
  int64_t radius;
  std::optional<double> limit;
};

Options read(const std::string& text) {
  OptionReader reader(yaml("options: " + text).children.at(0));
  const bool paper = reader.paper_preset();
  const Options options{reader.number("share", paper ? 0.5 : 0.9, Range::above(0, 1), "", ""),
                        reader.integer("variables.rain.radius", 10, {0, 99}, "", ""),
                        reader.optional_number("limit", {}, "", "")};
  if (paper) reader.no_effect("limit", "with the preset");
  reader.reject_unknown();
  return options;
}

TEST(Options, DefaultsFollowThePresetAndYieldToTheUser) {
  EXPECT_EQ(read("").share, 0.9);
  EXPECT_EQ(read("{preset: paper}").share, 0.5);
  EXPECT_EQ(read("{preset: paper, share: 1}").share, 1);
  EXPECT_EQ(read("{variables: {rain: {radius: 1e1}}}").radius, 10);
  EXPECT_EQ(read("{variables: {rain: }}").radius, 10);
  EXPECT_EQ(read("{limit: -2}").limit, -2);
  EXPECT_FALSE(read("{limit: auto}").limit);
}

TEST(Options, FaultsNameThePlaceTheKeyAndTheRemedy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\n  share: 0", "test.yaml:2: options.share is 0; it must be above 0 and at most 1"},
      {"{share: '0,5'}", "it must be a plain number"},
      {"{share: .nan}", "it must be a plain number"},
      {"{share: nan}", "it must be a plain number"},
      {"{share: [1]}", "it must be a single value"},
      {"{shar: 1}", "options.shar is not a known key; did you mean 'share'?"},
      {"{zzzzzzzz: 1}", "choose from: preset, share, variables, limit"},
      {"{variables: {rain: {raduis: 1}}}",
       "rain.raduis is not a known key; did you mean 'radius'?"},
      {"{variables: {rain: 3}}", "options.variables.rain is 3; it must hold keys"},
      {"{variables: {rain: {radius: 1.5}}}", "it must be a whole number"},
      {"{preset: papre}", "did you mean 'paper'?"},
      {"{preset: paper, limit: 1}", "options.limit has no effect with the preset"},
      {"[a]", "it must hold keys"}};
  for (const auto& one : cases) {
    EXPECT_THAT(input_error([&] { read(one.first); }), HasSubstr(one.second));
  }
}

TEST(Experiment, ResolvesTrainingAndPeriod) {
  const TimeAxis record{at("2000-01-01"), kDay, 3653};
  Experiment experiment;
  experiment.training.start = at("1990-01-01");
  EXPECT_EQ(experiment.training_span(record), record.span());
  experiment.period.years = 400;
  EXPECT_EQ(experiment.period_axis(record.span(), kDay), (TimeAxis{record.start, kDay, 146097}));

  experiment.training = {.start = at("2020-01-01")};
  EXPECT_THAT(input_error([&] { static_cast<void>(experiment.training_span(record)); }),
              HasSubstr("holds no step of the record (2000-01-01 to 2009-12-31)"));
  const auto period_error = [&](const Window& period) {
    experiment.period = period;
    return input_error([&] { static_cast<void>(experiment.period_axis(record.span(), kDay)); });
  };
  EXPECT_THAT(period_error({.start = at("2031-01-01")}), HasSubstr("a later end"));
  EXPECT_THAT(period_error({.end = at("2031-01-01T07:00")}), HasSubstr("whole number of steps"));
}

}  // namespace
}  // namespace ombros
