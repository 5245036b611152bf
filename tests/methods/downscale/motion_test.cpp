#include "methods/downscale/simulate/motion.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "methods/downscale/fit/radar_motion.hpp"
#include "methods/downscale/simulate/coarse_motion.hpp"
#include "scenes.hpp"

namespace ombros::downscale::test {
namespace {

double error_m_s(const Velocity& found, const Velocity& truth) {
  return std::hypot(found.u_m_s - truth.u_m_s, found.v_m_s - truth.v_m_s);
}

TEST(CoarseMotion, FindsTheVelocityOfHourlyTotals) {
  const Geometry geometry = square_geometry(64);
  const MotionLikelihood likelihood(geometry.blocks, kHour);
  for (const Velocity truth : {Velocity{6, 3}, Velocity{-2, -7}}) {
    const CoarseRain rain = moving_rain(geometry, 8, truth);
    const auto read = [&](Seconds start) {
      if (start < 0 || start >= 8 * kHour) return std::vector<float>{};
      return std::vector(rain.at(start / kHour).begin(), rain.at(start / kHour).end());
    };
    CoarseMotion motion(likelihood, read, 0, {});
    EXPECT_LT(error_m_s(motion.at(4 * kHour), truth), 0.3 * error_m_s({}, truth));
    EXPECT_LT(error_m_s(motion.at(100 * kHour), {}), 1e-6);
  }
}

TEST(RadarMotion, FindsAShiftBetweenTheCells) {
  const Geometry geometry = square_geometry(48);
  const Velocity truth{-8, 5};
  std::vector<float> rates = moving_noise(geometry, plain_model(), 1, 0, 24, truth);
  for (float& rate : rates) rate = std::exp(rate);
  EXPECT_LT(error_m_s(RadarMotion::of(rates, geometry.blocks.grid, 300).at(5), truth), 0.7);
}

TEST(GivenMotion, IsLinearBetweenIntervalsAndEndsSoonAfterThem) {
  const SeriesTable table{{0, kHour, 2}, {{"u", {2, 4}}, {"v", {0, -8}}}};
  EXPECT_EQ(error_m_s(*given_motion(table, kHour), {3, -4}), 0);
  EXPECT_EQ(error_m_s(*given_motion(table, 0), {2, 0}), 0);
  EXPECT_EQ(error_m_s(*given_motion(table, 3 * kHour - 1), {4, -8}), 0);
  EXPECT_FALSE(given_motion(table, 3 * kHour + 1));
  EXPECT_FALSE(given_motion(table, -kHour - 1));
}

}  // namespace
}  // namespace ombros::downscale::test
