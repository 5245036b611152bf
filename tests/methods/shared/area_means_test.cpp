#include "methods/shared/area_means.hpp"

#include <cmath>

#include "support/support.hpp"

namespace ombros {
namespace {

using testing::ElementsAre;
using testing::FloatEq;
using testing::HasSubstr;
using testing::IsNan;

const Grid kGrid{.x0 = 0.5, .y0 = 0.5, .nx = 2, .ny = 2};

Catchment box(const std::string& id, double x0, double y0, double x1, double y1) {
  return {id, {{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}}};
}

TEST(AreaMeans, WeighsCellsByTheirAreaInside) {
  Warnings warnings;
  const AreaMeans means({box("south", 0.5, 0, 2, 1), box("all", 0, 0, 2, 2)}, kGrid, {}, warnings);
  const std::vector<float> two_fields{3, 6, 1, 2, 0, 3, 0, 1};
  EXPECT_THAT(means.of(two_fields), ElementsAre(FloatEq(5), FloatEq(3), FloatEq(2), FloatEq(1)));
  EXPECT_EQ(means.stations()[1].id, "all");
  EXPECT_TRUE(warnings.texts().empty());
}

TEST(AreaMeans, LeavesOutCellsBeyondTheDomainAndSaysSo) {
  Warnings warnings;
  const std::vector<float> field{3, 6, 9, kMissing};
  const AreaMeans means({box("coast", 0, 0, 2, 2)}, kGrid, field, warnings);
  EXPECT_THAT(means.of(field), ElementsAre(FloatEq(6)));
  EXPECT_THAT(warnings.texts(), ElementsAre(HasSubstr("coast (75 % covered)")));
}

TEST(AreaMeans, AGapMakesTheMeanMissingUnlessTolerated) {
  Warnings warnings;
  const AreaMeans means({box("all", 0, 0, 2, 2)}, kGrid, {}, warnings);
  const std::vector<float> field{3, 6, 9, kMissing};
  EXPECT_THAT(means.of(field), ElementsAre(IsNan()));
  EXPECT_THAT(means.of(field, 0.3), ElementsAre(FloatEq(6)));
}

TEST(AreaMeans, RefusesACatchmentOutsideTheGrid) {
  Warnings warnings;
  EXPECT_THAT(test::input_error([&] { AreaMeans({box("far", 5, 5, 6, 6)}, kGrid, {}, warnings); }),
              HasSubstr("no cell with rain lies in far"));
}

}  // namespace
}  // namespace ombros
