#include "core/errors.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "core/text.hpp"

namespace ombros {
namespace {

/// Levenshtein distance, blind to case.
size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replaced = diagonal + (lower(letter) == lower(b[j]) ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, diagonal + 1});
    }
  }
  return row.back();
}

}  // namespace

bool Warnings::add(std::string text) {
  if (std::ranges::find(texts_, text) != texts_.end()) return false;
  texts_.push_back(std::move(text));
  return true;
}

std::string suggestion(std::string_view word, std::span<const std::string> known) {
  if (known.empty()) return "remove it";
  const auto distance = [&](const std::string& name) {
    const bool is_part = word.size() >= 4 && name.find(word) != std::string::npos;
    return std::min(edit_distance(word, name), is_part ? size_t{2} : SIZE_MAX);
  };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= std::max<size_t>(2, word.size() / 3)) {
    return "did you mean '" + nearest + "'?";
  }
  return "choose from: " + list_text(known, 24);
}

}  // namespace ombros
