#include "methods/disaggregate/record_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <cmath>

#include "core/text.hpp"
#include "statistics/longer_steps.hpp"
#include "statistics/monthly.hpp"

namespace ombros::disaggregate {
namespace {

constexpr int64_t kFewestWetBlocks = 5;
constexpr int64_t kFewWetBlocks = 100;

/// January is bit 0.
using Months = std::bitset<kMonths>;

size_t month_of(Seconds instant) { return date_of(instant).month - 1; }

/// The blocks of a record that have no gap.
struct WholeBlocks {
  int64_t count = 0;
  int64_t wet = 0;
  Months months;
};

WholeBlocks whole_blocks(const SeriesTable& record, const Rung& rung) {
  const TimeAxis blocks = lined_up(record.time, rung.block, rung.origin);
  WholeBlocks whole;
  for (const Series& gauge : record.columns) {
    const std::vector<float> totals_mm = on_longer_steps(gauge.values, record.time, blocks);
    for (int64_t i = 0; i < blocks.count; ++i) {
      if (std::isnan(totals_mm[i])) continue;
      ++whole.count;
      whole.wet += totals_mm[i] > 0 ? 1 : 0;
      if (!whole.months.all()) whole.months.set(month_of(blocks.start_of(i)));
    }
  }
  return whole;
}

/// The months of the period; of a table, only those in which it rains.
Months months_to_split(const Experiment& experiment, const Plan& plan) {
  const auto* table = experiment.find<SeriesTable>("rain");
  Months months;
  for (int64_t t = plan.period.first; t < plan.period.first + plan.period.count && !months.all();
       ++t) {
    const auto is_wet = [&](const Series& gauge) { return gauge.values[t] > 0; };
    if (table == nullptr || std::ranges::any_of(table->columns, is_wet)) {
      months.set(month_of(plan.coarse_time().start_of(t)));
    }
  }
  return months;
}

/// Empty unless one of the `needed` months has nothing beside it either.
std::string lacking_season(const Months& needed, const Months& present) {
  const Months near = present | present << 1 | present >> 11 | present >> 1 | present << 11;
  if ((needed & ~near).none()) return "";
  std::vector<int> lacking;
  for (int month = 0; month < kMonths; ++month) {
    if (needed[month] && !present[month]) lacking.push_back(month);
  }
  return months_text(lacking);
}

std::string blocks_text(int64_t count, const std::string& adjective, Seconds block) {
  if (block == kDay || block == kHour) {
    return count_text(count, adjective + (block == kDay ? " day" : " hour"));
  }
  return count_text(count, adjective + " block") + " of " + duration_text(block);
}

}  // namespace

void check_records(const Experiment& experiment, const Options& options, const Plan& plan,
                   Warnings& warnings) {
  const Months needed = months_to_split(experiment, plan);
  for (size_t r = 0; r < plan.rungs.size(); ++r) {
    // A record that passes with long blocks passes with shorter ones.
    if (r > 0 && plan.record_of_rung[r] == plan.record_of_rung[r - 1]) continue;
    const Rung& rung = plan.rungs[r];
    const SeriesTable& record = plan.records[plan.record_of_rung[r]];
    const WholeBlocks whole = whole_blocks(record, rung);
    const std::string where = fmt::format(
        "in its steps of {} ({})", duration_text(record.time.step), span_text(record.time.span()));
    const std::string wet =
        fmt::format("has {} without a gap {}", blocks_text(whole.wet, "wet", rung.block), where);
    if (whole.wet < kFewestWetBlocks) {
      experiment.fail("inputs.fine",
                      fmt::format("{}, too few to learn from; give a longer record{}{}", wet,
                                  experiment.training.is_given() ? " or a wider `training`" : "",
                                  whole.count < kFewestWetBlocks
                                      ? ", or set `dry: absent` if it leaves out dry steps"
                                      : ""));
    }
    if (whole.wet < kFewWetBlocks) {
      warnings.add(
          fmt::format("inputs.fine {}, so the same few storms will come again and again", wet));
    }
    const std::string season = lacking_season(needed, whole.months);
    if (season.empty()) continue;
    const std::string lack =
        fmt::format("lacks a season: it has nothing whole for {} {}", season, where);
    if (rung.block > kHour && !options.borrows_seasons) {
      experiment.fail("inputs.fine",
                      lack +
                          "; give a record that covers it, or set "
                          "options.borrow_seasons to true to use other seasons' storms");
    }
    warnings.add(
        fmt::format("inputs.fine {}, so those months get the bursts of other seasons", lack));
  }
}

}  // namespace ombros::disaggregate
