#include "report/series/return_levels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/page/elements.hpp"
#include "report/series/extremes.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kLevelsSection = "Return levels";
constexpr std::array<int64_t, 10> kReturnPeriods{2, 5, 10, 20, 50, 100, 200, 500, 1000, 10000};
/// A level is given if the simulated years pass it at least this often.
constexpr int64_t kFewestExceedances = 5;

/// The annual maxima of all members at one site, or of the areal mean.
struct Pool {
  std::string name;
  bool is_areal = false;
  std::vector<std::vector<float>> maxima_mm;  ///< by window
  double coverage = 0;
};

/// A pool past the sites gets the mean of all places.
void add_member(const ReportInput& input, int64_t member, const std::vector<Site>& sites,
                const std::vector<int64_t>& windows, std::vector<Pool>& pools) {
  const Ensemble& ensemble = input.ensemble;
  const int64_t places = place_count(ensemble.places());
  AnnualExtremes extremes(ensemble.time(), std::ssize(pools), windows);
  std::vector<float> chosen;
  ensemble.stream(member, {0, ensemble.time().count}, [&](int64_t step, auto depths_mm) {
    chosen.clear();
    for (; !depths_mm.empty(); depths_mm = depths_mm.subspan(places), ++step) {
      for (const Site& site : sites) {
        chosen.push_back(input.known.has(step, site.place) ? kMissing : depths_mm[site.place]);
      }
      if (pools.size() > sites.size())
        chosen.push_back(static_cast<float>(mean_of_known(depths_mm.first(places))));
    }
    extremes.add(chosen);
  });
  for (int64_t p = 0; p < std::ssize(pools); ++p) {
    const double coverage = best_coverage(extremes, p);
    // Some weeks make no season, and the gaps that were filled in a record make no year.
    if (coverage < (input.known.is_empty() ? 0.24 : 0.9)) continue;
    pools[p].coverage = coverage;
    pools[p].maxima_mm.resize(windows.size());
    for (size_t w = 0; w < windows.size(); ++w) {
      for (const double depth : annual_maxima(extremes, p, w)) {
        pools[p].maxima_mm[w].push_back(static_cast<float>(depth));
      }
    }
  }
}

int64_t years_in(const Pool& pool) {
  return pool.maxima_mm.empty() ? 0 : std::ssize(pool.maxima_mm.front());
}

/// The band holds the true quantile nine times in ten: the number of years below it is binomial.
Html table_of(const Pool& pool, const std::vector<int64_t>& windows, Seconds step,
              Records& records) {
  std::vector<std::string> header{"Depth (mm) over"};
  std::vector<std::vector<Html>> rows;
  for (size_t w = 0; w < pool.maxima_mm.size(); ++w) {
    const std::vector<double> maxima = sorted_known(to_doubles(pool.maxima_mm[w]));
    rows.push_back({length_text(windows[w] * step)});
    for (const int64_t years : kReturnPeriods) {
      if (years * kFewestExceedances > years_in(pool)) break;
      if (w == 0) header.push_back(count_text(years, "year"));
      const double chance = 1 / static_cast<double>(years);
      const double error =
          1.645 * std::sqrt(chance * (1 - chance) / static_cast<double>(maxima.size()));
      const double depth = return_level(maxima, 1 / chance);
      const double low = return_level(maxima, 1 / (chance + error));
      const double high = return_level(maxima, 1 / (chance - error));
      rows.back().push_back(with_band(depth, low, high));
      records.rows.push_back({pool.name, pool.is_areal ? "areal" : "point",
                              duration_text(windows[w] * step), years, depth, low, high});
    }
  }
  return header.size() > 1 ? table(header, rows) : "";
}

