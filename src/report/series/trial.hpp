#pragma once

#include <functional>
#include <optional>

#include "report/page/report.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// A record and the simulated records that it is compared with, all with the same gaps.
struct Trial {
  Reference reference;
  std::vector<Piece> pieces;
  bool has_same_dates = false;
  bool is_shortened = false;  ///< the members are shorter than the record
  std::vector<int64_t> fits;  ///< with refits, the one that made each piece

  /// Nothing if no observed value meets a simulated one.
  [[nodiscard]] static std::optional<Trial> of(const ReportInput& input, const Reference& whole);
};

/// The members' steps that were known at every place; empty if there are none.
[[nodiscard]] std::vector<bool> given_steps(const ReportInput& input);

/// Says what was compared with what, and whether there are too few pieces for a sound band.
void describe_comparison(const std::string& observations, const std::vector<Piece>& pieces,
                         bool has_same_dates, Report& report);

/// Names the topics that a record with this many years of annual maxima, and of those this many
/// whole ones, is too short to pass.
void note_short_record(int64_t years, int64_t whole_years, Report& report);

/// Calls body(0) to body(count - 1) on the machine's cores.
void for_each_site(size_t count, const std::function<void(int64_t)>& body);

}  // namespace ombros::report
