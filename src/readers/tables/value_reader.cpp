#include "readers/tables/value_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/tables/column_units.hpp"

namespace ombros {
namespace {

/// Nines that come to this much in one step are a code, not a storm.
constexpr double kLeastCodeMm = 999;
/// The lowest number that can reach it: 99 inches.
constexpr float kLowestCode = 99;
/// Rounding in a model's output leaves amounts this far below zero.
constexpr double kNoiseMm = 1e-6;
constexpr double kLargestValue = 1e30;

}  // namespace

ValueReader::Marks::Marks(const Setting* key, std::string_view usual) {
  if (key != nullptr) texts = key->texts();
  if (RowCursor list(usual, ' ', 1); list.next())
    texts.insert(texts.end(), list.cells().begin(), list.cells().end());
  for (std::string& text : texts) {
    if (const std::optional<double> number = NumberReader().read(text)) numbers.push_back(*number);
    text = text == "empty" ? "" : folded(text);
  }
}

bool ValueReader::Marks::has(std::string_view cell, std::optional<double> value) const {
  if (texts.empty()) return false;
  return value ? std::ranges::count(numbers, *value) > 0
               : std::ranges::count(texts, folded(cell)) > 0;
}

ValueReader::ValueReader(const Sheet& sheet, const Provider& provider, Source& source, bool is_rain)
    : sheet_(&sheet),
      provider_(&provider),
      source_(&source),
      numbers_(source),
      missing_(source.use("missing"), provider.missing),
      dry_(is_rain ? source.use("dry") : nullptr),
      lowest_code_(kLowestCode) {
  for (const Marks* marks : {&missing_, &dry_}) {
    for (const double code : marks->numbers)
      lowest_code_ = code >= 0 ? std::min(lowest_code_, static_cast<float>(std::min(code, 1e9)))
                               : lowest_code_;
  }
}

float ValueReader::gap(std::string_view cell) {
  if (cell.empty()) return kMissing;
  auto found = gaps_.find(cell);
  if (found == gaps_.end() && gaps_.size() < 8) found = gaps_.emplace(cell, 0).first;
  if (found != gaps_.end()) ++found->second;
  return kMissing;
}

void ValueReader::refuse(std::string_view cell, size_t column, int64_t line,
                         std::string_view fault) const {
  sheet_->file.fail(
      line, fmt::format("{} in column {} {}; correct it, or if it marks a gap, set `missing: {}`",
                        in_quotes(cell), in_quotes(sheet_->names[column]), fault, in_quotes(cell)));
}

float ValueReader::unusual_rain(std::string_view cell, size_t column, const RainUnit& unit,
                                int64_t line) {
  const std::optional<double> value = numbers_.read(cell, line);
  if (value && *value > 0 && *value < kLowestCode && static_cast<float>(*value) < lowest_code_)
    return static_cast<float>(*value);
  if (dry_.has(cell, value)) return 0;
  if (missing_.has(cell, value) || (!value && is_missing_word(cell))) return gap(cell);
  if (value ? provider_->marks_trace_with_minus_one && *value == -1 : is_trace_word(cell)) {
    ++traces_;
    return 0;
  }
  if (!value) {
    const auto [number, written] = split_unit(cell);
    if (written.empty()) refuse(cell, column, line, "is not a number");
    if (parse_rain_unit(written) != unit) {
      sheet_->file.fail(
          line, fmt::format("{} is not in {} like the rest of its column; write all in one unit",
                            in_quotes(cell), unit.text()));
    }
    return rain(number, column, unit, line);
  }
  if (is_all_nines(*value) && (*value < 0 || *value * unit.mm >= kLeastCodeMm)) return gap(cell);
  if (*value * unit.mm < -kNoiseMm) refuse(cell, column, line, "is negative, which rain cannot be");
  if (*value > kLargestValue / 1e10) refuse(cell, column, line, "is too large to be rain");
  return static_cast<float>(std::max(0.0, *value));
}

bool ValueReader::is_gap(std::string_view cell) const {
  const std::optional<double> value = NumberReader().read(cell);
  return missing_.has(cell, value) ||
         (value ? *value < 0 || is_all_nines(*value) : is_missing_word(cell));
}

double ValueReader::number(std::string_view cell, size_t column, int64_t line) {
  const std::optional<double> value = numbers_.read(cell, line);
  if (missing_.has(cell, value) ||
      (value ? *value < -99 && is_all_nines(*value) : is_missing_word(cell))) {
    return gap(cell);
  }
  if (!value && sheet_->roles[column] == Role::rain && is_trace_word(cell)) return 0;
  if (!value || std::abs(*value) > kLargestValue) refuse(cell, column, line, "is not a number");
  return *value;
}

bool ValueReader::is_missing_label(std::string_view cell) const {
  return cell.empty() || is_among(cell, "NA N/A n/a NaN nan null NULL #N/A") ||
         missing_.has(cell, NumberReader().read(cell));
}

void ValueReader::finish() const {
  numbers_.finish(sheet_->file);
  const bool is_alone = source_->files().size() == 1;
  const auto times = [&](int64_t count) { return is_alone ? " (" + count_text(count) + ")" : ""; };
  for (const auto& [cell, count] : gaps_) {
    source_->note(fmt::format("{} marks a gap{}", in_quotes(cell), times(count)));
  }
  if (traces_ > 0) source_->note("traces count as 0" + times(traces_));
}

}  // namespace ombros
