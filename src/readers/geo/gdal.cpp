#include "readers/geo/gdal.hpp"

#include <fmt/core.h>

#ifdef OMBROS_WITH_GDAL
#include <cpl_error.h>
#include <gdal.h>
#endif

#include <mutex>
#include <vector>

namespace ombros {

std::string needs_gdal(std::string_view what, std::string_view remedy) {
  return fmt::format(
      "{} needs GDAL, and this ombros was built without it; {}, or build with "
      "-DOMBROS_WITH_GDAL=ON",
      what, remedy);
}

#ifdef OMBROS_WITH_GDAL

void quiet_gdal() {
  static std::once_flag once;
  std::call_once(once, [] { CPLSetErrorHandler(CPLQuietErrorHandler); });
  CPLErrorReset();
}

std::string last_gdal_error() { return CPLGetLastErrorMsg(); }

GdalHandle open_with_gdal(const SourceFile& file, GdalKind kind,
                          std::initializer_list<const char*> drivers, std::string_view expected) {
  static std::once_flag once;
  quiet_gdal();
  std::call_once(once, GDALAllRegister);
  CPLErrorReset();
  std::vector<const char*> allowed(drivers);
  allowed.push_back(nullptr);
  const unsigned flags = kind == GdalKind::raster ? GDAL_OF_RASTER : GDAL_OF_VECTOR;
  GdalHandle dataset(GDALOpenEx(file.path.c_str(), flags, allowed.data(), nullptr, nullptr),
                     [](void* handle) { GDALClose(handle); });
  if (!dataset) {
    const std::string reason = last_gdal_error();
    file.fail(fmt::format("cannot be read as {}{}; check that it is whole and of that format",
                          expected, reason.empty() ? "" : " (" + reason + ")"));
  }
  return dataset;
}

#endif

}  // namespace ombros
