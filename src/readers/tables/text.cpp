#include "readers/tables/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "readers/source/formats.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

void append_utf8(std::string& text, char32_t code) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> kLead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLead[extra] | code >> (6 * extra));
  for (int i = extra - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

bool is_utf8(std::string_view text) {
  for (size_t i = 0; i < text.size();) {
    uint64_t word = 0;
    if (i + 8 <= text.size() &&
        (std::memcpy(&word, &text[i], 8), word & 0x8080808080808080U) == 0) {
      i += 8;
      continue;
    }
    const auto lead = static_cast<unsigned char>(text[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xC2 || lead > 0xF4) return false;
    for (int extra = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3; extra > 0; --extra) {
      if (i == text.size() || (text[i++] & 0xC0) != 0x80) return false;
    }
  }
  return true;
}

/// Latin-1 as Windows extends it, which has letters and dashes at 80 to 9F.
std::string from_latin1(std::string_view bytes) {
  constexpr std::u16string_view kExtension = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  text.reserve(bytes.size() + bytes.size() / 64);
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x80) {
      text += c;
    } else {
      append_utf8(text, byte < 0xA0 ? kExtension[byte - 0x80] : byte);
    }
  }
  return text;
}

/// Nearly any bytes are valid in these encodings, so one counts only if it spells "precipitation"
/// or "year, month, day" in its language.
std::optional<TableText> from_east_asian(std::string& bytes) {
  struct Encoding {
    const char* code;
    const char* name;
    std::array<std::string_view, 3> words;
  };
  for (const Encoding& encoding : {Encoding{"CP932", "Shift-JIS text", {"降水", "雨量", "年月日"}},
                                   {"GB18030", "GB 18030 text", {"降水", "雨量", "日期"}},
                                   {"CP949", "EUC-KR text", {"강수", "기온", "일시"}}}) {
    iconv_t converter = iconv_open("UTF-8", encoding.code);
    if (reinterpret_cast<intptr_t>(converter) == -1) continue;
    const std::unique_ptr<void, int (*)(iconv_t)> closer(converter, iconv_close);
    const auto convert = [&](size_t count) {
      std::string text(3 * count, '\0');
      char* in = bytes.data();
      char* out = text.data();
      size_t room = text.size();
      iconv(converter, &in, &count, &out, &room);
      text.resize(text.size() - room);
      return std::pair(std::move(text), count == 0);
    };
    const std::string head = convert(std::min<size_t>(bytes.size(), 4096)).first;
    if (std::ranges::none_of(encoding.words,
                             [&](auto word) { return head.find(word) != std::string::npos; }))
      continue;
    if (auto [text, is_whole] = convert(bytes.size()); is_whole)
      return TableText{std::move(text), encoding.name};
  }
  return std::nullopt;
}

/// The place of the high byte in a unit of UTF-16, known by its mark or its zeros; else -1.
int utf16_high_byte(std::string_view head) {
  if (head.starts_with("\xFF\xFE")) return 1;
  if (head.starts_with("\xFE\xFF")) return 0;
  std::array<size_t, 2> zeros{};
  for (size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1 : 0;
  if (zeros[1] > head.size() / 3 && zeros[0] == 0) return 1;
  return zeros[0] > head.size() / 3 && zeros[1] == 0 ? 0 : -1;
}

std::string from_utf16(std::string_view bytes, int high, const SourceFile& file) {
  if (bytes.size() % 2 != 0) file.fail("is UTF-16 text that is cut short; fetch or save it again");
  const auto unit = [&](size_t i) -> char32_t {
    return static_cast<unsigned char>(bytes[i + high]) * 256U +
           static_cast<unsigned char>(bytes[i + 1 - high]);
  };
  std::string text;
  text.reserve(bytes.size() / 2);
  for (size_t i = 0; i < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if (code >> 10 == 0xD800 >> 10 && i + 2 < bytes.size() && unit(i + 2) >> 10 == 0xDC00 >> 10) {
      i += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(i) & 0x3FF));
    }
    append_utf8(text, code >> 11 == 0xD800 >> 11 ? U'?' : code);
  }
  return text;
}

void refuse_other_formats(std::string_view head, const SourceFile& file) {
  if (format_of(head) != Format::other)
    file.fail("is a grid, and this input takes a table; check the path");
  refuse_unread_format(head, file);
  const auto is_control = [](unsigned char c) { return c < '\t' || (c > '\r' && c < 0x1A); };
  if (utf16_high_byte(head) < 0 && std::ranges::any_of(head, is_control)) {
    file.fail(
        "is binary, of no format that ombros knows; give a table as CSV or .xlsx, and a grid as "
        "NetCDF");
  }
}

void unify_line_ends(std::string& text) {
  size_t kept = std::min(text.find('\r'), text.size());
  for (size_t at = kept; at < text.size();) {
    if (text[at + 1] != '\n') text[kept++] = '\n';
    const size_t next = std::min(text.find('\r', at + 1), text.size());
    std::memmove(&text[kept], &text[at + 1], next - at - 1);
    kept += next - at - 1;
    at = next;
  }
  text.resize(kept);
  if (text.ends_with('\x1A')) text.pop_back();  // the end mark of DOS
}

}  // namespace

TableText read_table_text(const SourceFile& file, Source& source, size_t most_bytes) {
  const std::string head = file.head(kHeadBytes);
  if (head.starts_with("PK\x03\x04")) return read_workbook(file, source);
  refuse_other_formats(head, file);
  const bool is_glance = most_bytes != SIZE_MAX;
  TableText table{is_glance ? file.head(most_bytes) : file.contents(), "text"};
  const bool is_part = table.text.size() == most_bytes;
  std::string& text = table.text;
  if (const int high = utf16_high_byte(head); high >= 0) {
    table = {from_utf16(text, high, file), "UTF-16 text"};
  }
  if (is_part) text.resize(std::min(text.size(), text.find_last_of("\r\n")));
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (!is_utf8(text)) {
    std::optional<TableText> asian = from_east_asian(text);
    table = asian ? std::move(*asian) : TableText{from_latin1(text), "Latin-1 text"};
  }
  unify_line_ends(text);
  if (const size_t zero = text.find('\0'); zero != std::string::npos) {
    file.fail(
        1 + std::ranges::count(std::string_view(text).substr(0, zero), '\n'),
        "holds binary data, as a crash or a failed copy leaves; fetch or save the file again");
  }
  if (text.find_first_not_of(" \t\n") == std::string::npos)
    file.fail("is empty; fetch or save it again");
  return as_delimited(std::move(table), file, source);
}

}  // namespace ombros
