// Reads a sheet of an .xlsx workbook with GDAL's XML parser. Its own XLSX driver is not
// used, since it drops the time of day under common cell formats and ignores the 1904 system.

#include <fmt/format.h>

#ifdef OMBROS_WITH_GDAL
#include <cpl_minixml.h>
#endif

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/text.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/source/archives.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/numbers.hpp"
#include "readers/tables/text.hpp"

namespace ombros {

#ifdef OMBROS_WITH_GDAL

namespace {

constexpr int64_t kMostUnpackedBytes = 500'000'000;
constexpr int64_t kMostRows = 1 << 20;
constexpr size_t kMostSheetColumns = 1 << 14;
constexpr size_t kMostElementBytes = 10'000'000;
constexpr int64_t kStrayRows = 100;

enum class CellFormat { number, date, clock };

struct SheetRow {
  int64_t number = 0;
  std::string text;
  size_t tabs = 0;
  size_t filled = 0;  ///< cells that hold something
};

std::string value_of(const CPLXMLNode* node, const char* path) {
  return CPLGetXMLValue(node, path, "");
}

/// A whole number from 0 up; -1 for other text.
int64_t index_in(const std::string& text) {
  return !text.empty() && text.size() < 10 && std::ranges::all_of(text, is_digit) ? std::stol(text)
                                                                                  : -1;
}

std::vector<const CPLXMLNode*> children(const CPLXMLNode* node, std::string_view name) {
  std::vector<const CPLXMLNode*> found;
  for (node = node != nullptr ? node->psChild : nullptr; node != nullptr; node = node->psNext) {
    if (node->eType == CXT_Element && node->pszValue == name) found.push_back(node);
  }
  return found;
}

/// The text of a string, which may be in several runs of different fonts.
std::string joined_runs(const CPLXMLNode* node) {
  std::vector<const CPLXMLNode*> runs = children(node, "r");
  runs.push_back(node);
  std::string text;
  for (const CPLXMLNode* run : runs) text += run != nullptr ? value_of(run, "t") : "";
  std::ranges::replace_if(
      text, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
  return text;
}

/// What a number format shows, by its built-in number or else by the letters outside its quotes
/// and brackets.
CellFormat format_of(int64_t id, const std::string& code) {
  if (code.empty()) {
    if ((id >= 18 && id <= 21) || (id >= 45 && id <= 47)) return CellFormat::clock;
    const bool is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    return is_date ? CellFormat::date : CellFormat::number;
  }
  std::string letters;
  for (size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.size(), code.find(code[i] == '"' ? '"' : ']', i + 1));
    } else if (code[i] == '\\') {
      ++i;
    } else {
      letters += code[i];
    }
  }
  if (letters.find_first_of("dyDY") != std::string::npos) return CellFormat::date;
  return letters.find(':') != std::string::npos ? CellFormat::clock : CellFormat::number;
}

class Workbook {
 public:
  explicit Workbook(const SourceFile& file)
      : file_(file),
        members_((file.unpacker ? file.unpacker : std::make_shared<Unpacker>())->members(file)) {
    prepare_gdal();
    const std::string book = member("xl/workbook.xml");
    if (book.empty()) {
      file.fail("is no .xlsx workbook; save the table as .xlsx or CSV");
    }
    std::map<std::string, std::string> parts;
    for_each(member("xl/_rels/workbook.xml.rels"), "Relationship", [&](const CPLXMLNode* link) {
      const std::string target = value_of(link, "Target");
      parts[value_of(link, "Id")] = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    });
    for_each(book, "sheet", [&](const CPLXMLNode* sheet) {
      names_.push_back(value_of(sheet, "name"));
      parts_[names_.back()] = parts[value_of(sheet, "id")];
    });
    for_each(book, "workbookPr", [&](const CPLXMLNode* node) {
      if (is_among(value_of(node, "date1904"), "1 true")) epoch_ = start_of({1904, 1, 1});
    });
    for_each(member("xl/sharedStrings.xml"), "si",
             [&](const CPLXMLNode* node) { strings_.push_back(joined_runs(node)); });
    const std::string styles = member("xl/styles.xml");
    std::map<std::string, std::string> codes;
    for_each(styles, "numFmt", [&](const CPLXMLNode* node) {
      codes.emplace(value_of(node, "numFmtId"), value_of(node, "formatCode"));
    });
    for_each(styles, "cellXfs", [&](const CPLXMLNode* all) {
      for (const CPLXMLNode* style : children(all, "xf")) {
        const std::string id = value_of(style, "numFmtId");
        formats_.push_back(format_of(index_in(id), codes[id]));
      }
    });
  }

