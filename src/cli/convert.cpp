#include "convert/convert.hpp"

#include "cli/command.hpp"
#include "cli/json_output.hpp"
#include "engine/console.hpp"
#include "readers/source/words.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

struct ConvertFlags {
  std::string file;
  std::string output;
  std::vector<std::string> overrides;
  bool overwrite = false;
  bool json = false;
};

void check_convert_output(const ConvertFlags& flags) {
  const std::filesystem::path output(flags.output);
  const Setting flag = flag_value("--output", flags.output);
  if (!is_among(folded(output.extension().string()), ".csv .nc"))
    flag.fail("must end in .csv or .nc");
  std::error_code ignored;
  if (!std::filesystem::is_directory(std::filesystem::absolute(output).parent_path(), ignored))
    flag.fail(fmt::format("lies in {}, which is no folder; make it first",
                          output.parent_path().string()));
  if (std::filesystem::exists(output, ignored) && !flags.overwrite)
    flag.fail(fmt::format("names {}, which exists; add --overwrite, or choose another name",
                          flags.output));
}

void convert_input(const ConvertFlags& flags) {
  check_convert_output(flags);
  if (find_store(flags.file) && flags.overrides.empty())
    throw InputError(flags.file +
                     ": is a store, not an input; write its members with `ombros export`");
  Warnings warnings;
  const LoneInput lone = read_lone_input(input_setting(flags.file, flags.overrides), warnings);
  for (const std::filesystem::path& file : lone.files) {
    std::error_code ignored;
    if (std::filesystem::equivalent(file, flags.output, ignored))
      flag_value("--output", flags.output).fail("names the input itself; choose another name");
  }
  write_input(lone, flags.output, warnings);
  if (flags.json) {
    Json json = Json::parse(lone.description.json);
    json["output"] = flags.output;
    json["warnings"] = warnings.texts();
    print_json(json);
  } else {
    for (const std::string& line : lone.description.lines) fmt::print("{}\n", line);
    fmt::print("Wrote {}\n", flags.output);
  }
  std::fflush(stdout);
  Console console(false);
  for (const std::string& text : warnings.texts()) console.warn(text);
}

}  // namespace

Command convert_command(const Program& /*program*/) {
  auto flags = std::make_shared<ConvertFlags>();
  return {"convert",
          "Write any input file as it is read, as CSV or NetCDF",
          {{"FILE", &flags->file, "A table or a grid, or a pattern of them"},
           {"--output", &flags->output, "The new file: NAME.csv or NAME.nc", "FILE", true},
           {"--set", &flags->overrides, "A key of an input, as in units=inches", "KEY=VALUE"},
           {"--overwrite", &flags->overwrite, "Replace the output if it exists"},
           {"--json", &flags->json, "Print one JSON object"}},
          [flags] { convert_input(*flags); }};
}

}  // namespace ombros
