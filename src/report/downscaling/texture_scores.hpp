#pragma once

#include <string>
#include <vector>

#include "report/page/report.hpp"
#include "statistics/field_sequence.hpp"

namespace ombros::report {

/// One statistic of the radar and of the members.
struct TextureScore {
  std::string topic;
  std::string name;
  double radar = 0;
  double members = 0;
  Rating rating = Rating::none;
};

/// The statistics that exist for both. They are rated by fixed limits, near what one hour of radar
/// differs from the next: members that share their coarse totals are too alike to give a band.
[[nodiscard]] std::vector<TextureScore> score_texture(const SequenceStatistics& radar,
                                                      const SequenceStatistics& members,
                                                      double cell_km, Seconds coarse_step);

/// Those limits, in a sentence.
[[nodiscard]] std::string texture_limits_text();
[[nodiscard]] Html table_of(const std::vector<TextureScore>& scores);
[[nodiscard]] Records records_of(std::string key, const std::vector<TextureScore>& scores);
/// One for each topic, with the rating of its worst statistic. `where` ends its sentence.
[[nodiscard]] std::vector<Finding> findings_of(const std::vector<TextureScore>& scores,
                                               const std::string& where);

}  // namespace ombros::report