  [[nodiscard]] const std::vector<std::string>& sheet_names() const { return names_; }

  /// Tab-separated text with a line for each row. Rows with cells are all of one width.
  [[nodiscard]] std::string sheet_text(const std::string& name, Source& source) const {
    std::vector<SheetRow> rows;
    int64_t last = 0;
    size_t bytes = 0;
    for_each_text(member(parts_.at(name)), "row", [&](std::string_view xml) {
      last = std::max(last + 1, row_number(xml));
      if (last > kMostRows) refuse_damage();
      SheetRow row = read_row(xml, last);
      bytes += row.text.size();
      if (bytes > kMostUnpackedBytes) refuse_size();
      if (row.filled > 0) rows.push_back(std::move(row));
    });
    if (rows.size() > 1 && rows.back().filled == 1 &&
        rows.back().number - rows[rows.size() - 2].number > kStrayRows) {
      source.warn(fmt::format("{}:{}", file_.label, rows.back().number),
                  fmt::format("the lone cell {} far below the table is passed over",
                              in_quotes(trimmed(rows.back().text))));
      rows.pop_back();
    }
    const size_t tabs = rows.empty() ? 0 : std::ranges::max(rows, {}, &SheetRow::tabs).tabs;
    if (bytes + tabs * rows.size() > kMostUnpackedBytes) refuse_size();
    std::string text;
    last = 1;
    for (const SheetRow& row : rows) {
      text.append(row.number - std::exchange(last, row.number), '\n');
      text.append(row.text).append(tabs - row.tabs, '\t');
    }
    return text + '\n';
  }

 private:
  [[noreturn]] void refuse_size() const {
    file_.fail(
        fmt::format("unpacks to more than the limit of {} for a workbook; save the sheet as CSV",
                    bytes_text(kMostUnpackedBytes)));
  }
  [[noreturn]] void refuse_damage() const {
    file_.fail("is a damaged workbook; fetch or save it again");
  }

  /// Empty if the archive has no such member.
  [[nodiscard]] std::string member(const std::string& name) const {
    const auto found = std::ranges::find(members_, name, &SourceFile::member);
    return found != members_.end() ? found->contents() : "";
  }

  /// Gives the text of each element of a name.
  void for_each_text(std::string_view xml, std::string_view name, const auto& visit) const {
    for (size_t start = 0; (start = xml.find('<', start)) != std::string::npos;) {
      const size_t tag_end = std::min(xml.size(), xml.find_first_of(" \t\r\n/><", start + 1));
      const std::string_view tag = xml.substr(start + 1, tag_end - start - 1);
      if (tag.substr(tag.find(':') + 1) != name) {
        start = tag_end;
        continue;
      }
      size_t end = xml.find('>', start);
      if (end != std::string::npos && xml[end - 1] != '/')
        end = xml.find('>', xml.find(fmt::format("</{}>", tag), end));
      if (end == std::string::npos) refuse_damage();
      visit(xml.substr(start, end + 1 - start));
      start = end;
    }
  }

  /// Parses each element of a name by itself, since a tree takes 25 times the room of its text.
  void for_each(std::string_view xml, std::string_view name, const auto& visit) const {
    for_each_text(xml, name, [&](std::string_view element) {
      if (element.size() > kMostElementBytes) refuse_damage();
      const CPLXMLTreeCloser tree(CPLParseXMLString(std::string(element).c_str()));
      if (!tree) refuse_damage();
      CPLStripXMLNamespace(tree.get(), nullptr, 1);
      visit(tree.get());
    });
  }

  /// The number in a row's opening tag; -1 if it has none.
  [[nodiscard]] int64_t row_number(std::string_view row) const {
    std::string tag(row.substr(0, row.find('>')));
    int64_t number = -1;
    for_each(tag + (tag.ends_with('/') ? ">" : "/>"), "row",
             [&](const CPLXMLNode* node) { number = index_in(value_of(node, "r")); });
    return number;
  }

