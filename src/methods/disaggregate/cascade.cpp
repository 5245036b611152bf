#include "methods/disaggregate/cascade.hpp"

#include <cassert>

namespace ombros::disaggregate {
namespace {

/// The steps that each rung starts from, followed by the fine steps themselves.
std::vector<TimeAxis::Slice> steps_by_rung(const Cascade& cascade, const TimeAxis::Slice& wanted) {
  const int64_t parts =
      cascade.front().library().rung().block / cascade.back().library().rung().part;
  std::vector<TimeAxis::Slice> steps(cascade.size() + 1);
  steps.back() = {wanted.first * parts, wanted.count * parts};
  for (size_t rung = cascade.size(); rung-- > 0;) {
    steps[rung] = cascade[rung].blocks_for(steps[rung + 1]);
  }
  return steps;
}

void trim(Stretch& stretch, const TimeAxis::Slice& kept) {
  std::vector<float>& depths_mm = stretch.depths_mm;
  const int64_t skipped = (kept.first - stretch.first) * stretch.gauges;
  assert(skipped >= 0 && skipped + kept.count * stretch.gauges <= std::ssize(depths_mm));
  depths_mm.erase(depths_mm.begin(), depths_mm.begin() + skipped);
  depths_mm.resize(kept.count * stretch.gauges);
  stretch.first = kept.first;
}

}  // namespace

TimeAxis::Slice coarse_steps_for(const Cascade& cascade, const TimeAxis::Slice& wanted) {
  return steps_by_rung(cascade, wanted).front();
}

std::vector<float> split_down(const Cascade& cascade, const MemberRain& member,
                              const TimeAxis::Slice& wanted, std::span<const double> powers) {
  const std::vector<TimeAxis::Slice> steps = steps_by_rung(cascade, wanted);
  assert(member.coarse.first == steps.front().first && powers.size() == cascade.size());
  Stretch rain = member.coarse;
  for (size_t rung = 0; rung < cascade.size(); ++rung) {
    rain = cascade[rung].split(rain, member, static_cast<float>(powers[rung]));
    trim(rain, steps[rung + 1]);
  }
  return std::move(rain.depths_mm);
}

}  // namespace ombros::disaggregate
