#include "convert/convert.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "readers/source/words.hpp"
#include "store/files/files.hpp"

namespace ombros {

void write_input(const LoneInput& lone, const std::filesystem::path& file, Warnings& warnings) {
  namespace fs = std::filesystem;
  if (lone.kind == InputKind::catchments) {
    throw InputError(
        lone.input.label +
        ": holds polygons, which are neither a table nor a grid; convert them with `ogr2ogr`");
  }
  const fs::path target = fs::absolute(link_target(file));
  const fs::path draft = target.parent_path() / fmt::format(".ombros-convert-{}", getpid());
  std::error_code ignored;
  try {
    fs::remove(draft, ignored);
    folded(file.extension().string()) == ".nc" ? write_input_as_netcdf(lone, draft)
                                               : write_input_as_csv(lone, draft, warnings);
    replace_file(draft, target);
  } catch (...) {
    fs::remove(draft, ignored);
    throw;
  }
}

}  // namespace ombros
