#include <fmt/core.h>

#ifdef OMBROS_WITH_GDAL
#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_api.h>
#endif

#include <algorithm>

#include "core/text.hpp"
#include "io/geo/gdal.hpp"
#include "io/source/words.hpp"
#include "io/tables/text.hpp"

namespace ombros {

#ifdef OMBROS_WITH_GDAL

namespace {

/// GDAL holds a whole sheet in memory, at several times the size of its XML.
constexpr double kMostUnpackedBytes = 300e6;
constexpr int64_t kMostRows = 1 << 20;

void check_archive(const SourceFile& file) {
  quiet_gdal();
  const std::string root = fmt::format("/vsizip/{{{}}}/", file.path.string());
  const CPLStringList members(VSIReadDirRecursive(root.c_str()));
  if (members.Count() == 0) file.fail("is a damaged or cut-short archive; fetch or save it again");
  double unpacked = 0;
  for (int i = 0; i < members.Count(); ++i) {
    VSIStatBufL status{};
    if (VSIStatL((root + members[i]).c_str(), &status) == 0)
      unpacked += static_cast<double>(status.st_size);
  }
  if (members.FindString("xl/workbook.xml") < 0) {
    file.fail(
        "is a zip archive, not an .xlsx workbook; unpack it, or save the table as .xlsx or CSV");
  }
  if (unpacked > kMostUnpackedBytes) {
    file.fail(fmt::format(
        "unpacks to {}, more than the limit of {} for a workbook; save the sheet as CSV",
        bytes_text(unpacked), bytes_text(kMostUnpackedBytes)));
  }
  GByte* bytes = nullptr;
  if (VSIIngestFile(nullptr, (root + "xl/workbook.xml").c_str(), &bytes, nullptr, -1) == 0) return;
  const std::string xml = reinterpret_cast<const char*>(bytes);
  VSIFree(bytes);
  if (xml.find("date1904=\"1\"") != std::string::npos ||
      xml.find("date1904=\"true\"") != std::string::npos) {
    file.fail(
        "counts its dates from 1904, which would put them four years out; save the sheet as CSV");
  }
}

/// Tab-separated text with a line for each row of the sheet.
std::string sheet_text(void* layer) {
  std::string text;
  int64_t row = 1;
  while (const GdalHandle feature{OGR_L_GetNextFeature(layer), OGR_F_Destroy}) {
    for (; row < std::min<int64_t>(OGR_F_GetFID(feature.get()), kMostRows); ++row) text += '\n';
    for (int i = 0; i < OGR_F_GetFieldCount(feature.get()); ++i) {
      std::string cell = OGR_F_GetFieldAsString(feature.get(), i);
      std::ranges::replace_if(
          cell, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
      text.append(i > 0 ? "\t" : "").append(cell);
    }
    text += '\n';
    ++row;
  }
  return text;
}

bool has_numbers(std::string_view text) {
  size_t count = 0;
  for (size_t i = 1; i < text.size() && count < 2; ++i)
    count += text[i - 1] == '\t' && is_digit(text[i]) ? 1 : 0;
  return count == 2;
}

}  // namespace

TableText read_workbook(const SourceFile& file, Source& source) {
  check_archive(file);
  if (!is_among(folded(file.path.extension().string()), ".xlsx .xlsm")) {
    file.fail("is an Excel workbook under another name; rename it to end in .xlsx");
  }
  CPLSetThreadLocalConfigOption("OGR_XLSX_HEADERS", "DISABLE");
  CPLSetThreadLocalConfigOption("OGR_XLSX_FIELD_TYPES", "STRING");
  const GdalHandle book = open_with_gdal(file, GdalKind::vector, {"XLSX"}, "an Excel workbook");
  std::vector<std::string> names(GDALDatasetGetLayerCount(book.get()));
  for (int i = 0; i < std::ssize(names); ++i)
    names[i] = OGR_L_GetName(GDALDatasetGetLayer(book.get(), i));
  if (const Setting* key = source.use("sheet")) names = {key->choice(names)};
  TableText table;
  std::vector<std::string> filled;
  for (const std::string& name : names) {
    std::string text = sheet_text(GDALDatasetGetLayerByName(book.get(), name.c_str()));
    if (names.size() > 1 && !has_numbers(text)) continue;
    filled.push_back(name);
    table = {std::move(text), "Excel sheet " + in_quotes(name), '\t'};
  }
  if (CPLGetLastErrorType() >= CE_Failure) {
    file.fail(fmt::format("is damaged ({}); save it again", last_gdal_error()));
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
  file.fail(needs_gdal("reading a zip archive or an Excel workbook", "save the table as CSV"));
}

#endif

}  // namespace ombros
