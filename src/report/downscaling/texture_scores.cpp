#include "report/downscaling/texture_scores.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/page/elements.hpp"

namespace ombros::report {
namespace {

/// The largest misses that are good, and fair.
struct Limits {
  double good;
  double fair;

  [[nodiscard]] Rating of(double miss) const {
    if (miss <= good) return Rating::good;
    return miss <= fair ? Rating::fair : Rating::poor;
  }
};
constexpr Limits kFactorLimits{1.3, 2};
constexpr Limits kVariogramLimits{1.5, 2.5};
constexpr Limits kCorrelationLimits{0.1, 0.25};

}  // namespace

std::vector<TextureScore> score_texture(const SequenceStatistics& radar,
                                        const SequenceStatistics& members, double cell_km,
                                        Seconds coarse_step) {
  std::vector<TextureScore> scores;
  const auto by_factor = [&](const char* topic, std::string name, double seen, double made,
                             const Limits& limits = kFactorLimits) {
    if (!(seen > 0) || std::isnan(made)) return;
    scores.push_back(
        {topic, std::move(name), seen, made, limits.of(std::max(made / seen, seen / made))});
  };
  by_factor("wet area", "share above 1/3 mm/h", radar.wet_share, members.wet_share);
  by_factor("peak rates", "99.9 % quantile of the rate (mm/h)", radar.peak_mm_h, members.peak_mm_h);
  by_factor("peak rates",
            fmt::format("99.9 % quantile of totals over {} (mm)", duration_text(coarse_step)),
            radar.peak_total_mm, members.peak_total_mm);
  for (size_t i = 0; i < radar.semivariances_mm_h.size(); ++i) {
    by_factor("texture",
              fmt::format("variogram of root rain at {:.3g} km (mm/h)",
                          cell_km * static_cast<double>(SequenceStatistics::kLagsCells[i])),
              radar.semivariances_mm_h[i], members.semivariances_mm_h[i], kVariogramLimits);
  }
  const double miss = std::abs(members.persistence - radar.persistence);
  if (std::isfinite(miss)) {
    scores.push_back({"change from step to step", "correlation with the next step",
                      radar.persistence, members.persistence, kCorrelationLimits.of(miss)});
  }
  // The radar has no edges, and differs from 1 by chance. So only an excess over both counts.
  const auto by_excess = [&](const char* name, double seen, double made) {
    if (!std::isfinite(seen + made)) return;
    scores.push_back({"edges of the coarse cells", name, seen, made,
                      kFactorLimits.of(made / std::max(seen, 1.0))});
  };
  by_excess("ratio of jumps between coarse cells to all", radar.edges_in_space,
            members.edges_in_space);
  by_excess("ratio of jumps between coarse steps to all", radar.edges_in_time,
            members.edges_in_time);
  return scores;
}

std::string texture_limits_text() {
  return fmt::format(
      "Good is within a factor of {} of the radar, and fair within {}. For variograms the factors "
      "are {} and {}, and the correlation may be off by {} and {}.",
      kFactorLimits.good, kFactorLimits.fair, kVariogramLimits.good, kVariogramLimits.fair,
      kCorrelationLimits.good, kCorrelationLimits.fair);
}

Html table_of(const std::vector<TextureScore>& scores) {
  std::vector<std::vector<Html>> rows;
  rows.reserve(scores.size());
  for (const TextureScore& score : scores) {
    rows.push_back({escaped(score.name), number_text(score.radar), number_text(score.members),
                    number_text(score.members / score.radar), badge(score.rating)});
  }
  return table({"Statistic", "Radar", "Members", "Ratio", "Rating"}, rows);
}

Records records_of(std::string key, const std::vector<TextureScore>& scores) {
  Records records{std::move(key), {"topic", "statistic", "observed", "simulated", "rating"}};
  for (const TextureScore& score : scores) {
    records.rows.push_back(
        {score.topic, score.name, score.radar, score.members, std::string(name_of(score.rating))});
  }
  return records;
}

std::vector<Finding> findings_of(const std::vector<TextureScore>& scores,
                                 const std::string& where) {
  std::vector<Finding> findings;
  for (const TextureScore& score : scores) {
    const bool is_new = findings.empty() || findings.back().topic != score.topic;
    if (!is_new && score.rating <= findings.back().rating) continue;
    if (is_new) findings.emplace_back();
    findings.back() = {score.topic, score.rating,
                       fmt::format("The {} is {} in the members and {} in {}.", score.name,
                                   number_text(score.members), number_text(score.radar), where)};
  }
  return findings;
}

}  // namespace ombros::report
