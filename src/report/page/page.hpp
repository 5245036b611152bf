#pragma once

#include <string>

#include "report/page/report.hpp"

namespace ombros::report {

/// How the files start, by which an earlier report is known.
inline constexpr std::string_view kPageOpening = "<!DOCTYPE html>\n<!-- ombros report -->";
inline constexpr std::string_view kJsonOpening = "{\n\"ombros_report\": ";

/// One HTML document that loads nothing else.
[[nodiscard]] Html page_of(const Report& report);

/// Every number of the report. docs/report.md describes the keys.
[[nodiscard]] std::string json_of(const Report& report);

}  // namespace ombros::report
