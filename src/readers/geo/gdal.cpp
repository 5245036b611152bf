#include "readers/geo/gdal.hpp"

#include <fmt/format.h>

#ifdef OMBROS_WITH_GDAL
#include <cpl_error.h>
#include <cpl_vsi.h>
#include <gdal.h>
#include <ogr_srs_api.h>
#endif

#include <list>
#include <mutex>
#include <vector>

#include "readers/source/archives.hpp"
#include "readers/source/words.hpp"

namespace ombros {

std::string needs_gdal(std::string_view what, std::string_view remedy) {
  return fmt::format(
      "{} needs GDAL, and this ombros was built without it; {}, or build with "
      "-DOMBROS_WITH_GDAL=ON",
      what, remedy);
}

#ifdef OMBROS_WITH_GDAL

namespace {

/// A member of an archive, with those that share its stem (.prj, .dbf), as files in GDAL's memory.
class UnpackedFiles {
 public:
  explicit UnpackedFiles(const SourceFile& file) {
    SourceFile archive = file;
    archive.entries.pop_back();
    add(file);
    if (!is_among(folded(file.name().extension().string()), ".shp .asc")) return;
    const auto stem = [](const SourceFile& one) {
      return std::filesystem::path(one.member).replace_extension();
    };
    for (const SourceFile& other : file.unpacker->members(archive)) {
      if (other.entries != file.entries && stem(other) == stem(file)) add(other);
    }
  }
  ~UnpackedFiles() {
    for (const auto& [path, bytes] : files_) VSIUnlink(path.c_str());
  }
  UnpackedFiles(const UnpackedFiles&) = delete;
  UnpackedFiles& operator=(const UnpackedFiles&) = delete;

  [[nodiscard]] const std::string& path() const { return files_.front().first; }

 private:
  void add(const SourceFile& file) {
    auto& [path, bytes] = files_.emplace_back(
        fmt::format("/vsimem/{}/{}", static_cast<void*>(this), file.name().string()),
        file.contents());
    VSIFCloseL(VSIFileFromMemBuffer(path.c_str(), reinterpret_cast<GByte*>(bytes.data()),
                                    bytes.size(), 0));
  }

  std::list<std::pair<std::string, std::string>> files_;
};

}  // namespace

void prepare_gdal() {
  static std::once_flag once;
  std::call_once(once, [] {
    CPLSetErrorHandler(CPLQuietErrorHandler);
    // conda lets PROJ download datum grids. Positions would then depend on the network, and be
    // lost on a compute node that has none.
    OSRSetPROJEnableNetwork(0);
  });
  CPLErrorReset();
}

std::string last_gdal_error() { return CPLGetLastErrorMsg(); }

std::shared_ptr<void> open_with_gdal(const SourceFile& file, GdalKind kind,
                                     std::initializer_list<const char*> drivers,
                                     std::string_view expected) {
  static std::once_flag once;
  prepare_gdal();
  std::call_once(once, GDALAllRegister);
  CPLErrorReset();
  std::vector<const char*> allowed(drivers);
  allowed.push_back(nullptr);
  const unsigned flags = kind == GdalKind::raster ? GDAL_OF_RASTER : GDAL_OF_VECTOR;
  const auto unpacked = file.is_member() ? std::make_shared<UnpackedFiles>(file) : nullptr;
  const std::string path = unpacked ? unpacked->path() : file.path.string();
  void* const dataset = GDALOpenEx(path.c_str(), flags, allowed.data(), nullptr, nullptr);
  if (dataset == nullptr) {
    const std::string reason = last_gdal_error();
    file.fail(fmt::format("cannot be read as {}{}; check that it is whole and of that format",
                          expected, reason.empty() ? "" : " (" + reason + ")"));
  }
  return {dataset, [unpacked](void* handle) { GDALClose(handle); }};
}

#endif

}  // namespace ombros