Html explanation(const ReportInput& input, const Pool& pool) {
  Html html = paragraph(fmt::format(
      "Depths that are passed once in so many years, read from the annual maxima of all {} "
      "without fitting a distribution. Sums slide by one step of {}.",
      count_text(years_in(pool), "simulated year"), length_text(input.ensemble.time().step)));
  std::string caveat =
      "The 5–95 % band beneath each depth shows only the chance of drawing these years. It leaves "
      "out the uncertainty of the fit, which comes from the short record, and is usually much "
      "larger.";
  if (pool.coverage < 0.9) {
    caveat += fmt::format(" Only {} of each year is simulated, so the depths are for that season.",
                          percent_text(pool.coverage));
  }
  if (input.traits.follows_dates) {
    caveat += " The members follow the same given weather, so their years are not independent.";
  }
  if (input.traits.is_capped_by_record) {
    caveat +=
        " Simulated days are drawn from the record, so depths far beyond its length are likely to "
        "be too low.";
  }
  return html + notice(caveat);
}

/// One row a site, at the duration that design studies use most.
Html overview_of(const Records& records, const std::string& duration) {
  std::vector<std::string> header{"Depth (mm) at"};
  std::vector<std::vector<Html>> rows;
  for (const std::vector<Records::Cell>& row : records.rows) {
    if (std::get<std::string>(row[2]) != duration) continue;
    const int64_t years = std::get<int64_t>(row[3]);
    if (years == kReturnPeriods.front()) rows.push_back({escaped(std::get<std::string>(row[0]))});
    if (rows.back().size() == header.size()) header.push_back(count_text(years, "year"));
    rows.back().push_back(number_text(std::get<double>(row[4])));
  }
  return table(header, rows);
}

}  // namespace

std::vector<Site> sample_sites(const ReportInput& input) {
  constexpr size_t kMostSites = 60;
  const Ensemble& ensemble = input.ensemble;
  std::vector<Site> sites;
  if (const auto* stations = std::get_if<Stations>(&ensemble.places())) {
    for (size_t s = 0; s < std::min(stations->size(), kMostSites); ++s) {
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

std::map<std::string, Html> show_return_levels(const ReportInput& input,
                                               const std::vector<Site>& sites, Report& report) {
  const Ensemble& ensemble = input.ensemble;
  if (!input.known.is_empty() && !input.known.is_by_step()) return {};
  const bool are_catchments = input.traits.holds_catchment_means;
  std::vector<Pool> pools;
  pools.reserve(sites.size() + 1);
  for (const Site& site : sites) pools.push_back({site.station.id, are_catchments});
  if (!are_catchments && place_count(ensemble.places()) > 1) {
    const bool is_grid = std::holds_alternative<Grid>(ensemble.places());
    pools.push_back({is_grid ? "mean of the grid" : "mean of all sites", true});
  }
  const Seconds step = ensemble.time().step;
  const std::vector<int64_t> windows = design_windows(step);
  for (int64_t member = 0; member < ensemble.size(); ++member) {
    add_member(input, member, sites, windows, pools);
  }
  Records records{"return_levels", {"site", "kind", "duration", "years", "depth", "low", "high"}};
  std::map<std::string, Html> tables;
  for (const Pool& pool : pools) tables[pool.name] = table_of(pool, windows, step, records);
  if (records.rows.empty()) return {};

  Html html = explanation(input, *std::ranges::max_element(pools, {}, years_in));
  const auto shows_whole = [&](const Pool& pool) {
    return sites.size() <= 3 || (pool.is_areal && !are_catchments);
  };
  for (const Pool& pool : pools) {
    if (!shows_whole(pool) || tables[pool.name].empty()) continue;
    html += heading((pool.is_areal ? "Areal: " : "Point: ") + pool.name) + tables[pool.name];
    tables.erase(pool.name);
  }
  if (sites.size() > 3) {
    const Seconds duration = kDay % step == 0 ? kDay : step;
    html += heading("Each site, over " + length_text(duration)) +
            overview_of(records, duration_text(duration));
  }
  report.show(kLevelsSection, html);
  report.records.push_back(std::move(records));
  return tables;
}

}  // namespace ombros::report
