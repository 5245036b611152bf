#include "report/page/report.hpp"

#include <algorithm>

#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"

namespace ombros::report {

void Report::show(std::string_view section, const Html& body) {
  if (body.empty()) return;
  const auto found = std::ranges::find(sections, section, &Section::title);
  if (found == sections.end()) {
    sections.push_back({std::string(section), body});
  } else {
    found->body += body;
  }
}

void Report::show(const Comparisons& more) {
  for (const ThemeCharts& charts : charts_by_theme(more)) {
    const auto section = std::ranges::find(sections, charts.theme->title, &Section::title);
    if (section == sections.end()) {
      show(charts.theme->title, charts.with_explanation());
    } else {
      extend_gallery(section->body, charts.figures);
    }
  }
  keep(more);
}

void Report::show_under(std::string_view section, const Comparisons& more) {
  for (const ThemeCharts& charts : charts_by_theme(more)) {
    show(section, heading(charts.theme->title) + charts.with_explanation());
  }
  keep(more);
}

void Report::keep(const Comparisons& more) {
  comparisons.insert(comparisons.end(), more.begin(), more.end());
}

}  // namespace ombros::report
