#include "readers/tables/flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr std::string_view kFlagWords =
    "flag flags quality qc qn qual qf q status attributes kvalitet qualitat qualite";
constexpr size_t kMostFlagsListed = 12;

/// The words that mean the same in anybody's table, in lower case.
constexpr FlagRule kPlainFlags{.trace = "trace",
                               .missing = "missing",
                               .doubtful = "suspect doubtful bad invalid erroneous rejected failed",
                               .summed = "accumulated"};

Verdict by_rule(const FlagRule& rule, std::string_view flag) {
  for (int i = 0; i < rule.part; ++i)
    flag.remove_prefix(std::min(flag.size() - 1, flag.find(',')) + 1);
  if (rule.part >= 0) flag = trimmed(flag.substr(0, flag.find(',')));
  if (flag.empty()) return Verdict::good;
  for (const auto& [list, verdict] : {std::pair{rule.trace, Verdict::trace},
                                      {rule.missing, Verdict::missing},
                                      {rule.doubtful, Verdict::doubtful},
                                      {rule.summed, Verdict::summed},
                                      {rule.opens, Verdict::opens_gap},
                                      {rule.closes, Verdict::closes_gap}}) {
    if (list == "*" || is_among(flag, list)) return verdict;
  }
  return Verdict::good;
}

/// The first column of a plain name to the right of another, else to its left.
std::optional<size_t> next_named(const std::vector<std::string>& plain, const std::string& name,
                                 size_t from) {
  for (size_t i = 1; i < plain.size(); ++i) {
    if (plain[(from + i) % plain.size()] == name) return (from + i) % plain.size();
  }
  return std::nullopt;
}

void add_by_rules(const Sheet& sheet, TableLayout& layout, Content content) {
  std::vector<std::string> plain(sheet.width());
  std::ranges::transform(sheet.names, plain.begin(), plain_name);
  for (const FlagRule& rule : layout.provider->flags) {
    const bool is_for_any = rule.column.find("{}") != std::string_view::npos || layout.only;
    if (rule.column.empty() || (content != Content::rain && !is_for_any)) continue;
    for (Slot& slot : layout.slots) {
      const std::string name = fmt::format(fmt::runtime(rule.column), plain[slot.column]);
      if (const auto column = next_named(plain, name, slot.column))
        slot.flags.push_back({*column, &rule});
    }
  }
}

/// The slot that a column of flags belongs to: the one that it names, else the only one if it
/// names nothing, else the one before it.
Slot* slot_of_flags(const Sheet& sheet, std::vector<Slot>& slots, size_t column) {
  std::vector<std::string> words = words_of(sheet.names[column]);
  std::erase_if(words, [](const std::string& word) { return is_among(word, kFlagWords); });
  std::string rest;
  for (const std::string& word : words) rest += word;
  size_t before = column;
  while (before > 0 && sheet.roles[before] == Role::remark) --before;
  Slot* neighbour = nullptr;
  for (Slot& slot : slots) {
    if (!rest.empty() && plain_name(sheet.names[slot.column]).starts_with(rest)) return &slot;
    if (slot.column == before) neighbour = &slot;
  }
  const bool names_other = std::ranges::any_of(
      words, [](const std::string& word) { return role_named(word) == Role::weather; });
  if (names_other) return nullptr;
  const bool is_general = rest.empty() || is_among(rest, "code measurement data level") ||
                          names_rain(sheet.names[column]);
  return slots.size() == 1 && is_general ? slots.data() : neighbour;
}

}  // namespace

void add_flag_columns(const Sheet& sheet, TableLayout& layout, Content content) {
  if (!layout.provider->flags[0].column.empty()) return add_by_rules(sheet, layout, content);
  if (content != Content::rain || !layout.provider->rain.empty()) return;
  for (size_t column = 0; column < sheet.width(); ++column) {
    if (sheet.roles[column] != Role::remark ||
        !has_word(words_of(sheet.names[column]), kFlagWords) ||
        std::ranges::count(layout.slots, column, &Slot::column) > 0) {
      continue;
    }
    if (Slot* slot = slot_of_flags(sheet, layout.slots, column)) slot->flags.push_back({column});
  }
}

FlagReader::FlagReader(const Sheet& sheet, const TableLayout& layout, Source& source)
    : sheet_(&sheet), source_(&source) {
  const bool has_flags =
      std::ranges::any_of(layout.slots, [](const Slot& slot) { return !slot.flags.empty(); });
  if (const Setting* key = has_flags ? source.use("flagged") : nullptr) flagged_ = key->texts();
}

Verdict FlagReader::verdict_of(const FlagColumn& flags, std::string_view cell, float value) {
  if (std::ranges::find(flagged_, cell) != flagged_.end()) return Verdict::missing;
  if (flags.rule != nullptr) return cell.empty() ? Verdict::good : by_rule(*flags.rule, cell);
  auto& seen = unexplained_[flags.column];
  auto found = seen.find(cell);
  if (found == seen.end()) {
    const Verdict verdict = by_rule(kPlainFlags, folded(cell));
    if (verdict != Verdict::good || seen.size() == kMostFlagsListed) return verdict;
    found = seen.emplace(cell, 0).first;
  }
  found->second += std::isnan(value) ? 0 : 1;
  return Verdict::good;
}

Verdict FlagReader::judge(const Slot& slot, const Cells& cells, float& value) {
  Verdict verdict = Verdict::good;
  for (const FlagColumn& flags : slot.flags)
    verdict = std::max(verdict, verdict_of(flags, cells[flags.column], value));
  if (verdict == Verdict::good) return verdict;
  if (verdict == Verdict::trace) {
    ++counts_[verdict];
    value = std::isnan(value) ? 0 : value;
    return verdict;
  }
  const bool is_total = verdict >= Verdict::summed;
  if (is_total ? value > 0 : !std::isnan(value)) ++counts_[is_total ? Verdict::summed : verdict];
  value = kMissing;
  return verdict;
}

void FlagReader::finish() const {
  const std::string& label = sheet_->file.label;
  for (const auto& [verdict, count] : counts_) {
    const std::string times = " (" + count_text(count) + ")";
    const std::string if_alone = source_->files().size() == 1 ? times : "";
    if (verdict == Verdict::trace) source_->note("flagged traces count as 0" + if_alone);
    if (verdict == Verdict::missing) source_->note("values flagged as missing are gaps" + if_alone);
    if (verdict == Verdict::doubtful)
      source_->warn(label, "values that the provider flags as doubtful are read as gaps" + times);
    if (verdict == Verdict::summed) {
      source_->warn(label,
                    "totals over several days or steps are read as gaps, with the time "
                    "that they cover" +
                        times);
    }
  }
  if (source_->has("flagged")) return;
  for (const auto& [column, seen] : unexplained_) {
    std::vector<std::string> unknown;
    for (const auto& [flag, count] : seen) {
      if (count > 0 && !flag.empty() && !is_among(folded(flag), "ok good valid approved checked 0"))
        unknown.push_back(fmt::format("{} on {}", in_quotes(flag), count_text(count, "value")));
    }
    if (unknown.empty()) continue;
    source_->warn(label, fmt::format("column {} has flags that ombros does not know ({}), and the "
                                     "values are kept; list those that mark a bad value under "
                                     "`flagged`, or set `flagged: []`",
                                     in_quotes(sheet_->names[column]), list_text(unknown)));
  }
}

}  // namespace ombros
