#include "methods/disaggregate/member.hpp"

#include <algorithm>

#include "methods/disaggregate/temperatures.hpp"

namespace ombros::disaggregate {

std::vector<float> split_member(const Plan& plan, const Model& model, const InputEnsemble& source,
                                uint64_t seed, int64_t realization, const TimeAxis::Slice& steps,
                                std::span<const double> powers) {
  const TimeAxis& time = source.outline().time;
  const int64_t first_block = floor_div(time.start, time.step);
  const TimeAxis::Slice wanted{first_block + steps.first, steps.count};
  const TimeAxis::Slice needed = coarse_steps_for(model.cascade, wanted);
  const int64_t first = std::max<int64_t>(0, needed.first - first_block);
  const int64_t end = std::min(time.count, needed.first + needed.count - first_block);
  const TimeAxis::Slice present{first, end - first};

  const int64_t gauges = std::ssize(plan.gauges);
  MemberRain member{seed,
                    realization,
                    time.step,
                    {needed.first, gauges, std::vector<float>(needed.count * gauges, kMissing)},
                    &source == plan.rain.get()
                        ? temperature_of_member(plan, model.observed_temperature, realization,
                                                time.cut(present).span())
                        : model.observed_temperature};
  std::ranges::copy(source.rain_mm(realization, present),
                    &member.coarse.at(first_block + first, 0));
  return split_down(model.cascade, member, wanted, powers);
}

int64_t coarse_steps_in_piece(const Plan& plan) {
  constexpr int64_t kValues = int64_t{1} << 19U;
  constexpr Seconds kLongest = 2048 * kDay;
  constexpr int64_t kFewest = 64;
  const Seconds coarse = plan.coarse_time().step;
  const int64_t values_in_step = coarse / plan.time.step * std::ssize(plan.gauges);
  return std::max(kFewest, std::min(kValues / values_in_step, kLongest / coarse));
}

}  // namespace ombros::disaggregate
