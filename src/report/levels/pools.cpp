#include "report/levels/pools.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "report/series/extremes.hpp"
#include "statistics/aggregation.hpp"
#include "statistics/fields.hpp"
#include "statistics/independent_events.hpp"

namespace ombros::report {
namespace {

/// Follows one member through rows that are alike but for their durations.
class RowScanner {
 public:
  RowScanner(const TimeAxis& time, Seconds step, int64_t sites, const std::vector<LevelRow>& rows,
             std::vector<size_t> chosen)
      : step_(step),
        is_summed_(step != time.step),
        sites_(sites),
        chosen_(std::move(chosen)),
        aggregator_(sites, step / time.step),
        yearly_(is_summed_ ? TimeAxis::covering(time.span(), step) : time, sites, windows_of(rows),
                rows[chosen_.front()].kind) {
    const LevelRow& first = rows[chosen_.front()];
    for (int64_t site = 0; first.uses_events() && site < sites; ++site) {
      for (const int64_t window : windows_of(rows)) events_.emplace_back(window, first.kind);
    }
  }

  void add(std::span<const float> depths_mm) {
    if (is_summed_) {
      sums_mm_.clear();
      aggregator_.add(depths_mm, sums_mm_);
      depths_mm = sums_mm_;
    }
    yearly_.add(depths_mm);
    for (size_t e = 0; e < events_.size(); ++e) {
      for (size_t i = e / chosen_.size(); i < depths_mm.size(); i += sites_) {
        events_[e].add(depths_mm[i]);
      }
    }
  }

  /// Unless the member covers less of a year than `least_coverage`.
  void finish(int64_t site, double least_coverage, Pool& pool) {
    const double coverage = best_coverage(yearly_, site);
    if (coverage < (events_.empty() ? least_coverage : 0.9)) return;
    pool.coverage = coverage;
    for (size_t w = 0; w < chosen_.size(); ++w) {
      ExtremeSample& sample = pool.samples[chosen_[w]];
      for (const double depth_mm : yearly_.depths_mm(site, w, kLeastCoverage * coverage)) {
        if (!std::isnan(depth_mm)) sample.yearly_mm.push_back(static_cast<float>(depth_mm));
      }
      if (events_.empty()) continue;
      IndependentEvents& events = events_[site * chosen_.size() + w];
      events.cut();
      for (const auto& event : events.take()) sample.events_mm.push_back(event.depth_mm);
      sample.event_years += Span{0, events.windows() * step_}.years();
    }
  }

 private:
  [[nodiscard]] std::vector<int64_t> windows_of(const std::vector<LevelRow>& rows) const {
    std::vector<int64_t> windows;
    windows.reserve(chosen_.size());
    for (const size_t row : chosen_) windows.push_back(rows[row].duration.length / step_);
    return windows;
  }

