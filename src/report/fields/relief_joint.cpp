#include "report/fields/relief_joint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "report/charts/axis.hpp"
#include "report/fields/topics.hpp"
#include "report/page/elements.hpp"
#include "statistics/fields.hpp"

namespace ombros::report {
namespace {

constexpr std::array<float, 7> kJointEdgesMm{0.5, 1, 2, 5, 10, 20, 50};
constexpr size_t kJointDepths = kJointEdgesMm.size() + 1;

std::vector<double> percentages(std::vector<double> counts) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  for (double& count : counts) count *= 100 / total;
  return counts;
}

}  // namespace

ReliefJoint::ReliefJoint(const FieldRecord& record, const std::vector<bool>& domain)
    : wet_above_mm_(record.wet_above_mm) {
  const std::vector<float>& elevation_m = record.elevation_m;
  Extent heights;
  for (size_t cell = 0; cell < elevation_m.size(); ++cell) {
    if (domain[cell]) heights.cover(elevation_m[cell]);
  }
  if (!(heights.high > heights.low)) return;
  const double band_m = round_step((heights.high - heights.low) / 10);
  const double lowest_m = std::floor(heights.low / band_m) * band_m;
  const auto band_of = [&](double m) { return static_cast<int8_t>((m - lowest_m) / band_m); };
  const std::vector<int8_t> none(elevation_m.size(), -1);
  tables_ = {{"elevation", {}, none},
             {"aspect", {"N", "NE", "E", "SE", "S", "SW", "W", "NW"}, none}};
  for (int band = 0; band <= band_of(heights.high); ++band) {
    tables_[0].labels.push_back(fmt::format("from {:g} m", lowest_m + band * band_m));
  }
  const std::vector<float> aspects = aspects_deg(record.grid, elevation_m);
  for (size_t cell = 0; cell < elevation_m.size(); ++cell) {
    if (!domain[cell] || std::isnan(elevation_m[cell])) continue;
    tables_[0].classes[cell] = band_of(elevation_m[cell]);
    if (std::isnan(aspects[cell])) continue;
    tables_[1].classes[cell] = static_cast<int8_t>(std::lround(aspects[cell] / 45) % 8);
  }
  for (Table& joint : tables_) joint.counts.resize(joint.labels.size() * kJointDepths);
}

void ReliefJoint::add(std::span<const float> depths_mm) {
  for (size_t cell = 0; !tables_.empty() && cell < depths_mm.size(); ++cell) {
    if (!(depths_mm[cell] > wet_above_mm_)) continue;
    const size_t depth =
        std::ranges::upper_bound(kJointEdgesMm, depths_mm[cell]) - kJointEdgesMm.begin();
    for (Table& joint : tables_) {
      if (joint.classes[cell] >= 0) ++joint.counts[joint.classes[cell] * kJointDepths + depth];
    }
  }
}

void ReliefJoint::show(const ReliefJoint& observed, const ReliefJoint& simulated, Report& report) {
  Records overlaps{"overlap", {"name", "overlap"}};
  std::vector<std::string> header{"Wet cells (%)"};
  for (const float edge_mm : kJointEdgesMm) header.push_back(fmt::format("under {:g} mm", edge_mm));
  header.emplace_back("more");
  for (size_t t = 0; t < observed.tables_.size(); ++t) {
    const Table& joint = observed.tables_[t];
    const std::vector<double> seen = percentages(joint.counts);
    const std::vector<double> made = percentages(simulated.tables_[t].counts);
    if (std::isnan(seen.front() + made.front())) continue;
    const double largest = std::ranges::max(seen);
    double overlap = 0;
    std::vector<std::vector<Html>> rows;
    for (size_t i = 0; i < seen.size(); ++i) {
      overlap += std::min(seen[i], made[i]) / 100;
      if (i % kJointDepths == 0) rows.push_back({joint.labels[i / kJointDepths]});
      rows.back().push_back(fmt::format(
          R"html(<div style="background:rgba(86,180,233,{:.2f})">{:.2f}<small>{:.2f}</small></div>)html",
          0.7 * seen[i] / largest, seen[i], made[i]));
    }
    report.show(kRelief.title,
                heading("Joint distribution of rain and " + joint.name) +
                    paragraph(fmt::format("The observed share of each class, over the simulated "
                                          "one. The two distributions overlap by {:.1f} %.",
                                          100 * overlap)) +
                    table(header, rows, "levels"));
    overlaps.rows.push_back({"rain_and_" + joint.name, overlap});
  }
  if (!overlaps.rows.empty()) report.records.push_back(std::move(overlaps));
}

}  // namespace ombros::report
