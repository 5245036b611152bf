#include "report/series/network_pages.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "report/charts/map.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "report/rating/verdict.hpp"
#include "report/series/record_comparison.hpp"

namespace ombros::report {
namespace {

/// Groups comparisons by a key, in the order in which the keys first appear.
template <typename Key>
std::vector<Comparisons> grouped(const Comparisons& comparisons, Key key_of) {
  std::vector<Comparisons> groups;
  std::map<std::string, size_t> index;
  for (const Comparison& comparison : comparisons) {
    const std::string key = key_of(comparison);
    if (key.empty()) continue;
    const auto [found, is_new] = index.try_emplace(key, groups.size());
    if (is_new) groups.emplace_back();
    groups[found->second].push_back(comparison);
  }
  return groups;
}

std::vector<Comparisons> by_site(const Comparisons& comparisons) {
  return grouped(comparisons, [](const Comparison& comparison) { return comparison.site; });
}

Shares shares_of(const Comparisons& site) {
  Shares shares;
  for (const Comparison& comparison : site) shares.add(comparison.values);
  return shares;
}

double good_share(const Shares& shares) {
  return static_cast<double>(shares.good) / static_cast<double>(shares.total());
}

/// Which sites get charts of their own, which take 100 kB each. The first always does; the others
/// go by their share of good values, the lowest first.
std::vector<bool> sites_with_charts(const std::vector<Comparisons>& sites) {
  constexpr size_t kMostSites = 40;
  std::vector<std::pair<double, size_t>> ranking;
  for (size_t s = 0; s < sites.size(); ++s) {
    const Shares shares = shares_of(sites[s]);
    ranking.emplace_back(s == 0 ? -1 : shares.total() > 0 ? good_share(shares) : 1, s);
  }
  std::ranges::sort(ranking);
  std::vector<bool> has_charts(sites.size());
  for (size_t i = 0; i < std::min(kMostSites, sites.size()); ++i)
    has_charts[ranking[i].second] = true;
  return has_charts;
}

Html matrix_of(const std::vector<Comparisons>& sites) {
  std::vector<std::string> header{"Site"};
  for (const Comparisons& site : sites) {
    for (const Comparison& comparison : site) {
      const std::string_view topic = comparison.statistic.topic->name;
      if (comparison.shares().total() > 0 && std::ranges::count(header, topic) == 0) {
        header.emplace_back(topic);
      }
    }
  }
  const std::vector<bool> has_charts = sites_with_charts(sites);
  std::vector<std::vector<Html>> rows;
  for (const Comparisons& site : sites) {
    Html name = escaped(site.front().site);
    if (has_charts[rows.size()])
      name = fmt::format(R"(<a href="#site-{}">{}</a>)", rows.size(), name);
    rows.push_back({name + (site.front().is_withheld ? "<small>withheld</small>" : "")});
    const std::vector<TopicVerdict> verdicts = judge(site);
    for (size_t column = 1; column < header.size(); ++column) {
      const auto found = std::ranges::find(verdicts, header[column], &TopicVerdict::topic);
      rows.back().push_back(symbol(found != verdicts.end() ? found->rating : Rating::none));
    }
  }
  return table(header, rows, "matrix");
}

Html map_of(const ReportInput& input, const std::vector<Site>& sites,
            const std::vector<Comparisons>& results) {
  Map map{"Where the ensemble does well; squares are withheld gauges"};
  for (const Comparisons& result : results) {
    const auto site = std::ranges::find(sites, result.front().site,
                                        [](const Site& one) { return one.station.id; });
    if (site == sites.end() || std::isnan(site->station.x + site->station.y)) continue;
    map.marks.push_back({site->station.x, site->station.y, 100 * good_share(shares_of(result)),
                         site->station.id, site->is_withheld});
  }
  if (map.marks.size() < 2) return "";
  if (std::ranges::none_of(map.marks, &Mark::is_square)) map.title = "Where the ensemble does well";
  const Grid* grid = std::get_if<Grid>(&input.rain.places());
  map.grid = grid != nullptr ? *grid : grid_around(map.marks);
  map.names_marks = map.marks.size() <= 20;
  return lone_map(map, ColourScale::even("values rated good (%)",
                                         {std::min(50.0, extent_of({&map, 1}).low), 100}));
}

Html figures_across_sites(const Comparisons& comparisons) {
  const auto name_if_shown = [](const Comparison& comparison) {
    const Statistic& statistic = comparison.statistic;
    const bool is_shown = comparison.shares().total() > 0 && comparison.site != kNetworkMean &&
                          (statistic.along.kind == Abscissa::Kind::months ||
                           statistic.name == "annual_maximum_1d" || statistic.name == "dry_spell");
    return is_shown ? statistic.name : "";
  };
  Html figures;
  for (const Comparisons& sites : grouped(comparisons, name_if_shown)) {
    figures += figure_of(chart_across_sites(sites));
  }
  return gallery(figures);
}

Html folded_sites(const Comparisons& comparisons, std::string_view anchor) {
  const std::vector<Comparisons> sites = by_site(comparisons);
  if (sites.empty()) return "";
  const std::vector<bool> has_charts = sites_with_charts(sites);
  const Tips tips = sites.size() <= 20 ? Tips::shown : Tips::left_out;
  Html html = paragraph("Click a name for its charts. The sites that are unfolded are printed.");
  if (const int64_t count = std::ranges::count(has_charts, true); count < std::ssize(sites)) {
    html +=
        paragraph(fmt::format("Only {} sites are drawn, those that do worst. The JSON file has "
                              "the numbers of all.",
                              count));
  }
  for (size_t s = 0; s < sites.size(); ++s) {
    if (!has_charts[s]) continue;
    const Comparison& first = sites[s].front();
    const Shares shares = shares_of(sites[s]);
    html +=
        fmt::format(R"(<details id="{}-{}"{}><summary>{} {}<small>{}{}</small></summary>)", anchor,
                    s, s == 0 ? " open" : "", escaped(first.site), badge(rating_of(sites[s])),
                    shares.total() > 0 ? percent_text(good_share(shares)) + " good" : "",
                    first.is_withheld ? ", withheld" : "");
    for (const ThemeCharts& charts : charts_by_theme(sites[s], tips)) {
      html += heading(charts.theme->title) +
              (s == 0 ? charts.with_explanation() : gallery(charts.figures));
    }
    html += "</details>\n";
  }
  return html;
}

}  // namespace

void show_network(const ReportInput& input, const std::vector<Site>& sites,
                  const Comparisons& comparisons, Report& report) {
  if (shares_of(comparisons).total() == 0) return;
  const std::vector<Comparisons> results = by_site(comparisons);
  report.show("Network", paragraph("The rating of each topic at each site. A name leads to the "
                                   "charts of that site.") +
                             matrix_of(results) + map_of(input, sites, results));
  report.show("All sites together",
              paragraph("A marker for each site and month, or rank, at the members' median; up "
                        "to 100 sites, with their band as a bar. The ensemble is right where they "
                        "lie on the diagonal.") +
                  figures_across_sites(comparisons));
}

void show_each_site(const Comparisons& comparisons, Report& report) {
  report.show("Each site", folded_sites(comparisons, "site"));
}

void show_unobserved_sites(const Comparisons& comparisons, Report& report) {
  report.show("The ensemble's own places", folded_sites(comparisons, "place"));
}

}  // namespace ombros::report
