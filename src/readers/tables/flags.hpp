#pragma once

#include <map>

#include "readers/tables/layout.hpp"

namespace ombros {

/// What its flags say of a value, the gravest last.
enum class Verdict { good, trace, missing, doubtful, summed, opens_gap, closes_gap };

/// Gives each slot the columns of its flags: by the provider's rules, or else, for rain, any that
/// are named for quality.
void add_flag_columns(const Sheet& sheet, TableLayout& layout, Content content);

/// Applies the flags of one file, and the input's `flagged`.
class FlagReader {
 public:
  FlagReader(const Sheet& sheet, const TableLayout& layout, Source& source);

  /// Makes the value a gap, or a trace 0, if its flags say so.
  Verdict judge(const Slot& slot, const Cells& cells, float& value);
  void count_summed() { ++counts_[Verdict::summed]; }

  /// Says what was made of the flags, and warns of those that nothing explains.
  void finish() const;

 private:
  Verdict verdict_of(const FlagColumn& flags, std::string_view cell, float value);

  const Sheet* sheet_;
  Source* source_;
  std::vector<std::string> flagged_;
  std::map<Verdict, int64_t> counts_;
  std::map<size_t, std::map<std::string, int64_t, std::less<>>> unexplained_;  ///< by column
};

}  // namespace ombros