  [[nodiscard]] SheetRow read_row(std::string_view xml, int64_t number) const {
    SheetRow row{.number = number};
    size_t next = 0;
    for_each(xml, "c", [&](const CPLXMLNode* cell) {
      size_t column = 0;  // from 1, of the column that "AB12" names
      for (const char c : value_of(cell, "r"))
        column = is_letter(c) ? std::min(column * 26 + (c & 0x1F), kMostSheetColumns) : column;
      next = std::max(next + 1, column);
      if (next > kMostSheetColumns) {
        file_.fail(number, fmt::format("has more than the {} cells of a workbook's row; save the "
                                       "file again",
                                       count_text(kMostSheetColumns)));
      }
      const std::string content = cell_content(cell);
      if (content.empty()) return;
      row.text.append(next - 1 - row.tabs, '\t').append(content);
      row.tabs = next - 1;
      ++row.filled;
      if (row.text.size() > kMostUnpackedBytes) refuse_size();
    });
    return row;
  }

  [[nodiscard]] std::string cell_content(const CPLXMLNode* cell) const {
    const std::string type = value_of(cell, "t");
    std::string value = value_of(cell, "v");
    if (type == "inlineStr") return joined_runs(CPLGetXMLNode(cell, "is"));
    if (type == "s") {
      if (index_in(value) < 0 || index_in(value) >= std::ssize(strings_)) refuse_damage();
      return strings_[index_in(value)];
    }
    if (type == "b") return value == "1" ? "TRUE" : "FALSE";
    // A formula that was never calculated is no gap.
    if (value.empty() && type != "str" && !value_of(cell, "f").empty()) return "=formula";
    const int64_t style = index_in(value_of(cell, "s"));
    const CellFormat format =
        style >= 0 && style < std::ssize(formats_) ? formats_[style] : CellFormat::number;
    const double days = format == CellFormat::number ? -1 : NumberReader().read(value).value_or(-1);
    if (days < 0 || days > 3e6 || !(type.empty() || type == "n")) return value;
    const Seconds seconds = std::llround(days * kDay);
    if (format == CellFormat::clock && seconds <= kDay) {
      return fmt::format("{:02}:{:02}:{:02}", seconds / kHour, seconds / kMinute % 60,
                         seconds % 60);
    }
    // The 1900 system counts a 29 February in that year.
    const Seconds instant = epoch_ + seconds + (epoch_ < start_of({1900}) && days < 60 ? kDay : 0);
    return seconds % kDay == 0 ? date_text(instant) : time_text(instant);
  }

  const SourceFile& file_;
  std::vector<SourceFile> members_;
  std::vector<std::string> names_;
  std::map<std::string, std::string> parts_;  ///< the member that holds each sheet
  std::vector<std::string> strings_;
  std::vector<CellFormat> formats_;  ///< by style
  Seconds epoch_ = start_of({1899, 12, 30});
};

/// Whether several rows have a number beside their first cell, as a sheet of notes has not.
bool has_numbers(std::string_view text) {
  size_t count = 0;
  for (size_t i = 1; i < text.size() && count < 2; ++i)
    count += text[i - 1] == '\t' && is_digit(text[i]) ? 1 : 0;
  return count == 2;
}

}  // namespace

TableText read_workbook(const SourceFile& file, Source& source) {
  const Workbook book(file);
  std::vector<std::string> names = book.sheet_names();
  if (const Setting* key = source.use("sheet")) names = {key->choice(names)};
  TableText table;
  std::vector<std::string> filled;
  for (const std::string& name : names) {
    std::string text = book.sheet_text(name, source);
    if (names.size() > 1 && !has_numbers(text)) continue;
    filled.push_back(name);
    table = {std::move(text), "Excel sheet " + in_quotes(name), '\t'};
  }
  if (filled.empty()) file.fail("has no sheet with numbers; check the file");
  if (filled.size() > 1) {
    file.fail(fmt::format("has several sheets with numbers ({}); choose one with `sheet`",
                          list_text(filled)));
  }
  return table;
}

#else

TableText read_workbook(const SourceFile& file, Source& /*source*/) {
  file.fail(needs_gdal("reading an Excel workbook", "save the table as CSV"));
}

#endif

}  // namespace ombros
