#include "readers/source/words.hpp"

#include <algorithm>

namespace ombros {

std::string folded(std::string_view text) {
  // U+00C0 to U+00DF, and again U+00E0 to U+00FF, which UTF-8 writes as C3 80 to C3 BF.
  constexpr std::string_view kPlain = "aaaaaaaceeeeiiiidnooooo ouuuuy s";
  std::string result;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\xC3' && i + 1 < text.size()) {
      result += kPlain[text[++i] & 0x1F];
    } else {
      result += is_letter(text[i]) ? static_cast<char>(text[i] | 0x20) : text[i];
    }
  }
  return result;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  char last = ' ';
  for (const char c : folded(text)) {
    if (is_letter(c) || is_digit(c)) {
      if (is_letter(c) ? !is_letter(last) : !is_digit(last)) words.emplace_back();
      words.back() += c;
    }
    last = c;
  }
  return words;
}

std::string plain_name(std::string_view text) {
  std::string name = folded(text);
  std::erase_if(name, [](char c) { return !is_letter(c) && !is_digit(c); });
  return name;
}

bool is_among(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const size_t end = std::min(list.find(' '), list.size());
    if (list.substr(0, end) == word) return true;
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return false;
}

bool has_word(const std::vector<std::string>& words, std::string_view list) {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, list); });
}

bool names_rain(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  for (const std::string_view word : {"降水量", "雨量", "강수량"}) {
    if (name.find(word) != std::string_view::npos) return true;
  }
  if (!words.empty() && is_among(words.front(), "p pr rr tp pp")) return true;
  return std::ranges::any_of(words, [](const std::string& word) {
    return word.starts_with("precip") || word.starts_with("niederschlag") ||
           word.starts_with("neerslag") || word.starts_with("rainfall") ||
           word.starts_with("nederbord") || word.starts_with("prectot") ||
           is_among(word,
                    "rain rainrate prcp prec pcp ppt apcp regen pluie pluviometrie lluvia chuva "
                    "pioggia nedbor opad dailyrain");
  });
}

std::string in_quotes(std::string_view text) {
  size_t length = std::min<size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

}  // namespace ombros
