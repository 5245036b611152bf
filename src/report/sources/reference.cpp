#include "report/sources/reference.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "statistics/aggregation.hpp"

namespace ombros::report {
namespace {

/// Unless the gauge has no value, or nothing was simulated there.
void add_site(const ObservedGauges& gauges, size_t gauge, std::vector<float> depths_mm,
              const Places& places, Reference& reference) {
  Station station = gauges.stations[gauge];
  const std::optional<int64_t> place = place_of(places, station);
  if (!place || std::ranges::all_of(depths_mm, [](float depth) { return std::isnan(depth); }))
    return;
  const auto* stations = std::get_if<Stations>(&places);
  if (stations != nullptr && std::isnan(station.x)) station = (*stations)[*place];
  reference.sites.push_back({station, *place, std::ranges::count(gauges.withheld, station.id) > 0});
  reference.depths_mm.push_back(std::move(depths_mm));
}

}  // namespace

Reference Reference::cut(const TimeAxis::Slice& slice) const {
  Reference part{time.cut(slice), sites};
  for (const std::vector<float>& series : depths_mm) {
    const auto first = series.begin() + slice.first;
    part.depths_mm.emplace_back(first, first + slice.count);
  }
  return part;
}

Reference Reference::only(const std::function<bool(const Site&)>& is_kept) const {
  Reference part{time};
  for (size_t s = 0; s < sites.size(); ++s) {
    if (!is_kept(sites[s])) continue;
    part.sites.push_back(sites[s]);
    part.depths_mm.push_back(depths_mm[s]);
  }
  return part;
}

std::vector<float> Reference::coverage() const {
  std::vector<float> counts(time.count);
  for (const std::vector<float>& series : depths_mm) {
    for (int64_t t = 0; t < time.count; ++t) counts[t] += std::isnan(series[t]) ? 0 : 1;
  }
  return counts;
}

Reference reference_of(const ObservedGauges& gauges, const Span& span, const SimulatedRain& rain) {
  const TimeAxis& members = rain.time();
  const TimeAxis& record = gauges.rain.time;
  const TimeAxis::Slice slice = record.inside(span);
  const int64_t factor = std::lcm(record.step, members.step) / record.step;
  int64_t skipped = 0;  // so that sums start where the members' steps do, if they can
  while (skipped < std::min(factor, slice.count) &&
         (record.start_of(slice.first + skipped) - members.start) % members.step != 0) {
    ++skipped;
  }
  skipped %= factor;
  Reference reference{{record.start + (slice.first + skipped) * record.step, factor * record.step,
                       (slice.count - skipped) / factor}};
  for (size_t g = 0; g < gauges.stations.size(); ++g) {
    const auto values = std::span(gauges.rain.columns[g].values).subspan(slice.first, slice.count);
    add_site(gauges, g, aggregate(values.subspan(skipped), factor), rain.places(), reference);
  }
  return reference;
}

Reference reference_on_own_steps(const ObservedGauges& gauges, const Ensemble& ensemble) {
  const TimeAxis& members = ensemble.time();
  const TimeAxis& record = gauges.rain.time;
  const bool is_same = record == members;
  if (!is_same && (members.step == 0 || members.step % record.step != 0 ||
                   (members.start - record.start) % record.step != 0)) {
    throw InputError(
        "the observed steps cannot be summed to the ensemble's; give --observed at the ensemble's "
        "step or a finer one, with intervals that end at the same times");
  }
  const int64_t factor = is_same ? 1 : members.step / record.step;
  Reference reference{members};
  for (size_t g = 0; g < gauges.stations.size(); ++g) {
    const std::span<const float> values = gauges.rain.columns[g].values;
    std::vector<float> depths_mm(members.count, kMissing);
    for (int64_t t = 0; t < members.count; ++t) {
      const auto first = is_same ? t : record.find(members.start_of(t));
      if (first && *first + factor <= record.count) {
        depths_mm[t] = aggregate(values.subspan(*first, factor), factor).front();
      }
    }
    add_site(gauges, g, std::move(depths_mm), ensemble.places(), reference);
  }
  return reference;
}

SiteSeries read_piece(const ReportInput& input, const Reference& reference, const Piece& piece) {
  const Seconds step = input.rain.time().step;
  const int64_t factor = step == 0 ? 1 : reference.time.step / step;
  const int64_t places = place_count(input.rain.places());
  SiteSeries series(reference.sites.size());
  for (std::vector<float>& sums_mm : series) sums_mm.reserve(reference.time.count);
  std::vector<StepAggregator> aggregators(series.size(), StepAggregator(1, factor));
  std::vector<float> steps_mm;
  const auto add = [&](int64_t first_step, std::span<const float> depths_mm) {
    steps_mm.resize(depths_mm.size() / places);
    for (size_t s = 0; s < series.size(); ++s) {
      const int64_t place = reference.sites[s].place;
      for (int64_t t = 0; t < std::ssize(steps_mm); ++t) {
        steps_mm[t] =
            input.known.has(first_step + t, place) ? kMissing : depths_mm[t * places + place];
      }
      if (factor == 1) {
        series[s].insert(series[s].end(), steps_mm.begin(), steps_mm.end());
      } else {
        aggregators[s].add(steps_mm, series[s]);
      }
    }
  };
  input.rain.stream(piece.member, {piece.first_step, reference.time.count * factor}, add);
  for (size_t s = 0; s < series.size(); ++s) {
    std::ranges::transform(series[s], reference.depths_mm[s], series[s].begin(),
                           [](float simulated, float observed) {
                             return std::isnan(observed) ? kMissing : simulated;
                           });
  }
  return series;
}

std::vector<Site> sample_sites(const Ensemble& ensemble, size_t most) {
  std::vector<Site> sites;
  if (const auto* stations = std::get_if<Stations>(&ensemble.places())) {
    for (size_t s = 0; s < std::min(stations->size(), most); ++s) {
      sites.push_back({(*stations)[s], static_cast<int64_t>(s)});
    }
    return sites;
  }
  const Grid& grid = std::get<Grid>(ensemble.places());
  const std::vector<float> field = ensemble.read_steps(ensemble.time().count / 2, 1, 0);
  const auto remoteness = [&](int64_t cell) {  // cells without a value come last
    return std::pair(std::isnan(field[cell]), std::abs(cell % grid.nx - grid.nx / 2) +
                                                  std::abs(cell / grid.nx - grid.ny / 2));
  };
  int64_t best = 0;
  for (int64_t cell = 1; cell < grid.cells(); ++cell) {
    if (remoteness(cell) < remoteness(best)) best = cell;
  }
  return {{{"middle cell", grid.x(best % grid.nx), grid.y(best / grid.nx)}, best}};
}

}  // namespace ombros::report
