#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

#include "cli/command.hpp"
#include "engine/console.hpp"
#include "report/page/page.hpp"
#include "report/page/summary.hpp"
#include "report/validation.hpp"
#include "store/files/files.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;

struct ReportFlags {
  std::vector<std::string> stores;
  std::string output;
  std::string observed;
  std::string json;
  std::string durations;
  std::string return_periods;
  std::vector<std::string> baseline;
  bool partial = false;
  bool quiet = false;
};

/// An earlier report is replaced without asking; anything else that is in the way is an error.
void check_output(const char* flag, const fs::path& file, std::string_view opening) {
  const Setting setting = flag_value(flag, file.string());
  const fs::path folder = fs::absolute(link_target(file)).parent_path();
  if (!fs::is_directory(folder) || access(folder.c_str(), W_OK) != 0) {
    setting.fail(
        fmt::format("cannot be written into {}; name a file in a folder that exists and "
                    "that you may write to",
                    folder.string()));
  }
  if (!fs::exists(file) || (fs::is_regular_file(file) && fs::file_size(file) == 0)) return;
  std::string start(opening.size(), '\0');
  if (fs::is_regular_file(file)) std::ifstream(file).read(start.data(), std::ssize(start));
  if (start != opening) {
    setting.fail(
        fmt::format("names {}, which exists and is not an earlier report; choose another "
                    "name, or remove it",
                    file.string()));
  }
}

fs::path default_page(fs::path store) {
  if (store.extension() == ".partial") store.replace_extension();
  return store.replace_extension(".html");
}

report::LevelChoices choices_of(const ReportFlags& flags) {
  report::LevelChoices choices;
  if (!flags.durations.empty()) {
    choices.durations = report::read_durations(flag_value("--durations", flags.durations));
  }
  if (!flags.return_periods.empty()) {
    choices.return_periods =
        report::read_return_periods(flag_value("--return-periods", flags.return_periods));
  }
  return choices;
}

report::Report validate(const report::ReportInput& input, const report::LevelChoices& choices,
                        const ReportFlags& flags, Console& console) {
  if (flags.baseline.empty()) return report::validate(input, choices);
  const Ensemble ensemble(flags.baseline, flags.partial);
  for (const std::string& text : ensemble.warnings()) console.warn(text);
  const report::ReportInput baseline(ensemble, "");
  return report::validate(input, choices, &baseline);
}

void write_report(const ReportFlags& flags) {
  const report::LevelChoices choices = choices_of(flags);
  const Ensemble ensemble(flags.stores, flags.partial);
  const fs::path page =
      flags.output.empty() ? default_page(flags.stores[0]) : fs::path(flags.output);
  check_output("--output", page, report::kPageOpening);
  if (!flags.json.empty()) {
    check_output("--json", flags.json, report::kJsonOpening);
    if (fs::weakly_canonical(fs::absolute(flags.json)) ==
        fs::weakly_canonical(fs::absolute(page))) {
      flag_value("--json", flags.json).fail("names the page's own file; choose another name");
    }
  }
  const report::ReportInput input(ensemble, flags.observed);
  Console console(flags.quiet);
  for (const std::string& text : ensemble.warnings()) console.warn(text);
  for (const std::string& text : input.warnings.texts()) console.warn(text);

  const report::Report result = validate(input, choices, flags, console);
  for (const std::string& text : result.left_out) console.warn(text);
  write_file_safely(link_target(page), report::page_of(result));
  if (!flags.json.empty()) write_file_safely(link_target(flags.json), report::json_of(result));
  if (flags.quiet) return;
  for (const report::Sentence& sentence : verdict_sentences(result)) {
    fmt::print("{}\n", sentence.text);
  }
  std::fflush(stdout);
  console.say(fmt::format("Wrote {}{}. Open the page in a browser.", page.string(),
                          flags.json.empty() ? "" : " and " + flags.json));
}

}  // namespace

Command report_command(const Program& /*program*/) {
  auto flags = std::make_shared<ReportFlags>();
  return {
      "report",
      "Compare an ensemble with the observations, on one HTML page",
      {{"STORE", &flags->stores, "A store, or the several stores of one experiment"},
       {"--output", &flags->output, "The page; by default the store's name with .html", "FILE"},
       {"--observed", &flags->observed,
        "Other years or gauges to compare with: a data file, or YAML like inputs", "FILE"},
       {"--json", &flags->json, "Also write every number to this file", "FILE"},
       {"--durations", &flags->durations, "The rows of the tables of levels: 6h,1d,18mo", "LIST"},
       {"--return-periods", &flags->return_periods, "Their columns, in years: 10,100", "LIST"},
       {"--baseline", &flags->baseline,
        "Also give the change from this ensemble; repeat the flag for each of its stores", "STORE"},
       {"--partial", &flags->partial, "Use the finished members of an unfinished store"},
       {"--quiet", &flags->quiet, "Print only warnings and errors"}},
      [flags] { write_report(*flags); }};
}

}  // namespace ombros
