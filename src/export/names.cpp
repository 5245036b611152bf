#include "export/names.hpp"

#include <algorithm>
#include <set>

#include "readers/source/words.hpp"

namespace ombros::exports {
namespace {

constexpr size_t kLongestWord = 40;

std::string plain_word(std::string_view name) {
  std::string word;
  for (size_t i = 0; i < name.size() && word.size() < kLongestWord; ++i) {
    char c = name[i];
    if (c == '\xC3' && i + 1 < name.size()) {  // a Latin letter with an accent
      c = folded(name.substr(i++, 2))[0];
      const bool is_capital = static_cast<unsigned char>(name[i]) < 0x9F;
      if (is_capital && is_letter(c)) c = static_cast<char>(c - 'a' + 'A');
    }
    if (is_letter(c) || is_digit(c) || (c == '-' && !word.empty())) {
      word += c;
    } else if (!word.empty() && word.back() != '_') {
      word += '_';
    }
  }
  if (word.ends_with('_')) word.pop_back();
  return word.empty() ? "site" : word;
}

}  // namespace

std::string csv_cell(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r\n");
  const bool is_formula = first != std::string_view::npos && starts_formula(text[first]);
  std::string cell = is_formula ? "'" : "";
  for (const char c : text) {
    // Where the separator is not the comma, a spreadsheet starts a new cell inside the quotes.
    const bool follows_separator = cell.ends_with(';') || cell.ends_with('\t');
    if (follows_separator && starts_formula(c)) cell += '\'';
    cell.append(c == '"' ? 2 : 1, c);
  }
  return text.find_first_of(",;\"\t\r\n") == std::string_view::npos ? cell : '"' + cell + '"';
}

std::vector<std::string> plain_words(const Stations& sites) {
  std::vector<std::string> words(sites.size());
  std::set<std::string> taken;
  // Names that are plain already go first, so that none loses its spelling to an altered one.
  for (const bool wants_plain : {true, false}) {
    for (size_t i = 0; i < sites.size(); ++i) {
      const std::string word = plain_word(sites[i].id);
      if ((word == sites[i].id) != wants_plain) continue;
      words[i] = word;
      for (int number = 2; !taken.insert(folded(words[i])).second; ++number) {
        words[i] = word + "_" + std::to_string(number);
      }
    }
  }
  return words;
}

std::vector<std::string> split_at_commas(std::string_view list) {
  std::vector<std::string> parts;
  for (size_t first = 0; first <= list.size();) {
    const size_t end = std::min(list.find(',', first), list.size());
    parts.emplace_back(trimmed(list.substr(first, end - first)));
    first = end + 1;
  }
  return parts;
}

}  // namespace ombros::exports
