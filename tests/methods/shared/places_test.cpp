#include "methods/shared/places.hpp"

#include "support/support.hpp"

namespace ombros {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

const Stations kGauges{{"a", 0, 0}, {"b", 900, 100}};

TEST(Places, GaugesAreFoundByNameOrRefused) {
  Experiment experiment;
  const auto locate = [&](const std::vector<std::string>& ids) {
    return locate_gauges(experiment, ids);
  };
  EXPECT_THAT(test::input_error([&] { locate({"a"}); }), HasSubstr("inputs.stations is needed"));
  experiment.inputs["stations"] = {"stations.csv", Stations{kGauges[0], kGauges[1], {"lost"}}};
  EXPECT_THAT(locate({"b", "a"}), ElementsAre(Field(&Station::x, 900), Field(&Station::x, 0)));
  EXPECT_THAT(test::input_error([&] { locate({"c"}); }), HasSubstr("has no row for c"));
  EXPECT_THAT(test::input_error([&] { locate({"lost"}); }), HasSubstr("no position for 'lost'"));
}

TEST(Places, WithheldGaugesJoinTheTargets) {
  Experiment experiment;
  Warnings warnings;
  EXPECT_EQ(choose_places(experiment, kGauges, 100, warnings).text(), "2 stations");
  experiment.inputs["targets"] = {"targets.csv", Stations{{"t", 5, 5}}};
  experiment.withhold = {"b"};
  EXPECT_THAT(std::get<Stations>(choose_places(experiment, kGauges, 100, warnings).stored()),
              ElementsAre(Field(&Station::id, "t"), Field(&Station::id, "b")));
  experiment.grid = Grid{0, 0, 10, 10, 2, 2};
  EXPECT_THAT(
      test::input_error([&] { static_cast<void>(choose_places(experiment, {}, 1, warnings)); }),
      HasSubstr("has no effect beside grid"));
}

TEST(Places, CatchmentsGetAGridThatCoversThem) {
  Experiment experiment;
  experiment.inputs["catchments"] = {"c", Catchments{{"c", {{{-50, 0}, {250, 0}, {0, 200}}}}}};
  experiment.withhold = {"a"};
  Warnings warnings;
  const OutputPlaces places = choose_places(experiment, kGauges, 100, warnings);
  EXPECT_TRUE(std::get<Grid>(places.simulated).matches({-50, 50, 100, 100, 4, 2}));
  EXPECT_EQ(place_count(places.stored()), 1);
  EXPECT_EQ(points_of(places.simulated)[5].y, 150);
  EXPECT_THAT(warnings.texts(), ElementsAre(HasSubstr("withheld a")));
}

}  // namespace
}  // namespace ombros
