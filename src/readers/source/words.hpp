#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ombros {

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
[[nodiscard]] constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
/// In a cell of a spreadsheet.
[[nodiscard]] constexpr bool starts_formula(char c) {
  return c == '=' || c == '+' || c == '-' || c == '@';
}

[[nodiscard]] constexpr std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Lower case, with the accents of Latin letters dropped.
[[nodiscard]] std::string folded(std::string_view text);

/// The folded runs of letters and of digits: "Précip_24h (mm)" gives precip, 24, h, mm.
[[nodiscard]] std::vector<std::string> words_of(std::string_view text);

/// The words run together, so that "Station ID" and "station_id" are one name.
[[nodiscard]] std::string plain_name(std::string_view text);

/// Whether `word` is in a list such as "date day time".
[[nodiscard]] bool is_among(std::string_view word, std::string_view list);

/// Whether any of some words is in such a list.
[[nodiscard]] bool has_word(const std::vector<std::string>& words, std::string_view list);

/// Whether a column or variable is named for precipitation, in one of the usual languages.
[[nodiscard]] bool names_rain(std::string_view name);

/// Text from a file, fit for a message: in quotes, short and free of control characters.
[[nodiscard]] std::string in_quotes(std::string_view text);

}  // namespace ombros