  Seconds step_;
  bool is_summed_;
  int64_t sites_;
  std::vector<size_t> chosen_;
  StepAggregator aggregator_;
  AnnualExtremes yearly_;
  std::vector<IndependentEvents> events_;  ///< (site, chosen row)
  std::vector<float> sums_mm_;
};

/// Events over whole days are sought in daily sums, which spares most of the work at fine steps.
std::vector<RowScanner> scanners_for(const TimeAxis& time, Seconds step, int64_t sites,
                                     const std::vector<LevelRow>& rows) {
  std::map<std::tuple<bool, bool, Seconds>, std::vector<size_t>> alike;
  for (size_t r = 0; r < rows.size(); ++r) {
    const LevelRow& row = rows[r];
    const bool has_room = row.uses_events() ? time.is_consecutive() &&
                                                  3 * row.duration.length <= time.count * time.step
                                            : row.duration.length <= time.count * time.step;
    const bool is_daily = row.uses_events() && kDay % step == 0 && row.duration.length % kDay == 0;
    if (has_room) alike[{row.is_drought(), row.uses_events(), is_daily ? kDay : step}].push_back(r);
  }
  std::vector<RowScanner> scanners;
  scanners.reserve(alike.size());
  for (auto& [key, chosen] : alike) {
    scanners.emplace_back(time, std::get<2>(key), sites, rows, std::move(chosen));
  }
  return scanners;
}

}  // namespace

std::vector<LevelSite> level_sites(const ReportInput& input) {
  constexpr size_t kMostStations = 1000;
  const Places& places = input.ensemble.places();
  const bool is_grid = std::holds_alternative<Grid>(places);
  const bool are_catchments = input.traits.holds_catchment_means;
  std::vector<LevelSite> sites;
  if (const auto gauges = is_grid ? input.gauges() : std::nullopt) {
    for (const Station& gauge : gauges->stations) {
      if (const auto place = place_of(places, gauge)) sites.push_back({gauge.id, *place});
    }
  }
  if (sites.empty()) {
    for (const Site& site : sample_sites(input.ensemble, kMostStations)) {
      sites.push_back({site.station.id, site.place, are_catchments});
    }
  }
  if (!are_catchments && place_count(places) > 1) {
    sites.push_back(
        {is_grid ? "mean of the grid" : "mean of all sites", LevelSite::kAllPlaces, true});
  }
  return sites;
}

void stream_sites(const ReportInput& input, int64_t member, const std::vector<LevelSite>& sites,
                  const Ensemble::Visitor& visit) {
  const Ensemble& ensemble = input.ensemble;
  const int64_t places = place_count(ensemble.places());
  std::vector<float> chosen;
  ensemble.stream(member, {0, ensemble.time().count}, [&](int64_t first_step, auto depths_mm) {
    chosen.clear();
    for (int64_t step = first_step; !depths_mm.empty(); ++step) {
      for (const LevelSite& site : sites) {
        if (input.known.has(step, std::max<int64_t>(0, site.place))) {
          chosen.push_back(kMissing);
        } else if (site.place == LevelSite::kAllPlaces) {
          chosen.push_back(static_cast<float>(mean_of_known(depths_mm.first(places))));
        } else {
          chosen.push_back(depths_mm[site.place]);
        }
      }
      depths_mm = depths_mm.subspan(places);
    }
    visit(first_step, chosen);
  });
}

std::vector<LevelRow> level_rows(const LevelChoices& choices, Seconds step) {
  std::vector<LevelRow> rows;
  const auto add = [&](Duration duration, AnnualExtremes::Kind kind) {
    if (duration.months > 0) {
      duration.length = std::max<int64_t>(1, (duration.length + step / 2) / step) * step;
    } else if (duration.length % step != 0) {
      throw InputError(fmt::format(
          "--durations has {}, but the ensemble's steps are {} long; give a whole number of them",
          duration.key(), duration_text(step)));
    }
    rows.push_back({duration, kind});
  };
  for (const auto kind : {AnnualExtremes::Kind::maxima, AnnualExtremes::Kind::minima}) {
    for (const Duration& duration : choices.durations) add(duration, kind);
  }
  if (!rows.empty()) return rows;
  for (const int64_t window : design_windows(step)) {
    add({window * step}, AnnualExtremes::Kind::maxima);
  }
  for (const int64_t months : {1, 3, 6, 12, 24, 36}) {
    add(Duration::of_months(months), AnnualExtremes::Kind::minima);
  }
  return rows;
}

std::vector<Pool> pool_extremes(const ReportInput& input, const std::vector<LevelSite>& sites,
                                const std::vector<LevelRow>& rows, Seconds step) {
  // Some weeks make no season, and the gaps that were filled in a record make no year.
  const double least_coverage = input.known.is_empty() ? 0.24 : 0.9;
  std::vector<Pool> pools(sites.size(), {0, std::vector<ExtremeSample>(rows.size())});
  for (int64_t member = 0; member < input.ensemble.size(); ++member) {
    std::vector<RowScanner> scanners =
        scanners_for(input.ensemble.time(), step, std::ssize(sites), rows);
    stream_sites(input, member, sites, [&](int64_t, std::span<const float> depths_mm) {
      for (RowScanner& scanner : scanners) scanner.add(depths_mm);
    });
    for (RowScanner& scanner : scanners) {
      for (int64_t s = 0; s < std::ssize(sites); ++s) scanner.finish(s, least_coverage, pools[s]);
    }
  }
  return pools;
}

}  // namespace ombros::report
