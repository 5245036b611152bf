#include "methods/downscale/fit/survey.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/simulate/kernels.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {

// Each part's result holds four fields, and all results stay in memory.
int64_t Survey::parts(const Archive& archive) {
  constexpr double kValuesInPart = 2e7;
  const int64_t most = std::clamp<int64_t>(2'000'000 / archive.grid().cells(), 1, 64);
  return std::min(
      {most, archive.periods(), static_cast<int64_t>(archive.stored_values() / kValuesInPart) + 1});
}

Survey Survey::of_part(const Archive& archive, const Scales& scales, int64_t part,
                       Context& context) {
  const int64_t cells = archive.grid().cells();
  const int64_t count = parts(archive);
  Survey survey;
  survey.cell_rain.fill(std::vector<float>(cells));
  survey.grid_rain = survey.cell_rain;
  std::vector<float> rates;
  for (int64_t period = archive.periods() * part / count;
       period < archive.periods() * (part + 1) / count; ++period) {
    // Days by their number's bits, since events may well come every second or seventh day.
    const auto day = static_cast<uint64_t>(floor_div(archive.start_of(period), kDay));
    const size_t half = day * 0x9e3779b97f4a7c15 >> 63U;
    RunningMean of_period;
    for (int64_t step = 0; step < scales.factor(); ++step) {
      context.poll();
      rates.clear();
      archive.append_rates(period, step, archive.whole(), rates);
      const auto mean = static_cast<float>(mean_of_known(rates));
      of_period.add(mean);
      if (!(mean > 0)) continue;
      survey.wet_values += static_cast<double>(
          std::ranges::count_if(rates, [](float rate) { return rate > kWetMmH; }));
      for (int64_t cell = 0; cell < cells; ++cell) {
        const bool is_known = !std::isnan(rates[cell]);
        survey.cell_rain[half][cell] += is_known ? rates[cell] : 0;
        survey.grid_rain[half][cell] += is_known ? mean : 0;
      }
    }
    survey.rates_mm_h.push_back(static_cast<float>(of_period.mean()));
  }
  return survey;
}

void Survey::add(const Survey& later) {
  rates_mm_h.insert(rates_mm_h.end(), later.rates_mm_h.begin(), later.rates_mm_h.end());
  wet_values += later.wet_values;
  for (size_t half = 0; half < 2; ++half) {
    const int64_t cells = std::ssize(later.cell_rain[half]);
    cell_rain[half].resize(cells);
    grid_rain[half].resize(cells);
    add_weighted(later.cell_rain[half].data(), 1, cells, cell_rain[half].data());
    add_weighted(later.grid_rain[half].data(), 1, cells, grid_rain[half].data());
  }
}

}  // namespace ombros::downscale
