#include "report/levels/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/page/elements.hpp"

namespace ombros::report {

Html period_table(const std::string& corner, std::span<const double> periods,
                  const std::vector<std::vector<Html>>& rows) {
  constexpr size_t kMostColumns = 10;
  std::vector<size_t> used;
  for (size_t p = 0; p < periods.size(); ++p) {
    if (std::ranges::any_of(rows, [&](const auto& row) { return !row[p + 1].empty(); })) {
      used.push_back(p);
    }
  }
  Html html;
  for (size_t first = 0; first < used.size(); first += kMostColumns) {
    const auto columns =
        std::span(used).subspan(first, std::min(kMostColumns, used.size() - first));
    std::vector<std::string> header{corner};
    for (const size_t p : columns) header.push_back(fmt::format("{} years", periods[p]));
    std::vector<std::vector<Html>> part;
    for (const std::vector<Html>& row : rows) {
      if (std::ranges::all_of(columns, [&](size_t p) { return row[p + 1].empty(); })) continue;
      part.push_back({row.front()});
      for (const size_t p : columns) part.back().push_back(row[p + 1]);
    }
    html += table(header, part, "levels");
  }
  return html;
}

std::vector<Html> LevelTables::cells_of(Html name, size_t site, size_t row) const {
  std::vector<Html> cells{std::move(name)};
  for (size_t p = 0; p < set.periods.size(); ++p) cells.push_back(cell(site, row, p));
  return cells;
}

Html LevelTables::table_of(size_t site) const {
  std::vector<std::vector<Html>> rows;
  for (size_t r = 0; r < set.rows.size(); ++r) {
    if (set.rows[r].is_drought() != are_droughts) continue;
    rows.push_back(cells_of(set.rows[r].duration.text(), site, r));
  }
  return period_table(quantity + " over", set.periods, rows);
}

Html LevelTables::overview() const {
  const auto usual = static_cast<double>(are_droughts ? kMeanYear : kDay);
  const auto remoteness = [&](size_t r) {  // rows without a level come last
    const bool is_empty = std::ranges::all_of(
        set.of(0, r), [](const Level& level) { return std::isnan(level.depth); });
    return std::tuple(set.rows[r].is_drought() != are_droughts, is_empty,
                      std::abs(std::log(static_cast<double>(set.rows[r].duration.length) / usual)));
  };
  size_t row = 0;
  for (size_t r = 1; r < set.rows.size(); ++r) {
    if (remoteness(r) < remoteness(row)) row = r;
  }
  std::vector<std::vector<Html>> rows;
  for (size_t s = 0; s < set.sites.size(); ++s) {
    if (set.sites[s].place == LevelSite::kAllPlaces) continue;
    rows.push_back(cells_of(escaped(set.sites[s].name), s, row));
  }
  const Html html = period_table(quantity + " at", set.periods, rows);
  return html.empty()
             ? ""
             : fmt::format("<h4>Each site, over {}</h4>{}", set.rows[row].duration.text(), html);
}

Html LevelTables::html() const {
  constexpr size_t kMostInFull = 4;
  constexpr size_t kMostFolded = 64;
  const bool are_few = set.sites.size() <= kMostInFull;
  Html in_full;
  Html folded;
  for (size_t s = 0; s < set.sites.size(); ++s) {
    const LevelSite& site = set.sites[s];
    const bool is_in_full = are_few || site.place == LevelSite::kAllPlaces;
    Html body = is_in_full || s < kMostFolded ? table_of(s) : "";
    if (body.empty()) continue;
    if (figures) body += gallery(figures(s));
    const std::string label = input.label_of(site.name);
    if (is_in_full) {
      in_full +=
          fmt::format("<h4>{}: {}</h4>{}", site.is_areal ? "Areal" : "Point", escaped(label), body);
    } else {
      folded += fmt::format("<details><summary>{}</summary>{}</details>\n", escaped(label), body);
    }
  }
  if (!folded.empty() && set.sites.size() > kMostFolded + 1) {
    folded += paragraph("The JSON file has all durations at the other sites.");
  }
  return in_full + (are_few ? "" : overview()) + folded;
}

Records::Cell period_cell(double years) {
  if (years == std::floor(years)) return static_cast<int64_t>(years);
  return years;
}

}  // namespace ombros::report
